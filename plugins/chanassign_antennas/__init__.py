"""Fixed antennas, each aimed at its link's partner: a sector, or a pattern from a vendor's file."""

from chanassign import Register, hookimpl
from chanassign_antennas.pattern import Pattern
from chanassign_antennas.sector import Sector


@hookimpl
def chanassign_antennas(register: Register) -> None:
    """Register the antennas."""
    register("sector", Sector)
    register("pattern", Pattern)
