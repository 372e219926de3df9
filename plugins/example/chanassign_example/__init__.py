"""An example of a third-party plugin: one antenna and one coloring."""

from chanassign import Register, hookimpl
from chanassign_example.tapered_array import TaperedArray
from chanassign_example.tightest_fit import TightestFit


@hookimpl
def chanassign_antennas(register: Register) -> None:
    """Register the antenna."""
    register("tapered-array", TaperedArray)


@hookimpl
def chanassign_coloring(register: Register) -> None:
    """Register the coloring."""
    register("tightest-fit", TightestFit)
