"""Simulated annealing for `least-conflict`.

- State: a channel for every link. A site may temporarily use more channels than it has radios. Its
  radios are taken to serve its most used channels (with dishes, one link each), and its other links
  are in *excess*.
- Objective: the number of conflicting pairs on one channel, plus a penalty for each link in excess.
  A site's penalty rises while it has any excess and decays while it has none, so the search keeps
  crossing between valid and nearly valid assignments.
- Moves: each takes some links from one channel to another. A sweep moves single links. `_try_radio`
  moves all the links that one site has on a channel. `_try_merge` moves a whole connected component
  of a channel, which gives no site an extra channel, and so works even where every radio is in use.
- Acceptance: the Metropolis rule.
- Cooling: `least_conflict.py` sets the temperature of each call.

To add a move, write a function that collects its links with `_join_group` and passes them to
`_try_group`, and call it from `anneal`.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel
from chanassign_coloring.radio_limits import RadioLimits
from chanassign_coloring.tabu_kernel import Neighbors
from chanassign_standard.kernels.records import Record, new_counters
from chanassign_standard.kernels.rng import KernelRng, below, metropolis_threshold, new_rng

NONE_YET = 2**62
_EMPTY: Any = np.int64(0)  # A plain 0 would have its callee compiled twice.
_DRAWS = 1 << 16  # Thresholds are drawn once, and each sweep reads them from a random offset.
_RADIO_SHARE, _MERGE_SHARE = 0.5, 0.1  # Their work, relative to that on single links.


class Lists(NamedTuple):
    """Lists of indexes, end to end. List i is `items[first[i] : first[i + 1]]`."""

    first: IntArray
    items: IntArray

    @classmethod
    def of(cls, lists: Sequence[Sequence[int]]) -> "Lists":
        """Pack a sequence of lists into two arrays."""
        items = np.array([item for each in lists for item in each], dtype=np.int64)
        return cls(np.cumsum([0, *map(len, lists)], dtype=np.int64), items)


class State(NamedTuple):
    """An assignment that may have excess, its running sums, and the best valid one so far."""

    neighbors: Neighbors
    ends: Lists  # By link: its sites that can have excess.
    links_at: Lists  # By site.
    radios: IntArray
    has_dishes: BoolArray
    channel: IntArray
    clashes: NDArray[np.int32]  # By link and channel: the links there that conflict with it.
    links_on: IntArray  # By site and channel.
    excess: IntArray  # By site.
    penalty: FloatArray  # By site: the cost of each link in excess.
    best: IntArray
    counters: Record  # `conflicts`, `excess`, and the `fewest` conflicts seen with no excess.
    cost: FloatArray  # By channel: for the link being moved.
    group: IntArray  # The links being moved together.
    in_group: BoolArray
    thresholds: NDArray[np.float32]  # Metropolis thresholds for a temperature of 1.
    rng: KernelRng


def new_state(neighbors: Neighbors, limits: RadioLimits, rng: np.random.Generator) -> State:
    """Start with every link on channel 0."""
    links, sites, channels = len(limits.ends), len(limits.radios), limits.channels
    clashes = np.zeros((links, channels), dtype=np.int32)
    clashes[:, 0] = np.diff(neighbors.first)
    links_on = np.zeros((sites, channels), dtype=np.int64)
    links_on[:, 0] = [len(each) for each in limits.links_at]
    excess = (links_on[:, 0] - 1).clip(min=0) * limits.has_dishes
    conflicts = len(neighbors.links) // 2
    return State(
        neighbors=neighbors,
        ends=Lists.of(limits.ends),
        links_at=Lists.of(limits.links_at),
        radios=limits.radios.copy(),
        has_dishes=limits.has_dishes.copy(),
        channel=np.zeros(links, dtype=np.int64),
        clashes=clashes,
        links_on=links_on,
        excess=excess,
        penalty=np.ones(sites),
        best=np.zeros(links, dtype=np.int64),
        counters=new_counters(
            conflicts=conflicts, excess=excess.sum(), fewest=NONE_YET if excess.any() else conflicts
        ),
        cost=np.zeros(channels),
        group=np.zeros(links, dtype=np.int64),
        in_group=np.zeros(links, dtype=np.bool_),
        thresholds=rng.standard_exponential(_DRAWS + links, dtype=np.float32),
        rng=new_rng(rng),
    )


@kernel()
def start_from(state: State, channel: IntArray) -> None:
    """Move every link to the channel given."""
    for link in range(len(channel)):
        _move(state, link, channel[link])


@kernel()
def anneal_freely(state: State, temperature: float, work: int) -> int:
    """Sweep over the links of a problem with no limit on radios. Return the work spent."""
    spent = 0
    while spent < work:
        spent += _sweep_freely(state, temperature)
    return spent


@kernel()
def anneal(state: State, temperature: float, work: int, penalty_rise: float, decay: float) -> int:
    """Sweep over the links, and adjust the penalties after each sweep. Return the work spent."""
    spent = 0
    while spent < work:
        on_links = _sweep_with_penalties(state, temperature)
        on_radios = on_merges = 0
        while on_radios < _RADIO_SHARE * on_links:
            on_radios += _try_radio(state, temperature)
        while on_merges < _MERGE_SHARE * on_links:
            on_merges += _try_merge(state, temperature)
        spent += on_links + on_radios + on_merges
        for site in range(len(state.penalty)):
            state.penalty[site] += (
                penalty_rise if state.excess[site] else -decay * state.penalty[site]
            )
    return spent


@kernel(inline=True)
def _sweep_freely(state: State, temperature: float) -> int:
    """Propose one other channel for each link, ignoring radios. Return the work spent."""
    links, channels = state.clashes.shape
    thresholds, spent = state.thresholds[below(state.rng, _DRAWS) :], links
    shift = np.uint64(1 + below(state.rng, channels - 1))
    for link in range(links):
        old = np.uint64(state.channel[link])
        new = min(old + shift, old + shift - np.uint64(channels))  # Modulo, with no branch.
        if state.clashes[link, new] - state.clashes[link, old] <= temperature * thresholds[link]:
            spent += _move_freely(state, link, int(np.int64(new)))
            if state.counters.conflicts < state.counters.fewest:
                _keep_if_best(state)
    return int(spent)


@kernel()
def _sweep_with_penalties(state: State, temperature: float) -> int:
    """Propose the other channels for each link, from a random one on, until one is accepted."""
    links, channels = state.clashes.shape
    thresholds, spent = state.thresholds[below(state.rng, _DRAWS) :], 0
    for link in range(links):
        _evaluate_channels(state, link)
        spent += work_of_an_offer(channels)
        most = state.cost[state.channel[link]] + temperature * thresholds[link]
        new = below(state.rng, channels)
        for _ in range(channels):
            new = new + 1 if new + 1 < channels else 0
            if state.cost[new] <= most and new != state.channel[link]:
                spent += _move(state, link, new)
                _keep_if_best(state)
                break
    return int(spent)


@kernel()
def _evaluate_channels(state: State, link: int) -> None:
    """Fill `cost` with what the link would add to the total on each channel."""
    cost, ends = state.cost, state.ends
    for channel in range(len(cost)):
        cost[channel] = state.clashes[link, channel]
    for site in ends.items[ends.first[link] : ends.first[link + 1]]:
        links_on = state.links_on[site]
        links_on[state.channel[link]] -= 1
        if state.has_dishes[site]:
            for channel in range(len(cost)):
                cost[channel] += state.penalty[site] * (links_on[channel] > 0)
        else:
            least_served = 0  # The links on the last channel that gets a radio.
            while _channels_above(links_on, least_served) >= state.radios[site]:
                least_served += 1
            for channel in range(len(cost)):
                cost[channel] += state.penalty[site] * (links_on[channel] < least_served)
        links_on[state.channel[link]] += 1


@kernel()
def _try_radio(state: State, temperature: float) -> int:
    """Propose to retune one radio of a random site, preferably to a channel of a neighbor."""
    site = state.ends.items[below(state.rng, len(state.ends.items))]
    link = _any_of(state.links_at, site, state.rng)
    nearby = _any_of(state.links_at, _any_of(state.ends, link, state.rng), state.rng)
    size = _join_group(state, _EMPTY, site, state.channel[link])
    return _try_group(state, size, state.channel[nearby], temperature)


@kernel()
def _try_merge(state: State, temperature: float) -> int:
    """Propose another channel for all links that are connected to a random site on one channel."""
    ends = state.ends
    site = ends.items[below(state.rng, len(ends.items))]
    old = state.channel[_any_of(state.links_at, site, state.rng)]
    done, size = 0, _join_group(state, _EMPTY, site, old)
    while done < size:
        link = state.group[done]
        for end in ends.items[ends.first[link] : ends.first[link + 1]]:
            size = _join_group(state, size, end, old)
        done += 1
    return 16 * size + _try_group(state, size, below(state.rng, len(state.cost)), temperature)


@kernel()
def _join_group(state: State, size: int, site: int, channel: int) -> int:
    """Add a site's links on a channel to the group, which has this size. Return its new size."""
    links_at = state.links_at
    for link in links_at.items[links_at.first[site] : links_at.first[site + 1]]:
        if state.channel[link] == channel and not state.in_group[link]:
            state.group[size], state.in_group[link] = link, True
            size += 1
    return size


