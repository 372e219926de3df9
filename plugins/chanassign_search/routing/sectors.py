"""What sectors add to a negotiation.

The links of one sector share its airtime, so a sector can be congested just as a site can. Sectors
also give a pair of sites several candidate links, of which at most one may be built.
"""

from typing import NamedTuple

import numpy as np

from chanassign import Ways
from chanassign.toolkit import FloatArray, IntArray, kernel
from chanassign_search.routing.flows import FLOW_TOLERANCE, Flows
from chanassign_standard.kernels.by_reference import by_reference
from chanassign_standard.kernels.rng import KernelRng, uniform

_UNCONGESTED_SHARE = 0.02  # The share of its congestion cost that a sector with spare time charges.


@by_reference
class Sectors(NamedTuple):
    """The sectors that some candidate links use.

    Attributes:
        of_link: Shape (links,): the index of each link's sector, or a negative number for none.
        next_alternative: Shape (links,): the next candidate link between the same two sites. The
            alternatives for one pair form a ring.
        first: Shape (sectors + 1,): where each sector's links start in `members`.
        members: The links, ordered by sector.
        airtime: Shape (sectors,): the share of the time that each sector may use.
        congestion_cost: Shape (sectors,): the cost of more flow once the airtime is used up.
    """

    of_link: IntArray
    next_alternative: IntArray
    first: IntArray
    members: IntArray
    airtime: FloatArray
    congestion_cost: FloatArray


def new_sectors(ways: Ways, congestion_cost: float) -> Sectors | None:
    """Return the sectors of some candidate links, or `None` if no link uses one.

    With `None`, the kernels are compiled without the code for sectors.
    """
    if not ways.on_sector.any():
        return None
    members, sectors = np.argsort(ways.sector, kind="stable"), ways.network.sectors
    return Sectors(
        of_link=ways.sector.copy(),
        next_alternative=_rings_of_alternatives(ways),
        first=ways.sector[members].searchsorted(np.arange(len(sectors) + 1)),
        members=members,
        airtime=np.array([sector.airtime for sector in sectors], dtype=np.float64),
        congestion_cost=np.full(len(sectors), congestion_cost),
    )


def _rings_of_alternatives(ways: Ways) -> IntArray:
    """Return, for each candidate link, the next one between the same two sites."""
    pair = np.unique(np.sort(ways.pairs, axis=1), axis=0, return_inverse=True)[1].ravel()
    pair = np.where(ways.is_cable, -1 - np.arange(len(ways)), pair)  # A cable excludes no link.
    by_pair = np.argsort(pair, kind="stable")
    next_alternative = np.arange(len(ways))
    for ring in np.split(by_pair, np.flatnonzero(np.diff(pair[by_pair])) + 1):
        next_alternative[ring] = np.roll(ring, 1)
    return next_alternative


def count_congested_sectors(flows: Flows, sectors: Sectors | None) -> int:
    """Return the number of sectors whose flows need more airtime than they have."""
    if sectors is None:
        return 0
    sending = np.flatnonzero((flows.flow != 0) & (sectors.of_link >= 0))
    time = np.abs(flows.flow[sending]) / flows.capacity[sending]
    needed = np.bincount(sectors.of_link[sending], time, len(sectors.airtime))
    return int(np.count_nonzero(needed > sectors.airtime * (1 + FLOW_TOLERANCE)))


@kernel(inline=True)
def airtime_used(flows: Flows, sectors: Sectors, sector: int) -> float:
    """Return the share of the time that a sector's flows take."""
    share = 0.0
    for link in sectors.members[sectors.first[sector] : sectors.first[sector + 1]]:
        if flows.flow[link]:
            share += abs(flows.flow[link]) / flows.capacity[link]
    return share


@kernel(inline=True)
def sector_cost(
    flows: Flows, sectors: Sectors | None, link: int, vertex: int, amount: float
) -> float:
    """Return what sectors add to the cost of sending `amount` from `vertex` along a link.

    The cost is infinite if another link between the same two sites is open.
    """
    if sectors is None:
        return 0.0
    alternative = sectors.next_alternative[link]
    while alternative != link:
        if flows.is_open[alternative]:
            return np.inf
        alternative = sectors.next_alternative[alternative]
    sector = sectors.of_link[link]
    outward = flows.flow[link] * (1 if flows.ends[link, 0] == vertex else -1)
    cancels_flow = outward < -FLOW_TOLERANCE  # That frees airtime.
    if sector < 0 or cancels_flow or flows.capacity[link] == 0:
        return 0.0
    needed = airtime_used(flows, sectors, sector) + min(amount, 1.0) / flows.capacity[link]
    is_congested = needed > sectors.airtime[sector] * (1 + FLOW_TOLERANCE)
    return float(sectors.congestion_cost[sector] * (1.0 if is_congested else _UNCONGESTED_SHARE))


@kernel(inline=True)
def random_sending_link(flows: Flows, sectors: Sectors, sector: int, rng: KernelRng) -> int:
    """Draw one of a sector's links that have flow, each with the same probability."""
    chosen, highest = -1, -1.0
    for link in sectors.members[sectors.first[sector] : sectors.first[sector + 1]]:
        draw = uniform(rng)
        if flows.flow[link] and draw > highest:
            chosen, highest = link, draw
    return chosen
