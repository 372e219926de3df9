"""Represent each cell, the links of one sector, in a search that knows only single links.

The search does not move links between sectors, because the routing has chosen those. The first link
of a cell is its *leader*, and has the loads and the costs of the whole cell. The other links carry
their flows, but receive and cause no load, and they take the leader's channel in the end.
"""

import attrs
import numpy as np

from chanassign import Draft, Ways
from chanassign.toolkit import FloatArray, IntArray, cell_loads
from chanassign_search.constraints.search_space import LinkCosts, SearchSpace
from chanassign_search.min_channels.loads import Float32Array


def leaders(cell: IntArray) -> IntArray:
    """Return, for each link, the leader of its cell. A dedicated link is its own leader."""
    return np.unique(cell, return_index=True)[1][cell]


def fold_loads(table: Float32Array, cell: IntArray) -> Float32Array:
    """Return a table of loads in which the leaders have their cells' loads, and the others none."""
    every_link_is_a_cell = cell[-1] == len(cell) - 1
    if every_link_is_a_cell:
        return table
    leader = np.unique(leaders(cell))
    folded = np.zeros_like(table)
    folded[np.ix_(leader, leader)] = cell_loads(table, cell)
    return folded


def fold_costs(costs: LinkCosts, ways: Ways, rate_index: IntArray) -> LinkCosts:
    """Lock each link on a sector at its rate, and give each leader the costs of its whole cell."""
    links = np.flatnonzero(ways.on_sector)
    if not len(links):
        return costs
    cell_cost = np.zeros((len(ways), costs.choice_cost.shape[2]))
    np.add.at(cell_cost, leaders(ways.cell)[links], costs.choice_cost[links, rate_index[links]])
    choice_cost = costs.choice_cost.copy()
    choice_cost[links] = np.inf
    choice_cost[links, rate_index[links]] = cell_cost[links]
    return attrs.evolve(
        costs,
        choice_cost=choice_cost,
        locked=costs.locked | ways.on_sector,
        lowest_rate_index=np.where(ways.on_sector, rate_index, costs.lowest_rate_index),
    )


def max_flows_in_cells(ways: Ways, flow: FloatArray) -> FloatArray:
    """Return what each link may carry, if its cell's spare airtime is divided equally."""
    cell_size = np.bincount(ways.cell)[ways.cell]
    spare_airtime = (1 - ways.busy(flow)).clip(0) * ways.airtime / cell_size
    return np.asarray(flow + spare_airtime * ways.capacity)


def with_slower_cells(space: SearchSpace, draft: Draft, costs: LinkCosts) -> Draft:
    """Lower the rates of links on sectors, for as long as their cells have airtime to spare.

    A slower link tolerates more interference. The search cannot change these rates, so they are
    lowered before it starts, always by the step that takes the least airtime.
    """
    ways = attrs.evolve(space.built(draft), free=costs.free.max(axis=1))
    rate_index = space.rate_indices(draft.rate_mbps)
    airtime_at_rate = np.where(costs.usable, draft.flow_mbps[:, None] / space.capacity_mbps, np.inf)
    for sector in np.unique(ways.sector[ways.on_sector]):
        links = np.flatnonzero(ways.sector == sector)
        while True:
            airtime = draft.flow_mbps[links] / space.capacity_mbps[rate_index[links]]
            slower_airtime = airtime_at_rate[links, np.maximum(rate_index[links] - 1, 0)]
            may_slow = rate_index[links] > costs.lowest_rate_index[links]
            extra_airtime = np.where(may_slow, slower_airtime - airtime, np.inf)
            fits = airtime.sum() + extra_airtime.min() <= ways.airtime[links[0]]
            if not fits:
                break
            rate_index[links[extra_airtime.argmin()]] -= 1
    rate_mbps = np.where(ways.on_sector, space.rate_mbps[rate_index], draft.rate_mbps)
    return attrs.evolve(draft, rate_mbps=rate_mbps)
