"""Load a draft into the state of the search."""

from typing import NamedTuple

import attrs
import numpy as np

from chanassign import Draft, Ways
from chanassign.toolkit import FloatArray, IntArray
from chanassign_search.constraints.search_space import (
    LinkCosts,
    SearchSpace,
    fair_rate_mbps,
    ways_of,
)
from chanassign_search.min_channels.annealing import place_links
from chanassign_search.min_channels.array_tables import load_weights
from chanassign_search.min_channels.cells import fold_costs, max_flows_in_cells
from chanassign_search.min_channels.channel_state import DEFAULT_LOAD_COST, NONE, new_channel_state
from chanassign_search.min_channels.detours import new_detour
from chanassign_search.min_channels.pool import unused_links
from chanassign_search.min_channels.proposal import new_proposal
from chanassign_search.min_channels.route_costs import (
    conflict_costs,
    hop_costs,
    length_costs,
    max_new_route_hops,
)
from chanassign_search.min_channels.scans import (
    merged_over_cells,
    scan_effects,
    without_busy_channels,
)
from chanassign_search.min_channels.state import SearchState
from chanassign_search.min_channels.tables import new_loads
from chanassign_search.routing.demand import least_weight
from chanassign_search.routing.flows import Flows, new_flows
from chanassign_search.routing.lengths import RouteGraph, new_route_graph, route_graph_of
from chanassign_standard.kernels.rng import new_rng

# In a large plan, many small loads matter more than a few conflicts. Above this many links, the
# cost of load therefore grows in proportion to the plan, up to the factor below.
_LINKS_AT_DEFAULT_LOAD_COST = 250
_MAX_LOAD_COST_FACTOR = 6


class LoadedDraft(NamedTuple):
    """The state of a search, with what is needed to read a draft back from it.

    Attributes:
        state: The state that the kernels work on.
        pool: The links that the state's indices refer to. The draft's links come first.
        bearing_deg: Shape (sites, rotations): the bearing that each rotation stands for.
        flow_unit_mbps: The traffic that one unit of the state's flows stands for.
    """

    state: SearchState
    pool: Ways
    bearing_deg: FloatArray
    flow_unit_mbps: float


def load_draft(
    space: SearchSpace,
    draft: Draft,
    numbers: IntArray,
    rng: np.random.Generator,
    *,
    polishing: bool,
) -> LoadedDraft:
    """Draw a pool of links, build its tables, and open the draft's links. See `Round`."""
    used = len(draft.pairs)
    pool = _draw_pool(space, draft, rng)
    rate_index = np.zeros(len(pool), dtype=np.int64)
    rate_index[:used] = space.rate_indices(draft.rate_mbps)
    flow_unit_mbps = fair_rate_mbps(draft) * least_weight(draft.network)
    capacity = space.capacity_mbps / flow_unit_mbps

    built = space.built(draft)
    costs = space.link_costs(pool, numbers)
    costs = without_busy_channels(costs, built, draft.flow_mbps, built.on_sector)
    cell_limit = _max_cell_flows_mbps(built, costs, draft) / flow_unit_mbps
    costs = fold_costs(costs, pool, rate_index)
    max_flow = costs.max_capacity(capacity)
    max_flow[:used] = np.where(built.on_sector, cell_limit, max_flow[:used])
    flows = _new_flows(pool, max_flow, costs, draft, flow_unit_mbps)

    loads, bearing_deg = new_loads(space, pool, rate_index, rng)
    if loads.arrays is not None:
        load_weights(loads.arrays, draft)
    kernel_rng = new_rng(rng)
    scans = merged_over_cells(scan_effects(space, pool, numbers), pool)
    leak = space.physics.radio.leak(numbers[:, None], numbers)
    channels = new_channel_state(loads, costs.choice_cost, scans, leak, kernel_rng)

    short_routes = space.prefers_short_routes
    state = SearchState(
        channels=channels._replace(capacity=capacity, flow=flows.flow, load_cost=_load_cost(used)),
        detour=new_detour(flows, kernel_rng),
        proposal=new_proposal(len(pool)),
        capacity=capacity,
        usable=costs.usable,
        lowest_rate_index=np.minimum(costs.lowest_rate_index, costs.highest_rate_index).clip(0),
        presence_cost=np.zeros(costs.usable.shape),
        hop_cost=hop_costs(pool, flows.flow[: len(pool)]) if short_routes else np.zeros(len(pool)),
        routes=_route_graph(pool, flows),
        max_hops=max_new_route_hops(draft, prefers_short_routes=short_routes, polishing=polishing),
        rotation_count=loads.rotation_count if loads.rotation_count.max() > 1 else None,
    )
    _open_draft_links(state, draft, numbers)

    # Conflicts are counted against the open links, so the presence costs are set last.
    building_is_costly = (costs.removal_cost < 0).any()
    if polishing and short_routes:
        state.presence_cost[:] = length_costs(pool, used)[:, None]
    elif not polishing and not building_is_costly:
        state.presence_cost[:] = conflict_costs(state.channels, used)
    state.presence_cost[:] -= costs.removal_cost[:, None]
    return LoadedDraft(state, pool, bearing_deg, flow_unit_mbps)


