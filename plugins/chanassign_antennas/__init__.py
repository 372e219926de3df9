"""Antennas beyond the paper's: a sector, a vendor's pattern, and an adaptive array."""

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