@kernel()
def _try_group(state: State, size: int, new: int, temperature: float) -> int:
    """Propose channel `new` for the group, or a random one if it is there. Return the work."""
    group, old, channels = state.group[:size], state.channel[state.group[0]], len(state.cost)
    if new == old:
        new = (old + 1 + below(state.rng, channels - 1)) % channels
    first, rise, spent = state.neighbors.first, 0.0, 40
    for link in group:
        moving_along = 0
        for other in state.neighbors.links[first[link] : first[link + 1]]:
            moving_along += state.in_group[other]
        rise += state.clashes[link, new] - state.clashes[link, old] + moving_along
        spent += (first[link + 1] - first[link]) // 4 + 8
    for link in group:
        state.in_group[link] = False

    allowed_rise = metropolis_threshold(state.rng, temperature)
    if state.counters.excess or rise <= allowed_rise:
        for link in group:
            rise += _recount(state, link, old, new)
        for link in group:
            _recount(state, link, new, old)
        spent += size * work_of_an_offer(channels)
    if rise <= allowed_rise:
        for link in group:
            spent += _move(state, link, new)
        _keep_if_best(state)
    return int(spent)


@kernel()
def _move(state: State, link: int, new: int) -> int:
    """Move a link, keeping all the running sums. Return the work that it took."""
    _recount(state, link, state.channel[link], new)
    return _move_freely(state, link, new) + work_of_an_offer(len(state.cost)) // 2


