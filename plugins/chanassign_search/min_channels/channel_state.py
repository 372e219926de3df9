"""The links on each channel, the load that each bears, and what that costs.

The cost of a plan is the sum of its links' fees and weighted penalties. A link's *penalty* is a
little of the load that it bears, plus a step and its overload once it is over its budget. A plan
with no overloaded link is valid.
"""

from typing import NamedTuple

import numpy as np

from chanassign.toolkit import FloatArray, IntArray, kernel
from chanassign_search.min_channels.arrays import BEST, IN_FORCE, Arrays, copy_weights
from chanassign_search.min_channels.loads import Loads, leaked, mutual, tune
from chanassign_search.min_channels.steering import steer
from chanassign_search.routing.flows import TINY
from chanassign_standard.kernels.by_reference import by_reference
from chanassign_standard.kernels.records import Record, Records, new_counters
from chanassign_standard.kernels.rng import KernelRng, below, uniform
from chanassign_standard.tolerances import SINGLE_PRECISION_LOAD_LIMIT

NONE = -1  # The channel or the level of a link that is not in the plan.
SOFT = 0.09  # The usual penalty for each unit of load, which keeps some room on every channel.
_SLOPE = 0.45  # Penalty for each unit of overload, after the step of 1.
_NOISE = 0.07  # Channels whose costs differ by less than this are chosen among at random.
_WORK_OF_A_CHANGE = 4  # Besides one for each link on the channel.


@by_reference
class ChannelState(NamedTuple):
    """An assignment of links to channels, with its running sums."""

    loads: Loads
    leak: FloatArray  # By two channels: the share that one leaks into the other.
    leaky: IntArray  # By channel: the others that it leaks into, and then `NONE`.
    choice_cost: FloatArray  # By link, level and channel.
    scans: Records  # Likewise, as `scan_effects` returns them.
    capacity: FloatArray  # By level. With `flow`, it says whether a busy channel has time enough.
    flow: FloatArray  # By link.
    soft: float  # In place of `SOFT`.
    channel: IntArray  # By link.
    rate_index: IntArray  # By link.
    members: IntArray  # By channel; the first `size` of each row count.
    size: IntArray  # By channel.
    total_load: FloatArray  # By link: the summed load from all others, leakage included.
    weight: FloatArray  # By link: multiplies its penalty.
    overloaded: IntArray  # The first `counters.overloaded` count.
    overloaded_at: IntArray  # By link: its place in `overloaded`, or `NONE`.
    counters: Record  # `overloaded` links, usable `channels`, `work` done, and when last `weighed`.
    rng: KernelRng


def new_channel_state(
    loads: Loads, choice_cost: FloatArray, scans: Records, leak: FloatArray, rng: KernelRng
) -> ChannelState:
    """Return a state with no link on any channel."""
    links, rate_count, channels = choice_cost.shape
    leak = leak * ~np.eye(channels, dtype=np.bool_)
    most_first = np.argsort(-leak, axis=1, kind="stable")[:, : (leak > 0).sum(axis=1).max() + 1]
    return ChannelState(
        loads=loads,
        leak=leak,
        leaky=np.ascontiguousarray(
            np.where(np.take_along_axis(leak, most_first, 1) > 0, most_first, NONE)
        ),
        choice_cost=np.ascontiguousarray(choice_cost),
        scans=scans,
        soft=SOFT,
        capacity=np.full(rate_count, np.inf),
        flow=np.zeros(links),
        channel=np.full(links, NONE),
        rate_index=np.zeros(links, dtype=np.int64),
        members=np.zeros((channels, links), dtype=np.int64),
        size=np.zeros(channels, dtype=np.int64),
        total_load=np.zeros(links),
        weight=np.ones(links),
        overloaded=np.zeros(links, dtype=np.int64),
        overloaded_at=np.full(links, NONE),
        counters=new_counters(overloaded=0, channels=channels, work=0, weighed=0),
        rng=rng,
    )


