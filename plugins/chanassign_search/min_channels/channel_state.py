"""The links on each channel, the summed load on each link, and the cost of that interference.

The cost of an assignment is the sum, over its links, of the link's choice cost and its weighted
penalty. For a summed load L, the penalty is::

    load_cost × L                                   if L < 1
    load_cost × L + 1 + _OVERLOAD_SLOPE × (L − 1)   otherwise, when the link is overloaded

The first term keeps some room on every channel. An assignment with no overloaded link is valid.
"""

from typing import NamedTuple

import numpy as np

from chanassign.toolkit import FloatArray, IntArray, kernel
from chanassign_search.min_channels.arrays import BEST, CURRENT, AdaptiveArrays, copy_weights
from chanassign_search.min_channels.loads import LoadTables, leaked_loads, mutual_loads, set_rate
from chanassign_search.min_channels.steering import steer
from chanassign_search.routing.flows import FLOW_TOLERANCE
from chanassign_standard.kernels.by_reference import by_reference
from chanassign_standard.kernels.records import Record, Records, new_counters
from chanassign_standard.kernels.rng import KernelRng, below, uniform
from chanassign_standard.tolerances import SINGLE_PRECISION_LOAD_LIMIT

NONE = -1
"""An index that stands for nothing, such as the channel of a link that is not in the plan."""

DEFAULT_LOAD_COST = 0.09
"""The usual penalty for each unit of load on a link, whether or not the link is overloaded."""

_OVERLOAD_SLOPE = 0.45  # The further penalty for each unit of load above 1.
_TIE_WIDTH = 0.07  # Channels whose costs differ by less than this are chosen among at random.
_WORK_PER_CHANGE = 4  # A change also counts one unit for each link on the channel.


@by_reference
class ChannelState(NamedTuple):
    """An assignment of links to channels and rates, with the running sums of their loads.

    Attributes:
        loads: The tables that give the load between any two links.
        leak: Shape (channels, channels): the share of one's power that leaks into the other.
        leaks_into: For each channel, a row of the channels that it leaks into, padded with `NONE`.
        choice_cost: Shape (links, rates, channels): as in `LinkCosts`.
        scans: Shape (links, rates, channels): the records of `scans.scan_effects`, or empty.
        capacity: Shape (rates,): the capacity at each rate, in the units of `flow`.
        flow: Shape (links,): each link's flow, for which a busy channel must leave enough airtime.
        load_cost: The penalty for each unit of load.
        channel: Shape (links,): each link's channel, or `NONE`.
        rate_index: Shape (links,): each link's rate. It has no meaning without a channel.
        members: Shape (channels, links): the first `size[channel]` of a row are on that channel.
        size: Shape (channels,): the number of links on each channel.
        total_load: Shape (links,): the summed load from all other links, including leakage.
        penalty_weight: Shape (links,): the factor on each link's penalty.
        overloaded: The overloaded links, in its first `counters.overloaded` entries.
        overloaded_position: Shape (links,): each link's position in `overloaded`, or `NONE`.
        counters: The numbers of `overloaded` links and of usable `channels`, the `work` done, and
            the work that had been done at the `last_weight_update`. The other arrays keep their
            rows for removed channels, so only those below `counters.channels` may be used.
        rng: The random stream.
    """

    loads: LoadTables
    leak: FloatArray
    leaks_into: IntArray
    choice_cost: FloatArray
    scans: Records
    capacity: FloatArray
    flow: FloatArray
    load_cost: float
    channel: IntArray
    rate_index: IntArray
    members: IntArray
    size: IntArray
    total_load: FloatArray
    penalty_weight: FloatArray
    overloaded: IntArray
    overloaded_position: IntArray
    counters: Record
    rng: KernelRng


def new_channel_state(
    loads: LoadTables, choice_cost: FloatArray, scans: Records, leak: FloatArray, rng: KernelRng
) -> ChannelState:
    """Return a state with no link on any channel, and with no flows to make room for."""
    link_count, rate_count, channel_count = choice_cost.shape
    leak = leak * ~np.eye(channel_count, dtype=np.bool_)
    return ChannelState(
        loads=loads,
        leak=leak,
        leaks_into=_leaks_into(leak),
        choice_cost=np.ascontiguousarray(choice_cost),
        scans=scans,
        capacity=np.full(rate_count, np.inf),
        flow=np.zeros(link_count),
        load_cost=DEFAULT_LOAD_COST,
        channel=np.full(link_count, NONE),
        rate_index=np.zeros(link_count, dtype=np.int64),
        members=np.zeros((channel_count, link_count), dtype=np.int64),
        size=np.zeros(channel_count, dtype=np.int64),
        total_load=np.zeros(link_count),
        penalty_weight=np.ones(link_count),
        overloaded=np.zeros(link_count, dtype=np.int64),
        overloaded_position=np.full(link_count, NONE),
        counters=new_counters(overloaded=0, channels=channel_count, work=0, last_weight_update=0),
        rng=rng,
    )


