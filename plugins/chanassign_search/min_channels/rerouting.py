"""The move that takes flow off a link, to close it or to lower its rate, and routes it elsewhere.

The displaced flow may open other links. Afterwards, each link whose flow has changed takes the
lowest rate that carries it, and a link with no flow closes.
"""

from chanassign.toolkit import kernel
from chanassign_search.min_channels.channel_state import (
    NONE,
    cheapest_channel,
    rate_index_on,
    unassign,
)
from chanassign_search.min_channels.detours import (
    draw_link_across_cut,
    limit_flow,
    open_link,
    route_excess,
)
from chanassign_search.min_channels.proposal import REJECTED, propose_change
from chanassign_search.min_channels.state import SearchState, is_cable, rate_index_for_flow
from chanassign_search.routing.flows import FLOW_TOLERANCE, set_open
from chanassign_search.routing.lengths import is_too_long, starts_sending
from chanassign_standard.kernels.rng import below, uniform

_SLOW_PROBABILITY = 0.4  # The probability of lowering the link's rate instead of closing it.
_MAX_OPENED = 3  # The most links that one move opens.
_MAX_DRAWS = 24  # The most random draws for each link that is opened.
_MAX_EVALUATED = 4  # Once a move has evaluated this many links, it gives up at the next failure.


@kernel(part=True)
def reroute_flow(state: SearchState, link: int, threshold: float) -> float:
    """Propose to close a link or lower its rate. Return the threshold that is left."""
    channels, detour = state.channels, state.detour
    rate_index, lowest = channels.rate_index[link], state.lowest_rate_index[link]
    is_locked = detour.flows.locked[link]
    if rate_index > lowest and (is_locked or uniform(channels.rng) < _SLOW_PROBABILITY):
        flow_limit = state.capacity[lowest + below(channels.rng, rate_index - lowest)]
    elif is_locked:
        return threshold
    else:
        flow_limit = 0.0

    propose_change(state.proposal, channels, link, NONE)
    threshold += unassign(channels, link) + state.presence_cost[link, rate_index]
    limit_flow(detour, link, flow_limit)

    hop_saving = state.hop_cost[link] * (abs(detour.old_flow[link]) - flow_limit)
    if not _route_displaced_flow(state, threshold + hop_saving):
        return REJECTED
    for touched in detour.touched[: detour.counters.touched]:
        if not is_cable(state, touched):
            threshold = _follow_new_flow(state, touched, touched == link, threshold)
    return REJECTED if _creates_long_route(state) else float(threshold)


@kernel(inline=True)
def _route_displaced_flow(state: SearchState, max_cost: float) -> bool:
    """Route the displaced flow, opening a few links if needed. Return whether that succeeded."""
    opened = evaluated = 0
    while not route_excess(state.detour):
        if opened == _MAX_OPENED:
            return False
        link, evaluated = _draw_affordable_link(state, max_cost, evaluated)
        if link == NONE or not open_link(state.detour, link):
            return False
        opened += 1
    return True


@kernel(inline=True)
def _draw_affordable_link(state: SearchState, max_cost: float, evaluated: int) -> tuple[int, int]:
    """Draw a closed link across the cut that some channel would take for at most `max_cost`.

    Most links fail that test, which is much cheaper than opening them. Return the link or `NONE`,
    and the number of links that the move has now evaluated.
    """
    for _ in range(_MAX_DRAWS):
        link = draw_link_across_cut(state.detour)
        if link == NONE:
            continue
        evaluated += 1
        rate_index = state.lowest_rate_index[link]
        max_channel_cost = max_cost - state.presence_cost[link, rate_index]
        if cheapest_channel(state.channels, link, rate_index, max_channel_cost, NONE, NONE) != NONE:
            return link, evaluated
        if evaluated >= _MAX_EVALUATED:
            break
    return NONE, evaluated


@kernel(inline=True)
def _follow_new_flow(state: SearchState, link: int, is_origin: bool, threshold: float) -> float:
    """Propose the rate that suits a link's new flow, and return the threshold that is left.

    The *origin* is the link at which the move began, which is already the proposal's first change.
    """
    channels, detour, flows = state.channels, state.detour, state.detour.flows
    if abs(flows.flow[link]) < FLOW_TOLERANCE and not flows.sticky[link]:
        flows.flow[link] = 0.0
        set_open(flows, link, False)
    threshold -= state.hop_cost[link] * (abs(flows.flow[link]) - abs(detour.old_flow[link]))

    channel = channels.channel[link]
    old_rate = channels.rate_index[link] if channel != NONE else NONE
    new_rate = rate_index_for_flow(state, link) if flows.is_open[link] else NONE
    if old_rate == NONE or new_rate == NONE:
        is_unchanged = old_rate == new_rate
    else:
        is_unchanged = rate_index_on(channels, link, new_rate, channel) == old_rate
    if is_unchanged:
        return float(threshold)

    if old_rate != NONE:
        threshold += state.presence_cost[link, old_rate]
    if new_rate != NONE:
        threshold -= state.presence_cost[link, new_rate]
    if is_origin:
        state.proposal.changes[0].rate_index = new_rate
    else:
        propose_change(state.proposal, channels, link, new_rate)
    return float(threshold)


@kernel(part=True)
def _creates_long_route(state: SearchState) -> bool:
    """Return whether the move has created a route with more than `max_hops` hops."""
    detour, flow = state.detour, state.detour.flows.flow
    for link in detour.touched[: detour.counters.touched]:
        is_newly_used = starts_sending(flow[link], detour.old_flow[link])
        if is_newly_used and is_too_long(state.routes, flow, link, state.max_hops):
            return True
    return False