def _draw_pool(space: SearchSpace, draft: Draft, rng: np.random.Generator) -> Ways:
    """Return the draft's links, followed by unused candidates with dedicated radios."""
    unused = Ways.of(draft.network, unused_links(space, draft, rng))
    pairs = np.concatenate([draft.pairs, unused.pairs])
    return Ways.of(draft.network, pairs, np.append(ways_of(draft).sector, unused.sector))


def _max_cell_flows_mbps(built: Ways, costs: LinkCosts, draft: Draft) -> FloatArray:
    """Return the flow limit of each of the draft's links, on the busiest channel it may take."""
    is_allowed = np.isfinite(costs.choice_cost).any(axis=1)
    least_free = costs.free.min(axis=1, where=is_allowed, initial=1)
    return max_flows_in_cells(attrs.evolve(built, free=least_free[: len(built)]), draft.flow_mbps)


def _load_cost(link_count: int) -> float:
    """Return the penalty for each unit of load, in a plan with this many links."""
    factor = np.clip(link_count / _LINKS_AT_DEFAULT_LOAD_COST, 1, _MAX_LOAD_COST_FACTOR)
    return DEFAULT_LOAD_COST * float(factor)


def _new_flows(
    pool: Ways, max_flow: FloatArray, costs: LinkCosts, draft: Draft, flow_unit_mbps: float
) -> Flows:
    """Return the draft's flows, over the pool's links and then the cables, which never close."""
    every_cable = np.ones(len(pool.network.cables), dtype=np.bool_)
    capacity = np.append(max_flow, pool.network.cable_mbps / flow_unit_mbps)
    locked = np.append(costs.locked, every_cable)
    stays_when_idle = np.append(costs.removal_cost > 0, every_cable)
    flows = new_flows(pool.with_cables(), capacity, locked, stays_when_idle)
    flows.flow[: len(draft.pairs)] = draft.flow_mbps / flow_unit_mbps
    flows.flow[len(pool) :] = draft.cable_flow_mbps / flow_unit_mbps
    return flows


def _route_graph(pool: Ways, flows: Flows) -> RouteGraph:
    """Return the graph for counting hops. Without cables, it is a view of the open links."""
    if pool.network.cables:
        return route_graph_of(pool.network, flows.sites)
    return new_route_graph(flows.ends, flows.first, flows.open_count, flows.incident)


def _open_draft_links(state: SearchState, draft: Draft, numbers: IntArray) -> None:
    """Open the cables and the draft's links, on the draft's channels where those are allowed."""
    channel_of = {number: channel for channel, number in enumerate(numbers.tolist())}
    preferred = np.array([channel_of.get(number, NONE) for number in draft.channel.tolist()])
    cables = np.arange(len(state.channels.channel), len(state.detour.flows.flow))
    place_links(state, np.append(np.arange(len(draft.pairs)), cables), preferred)
