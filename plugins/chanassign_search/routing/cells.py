"""What sectors add to a negotiation: airtime that links share, and pairs with several ways."""

from typing import NamedTuple

import numpy as np

from chanassign import Ways
from chanassign.toolkit import FloatArray, IntArray, kernel
from chanassign_search.routing.flows import TINY, Flows
from chanassign_standard.kernels.by_reference import by_reference
from chanassign_standard.kernels.rng import KernelRng, uniform

_STANDING = 0.02  # The share of a cell's price that its links cost while there is room.


@by_reference
class Cells(NamedTuple):
    """The sectors of some ways."""

    sector: IntArray  # By link, or −1.
    next_way: IntArray  # By link: the ways of one pair form a ring.
    first: IntArray  # By sector: where its links start in `members`.
    members: IntArray
    airtime: FloatArray  # By sector.
    price: FloatArray  # By sector: the cost of more flow in it when it has no room.


def new_cells(ways: Ways, price: float) -> Cells | None:
    """Return `None` if no way uses a sector. Kernels are then compiled without all this."""
    if not ways.on_sector.any():
        return None
    pair = np.unique(np.sort(ways.pairs, axis=1), axis=0, return_inverse=True)[1].ravel()
    pair = np.where(ways.is_cable, -1 - np.arange(len(ways)), pair)  # A cable excludes no link.
    by_pair, next_way = np.argsort(pair, kind="stable"), np.arange(len(ways))
    for ring in np.split(by_pair, np.flatnonzero(np.diff(pair[by_pair])) + 1):
        next_way[ring] = np.roll(ring, 1)
    members, sectors = np.argsort(ways.sector, kind="stable"), ways.network.sectors
    return Cells(
        sector=ways.sector.copy(),
        next_way=next_way,
        first=ways.sector[members].searchsorted(np.arange(len(sectors) + 1)),
        members=members,
        airtime=np.array([each.airtime for each in sectors], dtype=np.float64),
        price=np.full(len(sectors), price),
    )


@kernel(inline=True)
def busy(flows: Flows, cells: Cells, cell: int) -> float:
    """Return the share of the time that a cell's flows take."""
    share = 0.0
    for link in cells.members[cells.first[cell] : cells.first[cell + 1]]:
        if flows.flow[link]:
            share += abs(flows.flow[link]) / flows.capacity[link]
    return share


@kernel(inline=True)
def cost_in_cell(flows: Flows, cells: Cells | None, link: int, vertex: int, amount: float) -> float:
    """Return what sectors add to the cost of sending `amount` from `vertex` along a link."""
    if cells is None:
        return 0.0
    other = cells.next_way[link]
    while other != link:
        if flows.is_open[other]:
            return np.inf
        other = cells.next_way[other]
    cell = cells.sector[link]
    outward = flows.flow[link] * (1 if flows.ends[link, 0] == vertex else -1)
    if cell < 0 or outward < -TINY or flows.capacity[link] == 0:  # Flow that cancels frees time.
        return 0.0
    wanted = busy(flows, cells, cell) + min(amount, 1.0) / flows.capacity[link]
    return float(
        cells.price[cell] * (1.0 if wanted > cells.airtime[cell] * (1 + TINY) else _STANDING)
    )


@kernel(inline=True)
def link_to_shed(flows: Flows, cells: Cells, cell: int, rng: KernelRng) -> int:
    """Pick any link with flow in a cell."""
    chosen, highest = -1, -1.0
    for link in cells.members[cells.first[cell] : cells.first[cell + 1]]:
        draw = uniform(rng)
        if flows.flow[link] and draw > highest:
            chosen, highest = link, draw
    return chosen
