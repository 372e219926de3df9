"""Antennas beyond the paper's: a sector, a vendor's pattern, and an adaptive array.

An antenna returns its linear gain in given directions. Read the models first::

    sector    A parabolic main lobe. It is the simplest model to copy.
    pattern   A measured pattern from a file.
    adaptive  A linear array with arbitrary complex weights.
    mounting  Rotates directions into the frame of a tilted antenna.

The other files read pattern files::

    files     Recognizes the format, and reads Radio Mobile files, SPLAT! files and tables.
    msi, tia  The MSI/Planet and TIA/EIA-804 formats.
    lines     Parses lines of numbers, and defines the `Cut` that every format returns.
    sense     Decides whether a file's values are gains or attenuations.
"""

from chanassign import Register, hookimpl
from chanassign_antennas.adaptive import AdaptiveArray
from chanassign_antennas.pattern import Pattern
from chanassign_antennas.sector import Sector


@hookimpl
def chanassign_antennas(register: Register) -> None:
    """Register the antennas."""
    register("sector", Sector)
    register("pattern", Pattern)
    register("adaptive-array", AdaptiveArray)
