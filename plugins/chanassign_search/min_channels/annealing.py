"""The annealing loop, over a fixed number of channels.

Most moves start at an overloaded link or at one that loads it, so the work goes where it is needed.
A link that stays overloaded gains weight, until moving its overload elsewhere pays.
"""

import numpy as np

from chanassign.toolkit import FloatArray, IntArray, kernel
from chanassign_search.min_channels.arrays import Arrays
from chanassign_search.min_channels.channel_state import (
    NONE,
    ChannelState,
    assign,
    cheapest_channel,
    rate_index_on,
    tune_for,
    unassign,
)
from chanassign_search.min_channels.loads import mutual, tune
from chanassign_search.min_channels.moves import (
    Search,
    accept_or_undo,
    rate_index_for_flow,
    reroute_flow,
    resteer,
    retune,
    turn_array,
)
from chanassign_search.routing.flows import set_open
from chanassign_standard.kernels.rng import KernelRng, below, metropolis_threshold, uniform

# Tuned on generated networks with seeds from 1000. The benchmarks use seeds below that.
# Each chance applies when those before it in its group were not taken.
_ANYWHERE = 0.12  # Where a move starts: at any link,
_ITSELF = 0.26  # at an overloaded link,
_OWN_CHANNEL = 0.3  # or at one that loads it on its own channel. Else, on another channel.
_STEERING = 0.7  # What a move does: steer, where arrays are adaptive,
_RETUNING = 0.45  # retune,
_TURNING = 0.55  # or turn an array. Else, take flow off the link.
_CALM = 0.3  # The share of the temperature that applies away from overloads.
_WEIGHT_STEP, _FORGETTING = 0.27, 0.007
# Work between two weighings, for each link. Any sooner, and weights outrun the moves that mend.
_WEIGHING_PERIOD, _FEWEST_LINKS = 200, 100
_WORK_OF_A_MOVE = 10  # Besides what its parts count.
_NO_LINKS = np.zeros(0, dtype=np.int64)


def anneal(search: Search, temperature: float, work: int, until_valid: bool) -> int:
    """Make moves until the work is done, or the plan is valid. Return the work spent."""
    return _search(search, _NO_LINKS, _NO_LINKS, temperature, work, until_valid)


def place(search: Search, links: IntArray, wanted: IntArray) -> None:
    """Put some links on their wanted channels if that is allowed, and else on the cheapest."""
    _search(search, links, wanted, 0.0, 0, False)


@kernel()
def _search(
    search: Search,
    links: IntArray,
    wanted: IntArray,
    temperature: float,
    work: int,
    until_valid: bool,
) -> int:
    """Both have the same parts, which one kernel compiles once."""
    _place(search, links, wanted)
    return _anneal(search, temperature, work, until_valid) if work else 0


@kernel(inline=True)
def _anneal(search: Search, temperature: float, work: int, until_valid: bool) -> int:
    channels, move, rng = search.channels, search.move, search.channels.rng
    counters, links = channels.counters, 0
    for size in channels.size:
        links += size
    period = _WEIGHING_PERIOD * max(links, _FEWEST_LINKS)
    counters.work = search.detour.counters.work = spent = 0
    while spent < work and (counters.overloaded or not until_valid):
        link, near_overload = _pick(channels)
        slack = metropolis_threshold(rng, temperature if near_overload else temperature * _CALM)
        if _draws(channels.loads.arrays, rng, _STEERING):
            resteer(move, channels, link)
        elif uniform(rng) < _RETUNING:
            retune(move, channels, link)
        elif not _maybe_turn(search, search.turns, link):
            slack = reroute_flow(search, link, slack)
        accept_or_undo(move, channels, search.detour, slack)
        counters.work += _WORK_OF_A_MOVE
        spent = counters.work + search.detour.counters.work
        if spent - counters.weighed > period:
            counters.weighed = spent
            _weigh_overloads(channels)
    counters.weighed -= spent
    return int(spent)


@kernel(inline=True)
def _place(search: Search, links: IntArray, wanted: IntArray) -> None:
    channels = search.channels
    for link in links:
        set_open(search.detour.flows, link, True)
        if link < len(channels.channel) and channels.channel[link] != NONE:
            unassign(channels, link)
    for anywhere in (False, True):
        for at in range(len(wanted)):  # Any further links are cables, which need none.
            link, channel = links[at], wanted[at]
            least = rate_index_for_flow(search, link)
            if channels.channel[link] != NONE or (channel == NONE and not anywhere):
                continue
            if anywhere:
                channel = max(0, cheapest_channel(channels, link, least, np.inf, NONE, NONE))
            rate_index = rate_index_on(channels, link, least, channel)
            if anywhere or (
                rate_index != NONE and np.isfinite(channels.choice_cost[link, rate_index, channel])
            ):
                assign(channels, link, max(least, rate_index), channel)


@kernel(brief=True)
def count_conflicts(channels: ChannelState, used: int, conflicts: FloatArray) -> None:
    """Count, for each link at each level, the first `used` links that it would conflict with."""
    loads = channels.loads
    for link in range(len(conflicts)):
        for rate_index in range(conflicts.shape[1]):
            tune(loads, link, rate_index)
            for other in range(used):
                taken, given = mutual(loads, link, other)
                conflicts[link, rate_index] += min(1.0, max(taken, given))
        tune_for(channels, link, channels.rate_index[link], channels.channel[link])


@kernel(inline=True)
def _draws(arrays: Arrays | None, rng: KernelRng, chance: float) -> bool:
    return arrays is not None and uniform(rng) < chance


@kernel(inline=True)
def _maybe_turn(search: Search, turns: IntArray | None, link: int) -> bool:
    if turns is None:
        return False
    turning = uniform(search.channels.rng) < _TURNING
    if turning:
        turn_array(search, link)
    return turning


@kernel(inline=True)
def _weigh_overloads(channels: ChannelState) -> None:
    for link in range(len(channels.weight)):
        channels.weight[link] += _FORGETTING * (1.0 - channels.weight[link])
    for link in channels.overloaded[: channels.counters.overloaded]:
        channels.weight[link] += _WEIGHT_STEP


@kernel(inline=True)
def _pick(channels: ChannelState) -> tuple[int, bool]:
    """Return a link in the plan, and whether it was chosen for being at or near an overload."""
    rng, counters = channels.rng, channels.counters
    if uniform(rng) < _ANYWHERE or counters.overloaded == 0:
        link = below(rng, len(channels.channel))
        while channels.channel[link] == NONE:
            link = below(rng, len(channels.channel))
        return link, False
    link = channels.overloaded[below(rng, counters.overloaded)]
    if uniform(rng) < _ITSELF:
        return link, True
    own = uniform(rng) < _OWN_CHANNEL
    channel = channels.channel[link] if own else below(rng, counters.channels)
    chosen, heaviest = link, 0.0
    for other in channels.members[channel, : channels.size[channel]]:
        taken, given = mutual(channels.loads, link, other)
        weight = (taken + given) * uniform(rng)
        if other != link and weight > heaviest:
            chosen, heaviest = other, weight
    counters.work += channels.size[channel]
    return chosen, True
