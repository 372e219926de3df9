"""The flow program for links whose channels are given.

Channels that do not leak into each other are separate domains, each with the whole frame to itself.
"""

from collections.abc import Sequence

import attrs
import numpy as np

from chanassign import Ways
from chanassign.toolkit import FloatArray, joined_sites
from chanassign_exact.budget import Budget
from chanassign_exact.flows.generation import Generation, independent_domains
from chanassign_exact.flows.program import FlowProgram, Limits

# Pricing rounds loads down. Raising them by more than that makes every set that it finds valid.
_LOAD_MARGIN = 1 + 1e-8


def schedule_program(
    ways: Ways, airtime: float, load: FloatArray, budget: Budget, limits: Sequence[Limits] = ()
) -> tuple[FlowProgram, Generation]:
    """Return the program, with no sets yet, and the generation that solves it.

    Args:
        ways: The links, with their capacities in Mbit/s and the time that scans leave free.
        airtime: The share of a slot that a link can use.
        load: Shape (links, links): the loads as the links hear each other on their channels.
        budget: All work is charged to it.
        limits: Any limits on the links' slots, beyond those of the sectors.
    """
    network, usable = ways.network, np.broadcast_to(ways.free * airtime, len(ways))
    on_sector = np.flatnonzero(ways.on_sector)
    usage = (usable / ways.airtime)[on_sector]
    sectors = Limits(ways.sector[on_sector], on_sector, usage, np.ones(len(network.sectors)))
    domain = independent_domains(load)
    program = FlowProgram(
        attrs.evolve(ways, capacity=ways.capacity * usable),
        network.demand_weights * joined_sites(network, ways.pairs),
        [sectors, *limits],
        domain,
        np.ones(domain.max() + 1),
        budget,
    )
    return program, Generation(program, load * _LOAD_MARGIN, budget)
