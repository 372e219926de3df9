"""Published algorithms for a fixed number of channels, to compare new ideas against.

Each algorithm follows its paper, and its file lists the choices that the paper leaves open. Read
the shared parts first::

    assignment       A channel assignment, with the counts that the algorithms need.
    traffic          Estimates each link's traffic before channels are assigned.
    dishes           Repairs an assignment for point-to-point antennas, which no paper covers.

The algorithms, from the simplest, and their measure::

    common_channel   Random channels from a set that all sites share.
    dga              Greedy descent on the number of conflicts.
    tabu             Tabu search, and then channel merges to fit the radios.
    hyacinth         Load-aware assignment, link by link.
    mestic           Load-aware assignment, site by site.
    greedy_physical  First-fit scheduling under cumulative interference.
    conflicts        The measure `conflicts`: fractional network interference.
"""

from typing import Any

from chanassign import Method, Register, hookimpl
from chanassign_baselines.common_channel import CommonChannel
from chanassign_baselines.conflicts import Conflicts
from chanassign_baselines.dga import Dga
from chanassign_baselines.greedy_physical import GreedyPhysical
from chanassign_baselines.hyacinth import Hyacinth
from chanassign_baselines.mestic import Mestic
from chanassign_baselines.tabu import Tabu

_BASELINES: dict[str, tuple[Any, str]] = {
    "common-channel": (
        CommonChannel,
        "Common channel assignment: every site has the same channels.",
    ),
    "hyacinth": (Hyacinth, "Hyacinth: the busiest links choose their channels first."),
    "tabu": (Tabu, "Tabu search for few conflicts, and then merges to fit the radios."),
    "dga": (Dga, "DGA: greedy channel changes that remove the most conflicts."),
    "mestic": (Mestic, "MesTiC: sites choose by rank, and keep a radio on a default channel."),
}


@hookimpl
def chanassign_coloring(register: Register) -> None:
    """Register the colorings."""
    for name, (coloring, _) in _BASELINES.items():
        register(name, coloring)


@hookimpl
def chanassign_methods(register: Register) -> None:
    """Register a method for each coloring, with omnidirectional antennas and all candidates."""
    for name, (coloring, description) in _BASELINES.items():
        method = Method(
            description=description,
            base="oap-ca",
            routing="all-links",
            coloring=name,
            citation=coloring.citation,
        )
        register(name, method)


@hookimpl
def chanassign_scheduling(register: Register) -> None:
    """Register the scheduling."""
    register("greedy-physical", GreedyPhysical)


@hookimpl
def chanassign_measures(register: Register) -> None:
    """Register the measure."""
    register("conflicts", Conflicts)