@kernel(inline=True)
def _move_freely(state: State, link: int, new: int) -> int:
    """Move a link and update the conflicts, but not the sites' counts. Return the work spent."""
    old, clashes, first = state.channel[link], state.clashes, state.neighbors.first
    state.counters.conflicts += clashes[link, new] - clashes[link, old]
    state.channel[link] = new
    for other in state.neighbors.links[first[link] : first[link + 1]]:
        clashes[other, np.uint64(old)] -= 1
        clashes[other, np.uint64(new)] += 1
    return int(first[link + 1] - first[link]) // 2 + 8


@kernel()
def _recount(state: State, link: int, old: int, new: int) -> float:
    """Count a link on another channel at its sites. Return the rise in the cost of their excess."""
    ends, rise = state.ends, 0.0
    for site in ends.items[ends.first[link] : ends.first[link + 1]]:
        links_on = state.links_on[site]
        links_on[old] -= 1
        links_on[new] += 1
        added = _excess(links_on, state.radios[site], state.has_dishes[site]) - state.excess[site]
        state.excess[site] += added
        state.counters.excess += added
        rise += added * state.penalty[site]
    return rise


@kernel()
def _excess(links_on: IntArray, radios: int, has_dishes: bool) -> int:
    """Count a site's links that have no radio: the sum of all but the largest `radios` counts."""
    if has_dishes:
        return int(links_on.sum() - _channels_above(links_on, 0))
    excess = count = 0
    while _channels_above(links_on, count) > radios:
        excess += _channels_above(links_on, count) - radios
        count += 1
    return excess


@kernel(inline=True)
def work_of_an_offer(channels: int) -> int:
    """Return the work of evaluating a link's channels with penalties. Without them, it is 1."""
    return 2 * channels + 30


@kernel()
def _any_of(lists: Lists, which: int, rng: KernelRng) -> int:
    """Draw a random item from list number `which`."""
    first = lists.first[which]
    return int(lists.items[first + below(rng, lists.first[which + 1] - first)])


@kernel(inline=True)
def _channels_above(links_on: IntArray, count: int) -> int:
    """Return the number of channels on which a site has more than `count` links."""
    channels = 0
    for channel in range(len(links_on)):
        channels += links_on[channel] > count
    return channels


@kernel()
def _keep_if_best(state: State) -> None:
    if not state.counters.excess and state.counters.conflicts < state.counters.fewest:
        state.counters.fewest = state.counters.conflicts
        for link in range(len(state.best)):
            state.best[link] = state.channel[link]
