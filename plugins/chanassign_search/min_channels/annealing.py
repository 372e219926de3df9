"""The annealing loop, on a fixed number of channels. The moves themselves are in `moves`.

Most moves start at an overloaded link or at one that interferes with it, so the work goes where it
is needed. The penalty of a link that stays overloaded gains weight, until it pays to move the
overload elsewhere.
"""

import numpy as np

from chanassign.toolkit import IntArray, kernel
from chanassign_search.min_channels.channel_state import (
    NONE,
    ChannelState,
    assign,
    cheapest_channel,
    rate_index_on,
    unassign,
)
from chanassign_search.min_channels.loads import mutual_loads
from chanassign_search.min_channels.moves import propose_move
from chanassign_search.min_channels.proposal import accept_or_undo
from chanassign_search.min_channels.state import SearchState, is_cable, rate_index_for_flow
from chanassign_search.routing.flows import set_open
from chanassign_standard.kernels.rng import below, metropolis_threshold, uniform

# These constants were tuned on generated networks with seeds from 1000, and the benchmarks use
# seeds below that.

# Where a move starts. Each probability applies when the choices before it were not taken. If none
# is taken, the move starts at a link on a random channel that would interfere with an overloaded
# link.
_ANY_LINK_PROBABILITY = 0.12
_OVERLOADED_LINK_PROBABILITY = 0.26
_CO_CHANNEL_INTERFERER_PROBABILITY = 0.3

_TEMPERATURE_SHARE_ELSEWHERE = 0.3  # This applies to moves that do not start near an overload.

_WEIGHT_INCREMENT = 0.27  # An overloaded link gains this much weight at each update.
_WEIGHT_DECAY = 0.007  # Every weight loses this share of its excess over 1 at each update.
# The work between two updates, per open link. With less, the weights would outrun the moves.
_UPDATE_WORK_PER_LINK = 200
_MIN_LINKS_FOR_UPDATE_PERIOD = 100

_WORK_PER_MOVE = 10  # This is added to the work that the move's steps count.
_NO_LINKS = np.zeros(0, dtype=np.int64)


def anneal(state: SearchState, temperature: float, work: int, *, until_valid: bool) -> int:
    """Make moves until the work is done or, if asked, the state is valid. Return the work spent."""
    return _place_and_anneal(state, _NO_LINKS, _NO_LINKS, temperature, work, until_valid)


def place_links(state: SearchState, links: IntArray, preferred: IntArray) -> None:
    """Open some links, each on its preferred channel if that is allowed, or else on the cheapest.

    `preferred` holds a channel or `NONE` for each radio link. Any cables come last in `links`.
    """
    _place_and_anneal(state, links, preferred, 0.0, 0, False)


@kernel()
def _place_and_anneal(
    state: SearchState,
    links: IntArray,
    preferred: IntArray,
    temperature: float,
    work: int,
    until_valid: bool,
) -> int:
    """Serve both functions above, so that the parts that they share are compiled only once."""
    _place_links(state, links, preferred)
    return _anneal(state, temperature, work, until_valid) if work else 0


@kernel(inline=True)
def _anneal(state: SearchState, temperature: float, work: int, until_valid: bool) -> int:
    """Run the annealing loop, and return the work spent."""
    channels, counters = state.channels, state.channels.counters
    update_period = _weight_update_period(channels)
    counters.work = state.detour.counters.work = spent = 0
    while spent < work and (counters.overloaded or not until_valid):
        link, is_near_overload = _pick_link(channels)
        share = 1.0 if is_near_overload else _TEMPERATURE_SHARE_ELSEWHERE
        threshold = metropolis_threshold(channels.rng, temperature * share)
        threshold = propose_move(state, link, threshold)
        accept_or_undo(state.proposal, channels, state.detour, threshold)

        counters.work += _WORK_PER_MOVE
        spent = counters.work + state.detour.counters.work
        if spent - counters.last_weight_update > update_period:
            counters.last_weight_update = spent
            _update_weights(channels)
    counters.last_weight_update -= spent  # The next call counts its work from 0 again.
    return int(spent)


@kernel(inline=True)
def _pick_link(channels: ChannelState) -> tuple[int, bool]:
    """Return an open link, and whether it was chosen for being at or near an overload."""
    rng, counters = channels.rng, channels.counters
    if uniform(rng) < _ANY_LINK_PROBABILITY or counters.overloaded == 0:
        link = below(rng, len(channels.channel))
        while channels.channel[link] == NONE:
            link = below(rng, len(channels.channel))
        return link, False

    overloaded = channels.overloaded[below(rng, counters.overloaded)]
    if uniform(rng) < _OVERLOADED_LINK_PROBABILITY:
        return overloaded, True
    if uniform(rng) < _CO_CHANNEL_INTERFERER_PROBABILITY:
        channel = channels.channel[overloaded]
    else:
        channel = below(rng, counters.channels)
    return _pick_interferer(channels, overloaded, channel), True


@kernel(inline=True)
def _pick_interferer(channels: ChannelState, link: int, channel: int) -> int:
    """Draw a link on a channel, favoring those that interfere with `link`, or else return it."""
    chosen, best_score = link, 0.0
    for other in channels.members[channel, : channels.size[channel]]:
        received, caused = mutual_loads(channels.loads, link, other)
        score = (received + caused) * uniform(channels.rng)
        if other != link and score > best_score:
            chosen, best_score = other, score
    channels.counters.work += channels.size[channel]
    return chosen


@kernel(inline=True)
def _weight_update_period(channels: ChannelState) -> int:
    """Return the work between two updates of the penalty weights."""
    open_links = 0
    for size in channels.size:
        open_links += size
    return _UPDATE_WORK_PER_LINK * max(open_links, _MIN_LINKS_FOR_UPDATE_PERIOD)


@kernel(inline=True)
def _update_weights(channels: ChannelState) -> None:
    """Let every penalty weight decay toward 1, and raise those of the overloaded links."""
    weight = channels.penalty_weight
    for link in range(len(weight)):
        weight[link] += _WEIGHT_DECAY * (1.0 - weight[link])
    for link in channels.overloaded[: channels.counters.overloaded]:
        weight[link] += _WEIGHT_INCREMENT


@kernel(inline=True)
def _place_links(state: SearchState, links: IntArray, preferred: IntArray) -> None:
    """Do the work of `place_links`. The links that get their preferred channel go first."""
    channels = state.channels
    for link in links:
        set_open(state.detour.flows, link, True)
        if not is_cable(state, link) and channels.channel[link] != NONE:
            unassign(channels, link)

    for row in range(len(preferred)):
        link, channel = links[row], preferred[row]
        if channel == NONE:
            continue
        rate_index = rate_index_on(channels, link, rate_index_for_flow(state, link), channel)
        if rate_index != NONE and np.isfinite(channels.choice_cost[link, rate_index, channel]):
            assign(channels, link, rate_index, channel)

    for link in links[: len(preferred)]:
        if channels.channel[link] == NONE:
            # Every open link needs a channel and a rate, even if none of them is allowed.
            needed = rate_index_for_flow(state, link)
            channel = max(0, cheapest_channel(channels, link, needed, np.inf, NONE, NONE))
            rate_index = max(needed, rate_index_on(channels, link, needed, channel))
            assign(channels, link, rate_index, channel)