def _leaks_into(leak: FloatArray) -> IntArray:
    """List the channels that each channel leaks into, the strongest first and `NONE` last."""
    width = (leak > 0).sum(axis=1).max() + 1
    strongest_first = np.argsort(-leak, axis=1, kind="stable")[:, :width]
    leaks = np.take_along_axis(leak, strongest_first, axis=1) > 0
    return np.ascontiguousarray(np.where(leaks, strongest_first, NONE))


@kernel(part=True)
def assign(state: ChannelState, link: int, rate_index: int, channel: int) -> float:
    """Put an unassigned link on a channel at a rate, and return the rise in cost."""
    set_rate_on(state, link, rate_index, channel)
    own_load = 0.0
    cost = state.choice_cost[link, rate_index, channel]
    for other in state.members[channel, : state.size[channel]]:
        received, caused = mutual_loads(state.loads, link, other)
        own_load += received
        cost += _set_total_load(state, other, state.total_load[other] + caused)
    if _leaks(state, channel):
        leaked_load, leakage_cost = _apply_leakage(state, link, channel, 1.0)
        own_load += leaked_load
        cost += leakage_cost

    state.members[channel, state.size[channel]] = link
    state.size[channel] += 1
    state.channel[link] = channel
    state.rate_index[link] = rate_index
    state.counters.work += state.size[channel] + _WORK_PER_CHANGE
    return float(cost + _set_total_load(state, link, own_load))


@kernel(part=True)
def unassign(state: ChannelState, link: int) -> float:
    """Take a link off its channel, and return the fall in cost."""
    channel = state.channel[link]
    members = state.members[channel]
    rise = _set_total_load(state, link, 0.0)
    state.size[channel] -= 1
    for position in range(state.size[channel]):
        if members[position] == link:  # The last member fills the gap.
            members[position] = members[state.size[channel]]
        other = members[position]
        _, caused = mutual_loads(state.loads, link, other)
        rise += _set_total_load(state, other, state.total_load[other] - caused)
    if _leaks(state, channel):
        _, leakage_cost = _apply_leakage(state, link, channel, -1.0)
        rise += leakage_cost

    state.channel[link] = NONE
    state.counters.work += state.size[channel] + _WORK_PER_CHANGE
    return float(state.choice_cost[link, state.rate_index[link], channel] - rise)


@kernel(part=True)
def cheapest_channel(
    state: ChannelState, link: int, rate_index: int, max_cost: float, avoided: int, required: int
) -> int:
    """Return the channel on which an unassigned link costs least, with near ties broken at random.

    The link's adaptive arrays are left steered for that channel, or unchanged if there is none.

    Args:
        state: The assignment.
        link: The link to find a channel for.
        rate_index: Its rate, which a busy channel may raise as `rate_index_on` describes.
        max_cost: If every channel costs at least this, the result is `NONE`.
        avoided: A channel to leave out, or `NONE`.
        required: The only channel to consider, or `NONE`.
    """
    set_rate(state.loads, link, rate_index)
    copy_weights(state.loads.arrays, link, CURRENT, BEST)
    channel_count = state.counters.channels
    first = below(state.rng, channel_count) if required == NONE else required
    best = NONE
    for offset in range(channel_count if required == NONE else 1):
        channel = first + offset
        if channel >= channel_count:
            channel -= channel_count
        if channel == avoided:
            continue
        rate_here = rate_index_on(state, link, rate_index, channel)
        if rate_here == NONE or not _steer_for(state, state.loads.arrays, link, rate_here, channel):
            continue
        if len(state.scans):
            set_rate_on(state, link, rate_here, channel)
        jitter = _TIE_WIDTH * uniform(state.rng) if best != NONE else 0.0
        cost = _cost_of_joining(state, link, rate_here, channel, max_cost + jitter)
        if cost < max_cost + jitter:
            best = channel
            max_cost = min(max_cost, cost - _TIE_WIDTH * uniform(state.rng))
            copy_weights(state.loads.arrays, link, CURRENT, BEST)
    copy_weights(state.loads.arrays, link, BEST, CURRENT)
    return best


@kernel(inline=True)
def set_rate_on(state: ChannelState, link: int, rate_index: int, channel: int) -> None:
    """Set a link's power and sensitivity for a rate, in the noise of a channel."""
    set_rate(state.loads, link, rate_index)
    if len(state.scans) and channel != NONE:
        effect = state.scans[link, rate_index, channel]
        state.loads.power[link] *= effect.power
        state.loads.sensitivity[link] *= effect.sensitivity


@kernel(inline=True)
def rate_index_on(state: ChannelState, link: int, rate_index: int, channel: int) -> int:
    """Return the lowest rate, from this one up, at which a link's flow fits a channel's airtime.

    Return `NONE` if the channel is too busy at every rate.
    """
    if not len(state.scans):
        return rate_index
    while rate_index < len(state.capacity):
        capacity = state.capacity[rate_index] * state.scans[link, rate_index, channel].free
        if abs(state.flow[link]) <= capacity + FLOW_TOLERANCE:
            return rate_index
        rate_index += 1
    return NONE