@kernel(inline=True)
def tune_for(state: ChannelState, link: int, rate_index: int, channel: int) -> None:
    """Set a link's power and sensitivity for a level, in the noise of a channel."""
    tune(state.loads, link, rate_index)
    if len(state.scans) and channel != NONE:
        state.loads.power[link] *= state.scans[link, rate_index, channel].power
        state.loads.sensitivity[link] *= state.scans[link, rate_index, channel].sensitivity


@kernel(inline=True)
def rate_index_on(state: ChannelState, link: int, rate_index: int, channel: int) -> int:
    """Return the first level from here up at which a channel has time for a link, or `NONE`."""
    if not len(state.scans):
        return rate_index
    while rate_index < len(state.capacity):
        if (
            abs(state.flow[link])
            <= state.capacity[rate_index] * state.scans[link, rate_index, channel].free + TINY
        ):
            return rate_index
        rate_index += 1
    return NONE


@kernel(part=True)
def assign(state: ChannelState, link: int, rate_index: int, channel: int) -> float:
    """Put a link on a channel, and return the rise in cost."""
    tune_for(state, link, rate_index, channel)
    own, cost = 0.0, state.choice_cost[link, rate_index, channel]
    for other in state.members[channel, : state.size[channel]]:
        taken, given = mutual(state.loads, link, other)
        own += taken
        cost += _bear(state, other, state.total_load[other] + given)
    if state.leaky[channel, 0] != NONE:
        leaked_in, leak_cost = _spill(state, link, channel, 1.0)
        own, cost = own + leaked_in, cost + leak_cost
    state.members[channel, state.size[channel]] = link
    state.size[channel] += 1
    state.channel[link], state.rate_index[link] = channel, rate_index
    state.counters.work += state.size[channel] + _WORK_OF_A_CHANGE
    return float(cost + _bear(state, link, own))


@kernel(part=True)
def unassign(state: ChannelState, link: int) -> float:
    """Take a link off its channel, and return the fall in cost."""
    channel = state.channel[link]
    members, cost = state.members[channel], _bear(state, link, 0.0)
    state.size[channel] -= 1
    for at in range(state.size[channel]):
        if members[at] == link:
            members[at] = members[state.size[channel]]
        other = members[at]
        cost += _bear(state, other, state.total_load[other] - mutual(state.loads, link, other)[1])
    if state.leaky[channel, 0] != NONE:
        cost += _spill(state, link, channel, -1.0)[1]
    state.channel[link] = NONE
    state.counters.work += state.size[channel] + _WORK_OF_A_CHANGE
    return float(state.choice_cost[link, state.rate_index[link], channel] - cost)


@kernel(part=True)
def cheapest_channel(
    state: ChannelState, link: int, rate_index: int, most: float, avoid: int, only: int
) -> int:
    """Return the channel where an unassigned link costs least, give or take a little noise.

    Return `NONE` if every one but `avoid`, or the `only` one, costs more than `most`. Adaptive
    arrays are left steered for that channel, or as they were.
    """
    tune(state.loads, link, rate_index)
    copy_weights(state.loads.arrays, link, IN_FORCE, BEST)
    channels, best = state.counters.channels, NONE
    first = below(state.rng, channels) if only == NONE else only
    for offset in range(channels if only == NONE else 1):
        channel = first + offset - channels * (first + offset >= channels)
        own = NONE if channel == avoid else rate_index_on(state, link, rate_index, channel)
        if own != NONE and _prepare(state, state.loads.arrays, link, own, channel):
            if len(state.scans):
                tune_for(state, link, own, channel)
            noise = _NOISE * uniform(state.rng) if best != NONE else 0.0
            cost = cost_of_joining(state, link, own, channel, most + noise)
            if cost < most + noise:
                best, most = channel, min(most, cost - _NOISE * uniform(state.rng))
                copy_weights(state.loads.arrays, link, IN_FORCE, BEST)
    copy_weights(state.loads.arrays, link, BEST, IN_FORCE)
    return best


