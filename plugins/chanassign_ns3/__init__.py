"""A check of any plan in the packet simulator ns-3."""

from chanassign import Register, hookimpl
from chanassign_ns3.measure import Ns3


@hookimpl
def chanassign_measures(register: Register) -> None:
    """Register the measure."""
    register("ns3", Ns3)
