"""Cells, for a search that knows only links.

A search does not move links between sectors: the routing has chosen those. A cell's first link
stands for it, with the cell's loads and fees. The others carry their flow, bear and cause no load,
and take the first one's channel in the end.
"""

import attrs
import numpy as np

from chanassign import Draft, Ways
from chanassign.toolkit import FloatArray, IntArray, cell_loads
from chanassign_search.constraints.search_space import LinkCosts, SearchSpace
from chanassign_search.min_channels.loads import Singles


def leaders(cell: IntArray) -> IntArray:
    """Return, for each link, the one that stands for its cell."""
    return np.unique(cell, return_index=True)[1][cell]


def fold_loads(table: Singles, cell: IntArray) -> Singles:
    """Return a table of loads in which the leaders have their cells', and the others none."""
    if cell[-1] == len(cell) - 1:
        return table
    folded, first = np.zeros_like(table), np.unique(leaders(cell))
    folded[np.ix_(first, first)] = cell_loads(table, cell)
    return folded


def fold_costs(costs: LinkCosts, ways: Ways, rate_index: IntArray) -> LinkCosts:
    """Lock each link on a sector at its level, and give each leader the fees of its whole cell."""
    if not len(shared := np.flatnonzero(ways.on_sector)):
        return costs
    summed = np.zeros((len(ways), costs.choice_cost.shape[2]))
    np.add.at(summed, leaders(ways.cell)[shared], costs.choice_cost[shared, rate_index[shared]])
    choice_cost = costs.choice_cost.copy()
    choice_cost[shared] = np.inf
    choice_cost[shared, rate_index[shared]] = summed[shared]
    on_a_sector = ways.on_sector
    return attrs.evolve(
        costs,
        choice_cost=choice_cost,
        locked=costs.locked | on_a_sector,
        lowest_rate_index=np.where(on_a_sector, rate_index, costs.lowest_rate_index),
    )


def shares_of_airtime(ways: Ways, flow: FloatArray) -> FloatArray:
    """Return what each link may carry, if a cell's spare airtime is shared among its links."""
    spare = (1 - ways.busy(flow)).clip(0) * ways.airtime / np.bincount(ways.cell)[ways.cell]
    return np.asarray(flow + spare * ways.capacity)


def with_slower_cells(space: SearchSpace, draft: Draft, costs: LinkCosts) -> Draft:
    """Slow the links on sectors, the cheapest step first, for as long as each cell has airtime."""
    ways = attrs.evolve(space.built(draft), free=costs.free.max(axis=1))
    rate_index = space.rate_indices(draft.rate_mbps)
    time = np.where(costs.usable, draft.flow_mbps[:, None] / space.capacity_mbps, np.inf)
    for sector in np.unique(ways.sector[ways.on_sector]):
        own = np.flatnonzero(ways.sector == sector)
        while True:
            lower = np.maximum(rate_index[own] - 1, 0)
            now = draft.flow_mbps[own] / space.capacity_mbps[rate_index[own]]
            step = np.where(
                rate_index[own] > costs.lowest_rate_index[own], time[own, lower] - now, np.inf
            )
            if not now.sum() + step.min() <= ways.airtime[own[0]]:
                break
            rate_index[own[step.argmin()]] -= 1
    return attrs.evolve(
        draft, rate_mbps=np.where(~ways.on_sector, draft.rate_mbps, space.rate_mbps[rate_index])
    )
