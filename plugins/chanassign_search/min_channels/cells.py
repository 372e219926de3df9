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


def fold_terms(terms: LinkCosts, ways: Ways, level: IntArray) -> LinkCosts:
    """Lock each link on a sector at its level, and give each leader the fees of its whole cell."""
    if not len(shared := np.flatnonzero(ways.on_sector)):
        return terms
    summed = np.zeros((len(ways), terms.choice_cost.shape[2]))
    np.add.at(summed, leaders(ways.cell)[shared], terms.choice_cost[shared, level[shared]])
    choice_cost = terms.choice_cost.copy()
    choice_cost[shared] = np.inf
    choice_cost[shared, level[shared]] = summed[shared]
    on_a_sector = ways.on_sector
    return attrs.evolve(
        terms,
        choice_cost=choice_cost,
        locked=terms.locked | on_a_sector,
        lowest=np.where(on_a_sector, level, terms.lowest),
    )


def shares_of_airtime(ways: Ways, flow: FloatArray) -> FloatArray:
    """Return what each link may carry, if a cell's spare airtime is shared among its links."""
    spare = (1 - ways.busy(flow)).clip(0) * ways.airtime / np.bincount(ways.cell)[ways.cell]
    return np.asarray(flow + spare * ways.capacity)


def with_slower_cells(scope: SearchSpace, draft: Draft, terms: LinkCosts) -> Draft:
    """Slow the links on sectors, the cheapest step first, for as long as each cell has airtime."""
    ways = attrs.evolve(scope.built(draft), free=terms.free.max(axis=1))
    level = scope.levels(draft.rate_mbps)
    time = np.where(terms.usable, draft.flow_mbps[:, None] / scope.capacity_mbps, np.inf)
    for sector in np.unique(ways.sector[ways.on_sector]):
        own = np.flatnonzero(ways.sector == sector)
        while True:
            lower = np.maximum(level[own] - 1, 0)
            now = draft.flow_mbps[own] / scope.capacity_mbps[level[own]]
            step = np.where(level[own] > terms.lowest[own], time[own, lower] - now, np.inf)
            if not now.sum() + step.min() <= ways.airtime[own[0]]:
                break
            level[own[step.argmin()]] -= 1
    return attrs.evolve(
        draft, rate_mbps=np.where(~ways.on_sector, draft.rate_mbps, scope.rate_mbps[level])
    )