@kernel(inline=True)
def _prepare(
    state: ChannelState, arrays: Arrays | None, link: int, rate_index: int, channel: int
) -> bool:
    """Steer any adaptive arrays of an unassigned link for a channel. False if it is no use."""
    if arrays is None:
        return True
    members = state.members[channel, : state.size[channel]]
    state.counters.work += len(members)
    return steer(
        state.loads, arrays, link, rate_index, members, state.total_load, state.weight, state.rng
    )


@kernel(inline=True)
def cost_of_joining(
    state: ChannelState, link: int, rate_index: int, channel: int, most: float
) -> float:
    """Return what `assign` would cost a tuned link, or any figure above `most` if it is more."""
    own, others = 0.0, state.choice_cost[link, rate_index, channel]
    cost, members, seen = others, state.members[channel], 0
    while seen < state.size[channel] and cost < most:
        other = members[seen]
        taken, given = mutual(state.loads, link, other)
        own += taken
        total_load = state.total_load[other]
        others += state.weight[other] * (
            _penalty(state, total_load + given) - _penalty(state, total_load)
        )
        cost = others + state.weight[link] * _penalty(state, own)
        seen += 1
    if seen > 1 and cost >= most:  # Who turned one link away may turn the next: ask it first.
        members[0], members[seen - 1] = members[seen - 1], members[0]
    state.counters.work += seen + 1
    if cost < most and state.leaky[channel, 0] != NONE:
        leaked_in, leak_cost = _cost_of_spilling(state, link, channel)
        cost = others + leak_cost + state.weight[link] * _penalty(state, own + leaked_in)
    return float(cost)


@kernel(part=True)
def _spill(state: ChannelState, link: int, channel: int, sign: float) -> tuple[float, float]:
    """Add a link's leakage to nearby channels, or remove it. Return what it takes, and the cost."""
    own = cost = 0.0
    for near in state.leaky[channel]:
        for other in state.members[near, : state.size[near] * (near != NONE)]:
            taken, given = leaked(state.loads, link, other, state.leak[channel, near])
            own += taken
            cost += _bear(state, other, state.total_load[other] + sign * given)
            state.counters.work += 1
    return own, cost


@kernel(part=True)
def _cost_of_spilling(state: ChannelState, link: int, channel: int) -> tuple[float, float]:
    """Return what `_spill` would, and change nothing."""
    own = cost = 0.0
    for near in state.leaky[channel]:
        for other in state.members[near, : state.size[near] * (near != NONE)]:
            taken, given = leaked(state.loads, link, other, state.leak[channel, near])
            own, total_load = own + taken, state.total_load[other]
            cost += state.weight[other] * (
                _penalty(state, total_load + given) - _penalty(state, total_load)
            )
            state.counters.work += 1
    return own, cost


@kernel(inline=True)
def _penalty(state: ChannelState, total_load: float) -> float:
    return state.soft * total_load + (
        0.0 if total_load < SINGLE_PRECISION_LOAD_LIMIT else 1.0 + _SLOPE * (total_load - 1.0)
    )


@kernel(inline=True)
def _bear(state: ChannelState, link: int, total_load: float) -> float:
    """Set the load on a link, keep the list of the overloaded, and return the rise in cost."""
    cost = state.weight[link] * (
        _penalty(state, total_load) - _penalty(state, state.total_load[link])
    )
    state.total_load[link], at, counters = total_load, state.overloaded_at[link], state.counters
    if total_load >= SINGLE_PRECISION_LOAD_LIMIT and at == NONE:
        state.overloaded[counters.overloaded], state.overloaded_at[link] = link, counters.overloaded
        counters.overloaded += 1
    elif total_load < SINGLE_PRECISION_LOAD_LIMIT and at != NONE:
        counters.overloaded -= 1
        last = state.overloaded[counters.overloaded]
        state.overloaded[at], state.overloaded_at[last] = last, at
        state.overloaded_at[link] = NONE
    return float(cost)
