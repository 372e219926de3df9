"""What goes beyond the paper: better coloring, fast routing, and joint search."""

from chanassign import Method, Register, hookimpl
from chanassign_search.coloring.anneal import Anneal
from chanassign_search.coloring.dsatur import Dsatur
from chanassign_search.coloring.exact import Exact
from chanassign_search.fit.refiner import Fit
from chanassign_search.joint.refiner import Joint
from chanassign_search.routing.fast import Fast


@hookimpl
def chanassign_coloring(register: Register) -> None:
    """Register the colorings."""
    register("dsatur", Dsatur)
    register("anneal", Anneal)
    register("exact", Exact)


@hookimpl
def chanassign_routing(register: Register) -> None:
    """Register the routing."""
    register("fast", Fast)


@hookimpl
def chanassign_refiners(register: Register) -> None:
    """Register the refiners."""
    register("joint", Joint)
    register("fit", Fit)


@hookimpl
def chanassign_methods(register: Register) -> None:
    """Register the joint methods, each of which adds one freedom to the last."""
    joint = Method(
        description="LAB-CA's hardware, with links and channels chosen together.",
        base="lab-ca",
        routing="fast",
        refine=("joint",),
    )
    rates = Method(
        description="Also runs each link at the lowest rate that carries its flow.",
        base="joint",
        refine=("joint:rates=true",),
    )
    full = Method(
        description="Also chooses the bearing at which each array is mounted.",
        base="joint",
        refine=("joint:rates=true,rotate=true",),
        fit="fit:rotate=true",
    )
    register("joint", joint)
    register("joint-rates", rates)
    register("joint-full", full)
