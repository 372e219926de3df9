"""Path loss over real ground, and losses that a survey has measured."""

from chanassign import Register, hookimpl
from chanassign_terrain.measured import Measured
from chanassign_terrain.terrain import Terrain


@hookimpl
def chanassign_propagation(register: Register) -> None:
    """Register the models."""
    register("terrain", Terrain)
    register("measured", Measured)