@kernel(inline=True)
def _steer_for(
    state: ChannelState, arrays: AdaptiveArrays | None, link: int, rate_index: int, channel: int
) -> bool:
    """Steer any adaptive arrays of a link for a channel. Return false if no weights could help."""
    if arrays is None:
        return True
    members = state.members[channel, : state.size[channel]]
    state.counters.work += len(members)
    total_load, weight = state.total_load, state.penalty_weight
    return steer(state.loads, arrays, link, rate_index, members, total_load, weight, state.rng)


@kernel(inline=True)
def _cost_of_joining(
    state: ChannelState, link: int, rate_index: int, channel: int, max_cost: float
) -> float:
    """Return what `assign` would cost, or stop early with a figure of at least `max_cost`.

    The link's rate must already be set.
    """
    members, weight = state.members[channel], state.penalty_weight
    own_load = 0.0
    other_costs = state.choice_cost[link, rate_index, channel]  # All but the link's own penalty.
    cost, seen = other_costs, 0
    while seen < state.size[channel] and cost < max_cost:
        other = members[seen]
        received, caused = mutual_loads(state.loads, link, other)
        own_load += received
        other_costs += _cost_of_load(state, other, state.total_load[other] + caused)
        cost = other_costs + weight[link] * _penalty(state, own_load)
        seen += 1
    if seen > 1 and cost >= max_cost:
        # A member that blocked one link is likely to block the next, so it moves to the front.
        members[0], members[seen - 1] = members[seen - 1], members[0]
    state.counters.work += seen + 1
    if cost < max_cost and _leaks(state, channel):
        leaked_load, leakage_cost = _cost_of_leakage(state, link, channel)
        cost = other_costs + leakage_cost + weight[link] * _penalty(state, own_load + leaked_load)
    return float(cost)


@kernel(inline=True)
def _leaks(state: ChannelState, channel: int) -> bool:
    """Return whether a channel leaks into any other."""
    return bool(state.leaks_into[channel, 0] != NONE)


@kernel(part=True)
def _apply_leakage(
    state: ChannelState, link: int, channel: int, sign: float
) -> tuple[float, float]:
    """Add a link's leakage to the links on nearby channels, or remove it if `sign` is −1.

    Return the load that the link receives from those links, and the rise in their cost.
    """
    own_load = cost = 0.0
    for nearby in state.leaks_into[channel]:
        if nearby == NONE:
            break
        for other in state.members[nearby, : state.size[nearby]]:
            received, caused = leaked_loads(state.loads, link, other, state.leak[channel, nearby])
            own_load += received
            cost += _set_total_load(state, other, state.total_load[other] + sign * caused)
            state.counters.work += 1
    return own_load, cost


@kernel(part=True)
def _cost_of_leakage(state: ChannelState, link: int, channel: int) -> tuple[float, float]:
    """Return what `_apply_leakage` would for adding the link, without changing any load."""
    own_load = cost = 0.0
    for nearby in state.leaks_into[channel]:
        if nearby == NONE:
            break
        for other in state.members[nearby, : state.size[nearby]]:
            received, caused = leaked_loads(state.loads, link, other, state.leak[channel, nearby])
            own_load += received
            cost += _cost_of_load(state, other, state.total_load[other] + caused)
            state.counters.work += 1
    return own_load, cost


@kernel(inline=True)
def _penalty(state: ChannelState, total_load: float) -> float:
    """Return the unweighted penalty for a summed load, as the module's docstring defines it."""
    fits = total_load < SINGLE_PRECISION_LOAD_LIMIT
    overload_penalty = 0.0 if fits else 1.0 + _OVERLOAD_SLOPE * (total_load - 1.0)
    return state.load_cost * total_load + overload_penalty


@kernel(inline=True)
def _cost_of_load(state: ChannelState, link: int, total_load: float) -> float:
    """Return the rise in cost if a link's summed load changed to this value."""
    rise = _penalty(state, total_load) - _penalty(state, state.total_load[link])
    return float(state.penalty_weight[link] * rise)


@kernel(inline=True)
def _set_total_load(state: ChannelState, link: int, total_load: float) -> float:
    """Set a link's summed load, update the list of overloads, and return the rise in cost."""
    cost = _cost_of_load(state, link, total_load)
    state.total_load[link] = total_load
    position, counters = state.overloaded_position[link], state.counters
    if total_load >= SINGLE_PRECISION_LOAD_LIMIT and position == NONE:
        state.overloaded[counters.overloaded] = link
        state.overloaded_position[link] = counters.overloaded
        counters.overloaded += 1
    elif total_load < SINGLE_PRECISION_LOAD_LIMIT and position != NONE:
        counters.overloaded -= 1
        last = state.overloaded[counters.overloaded]  # The last entry fills the gap.
        state.overloaded[position] = last
        state.overloaded_position[last] = position
        state.overloaded_position[link] = NONE
    return cost
