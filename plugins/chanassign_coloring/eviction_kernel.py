"""The tabu loop of `anneal`: a search over partial colorings, with weights.

Every channel stays valid, and the links that do not fit wait outside. One step lets in the link
that evicts the least weight, less its own. A link gains weight while it waits, so the hard ones
end up inside. After Blöchliger and Zufferey's PartialCol (2008).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel
from chanassign_coloring.anneal_kernel import work_of_a_shift
from chanassign_coloring.descent import Task
from chanassign_standard.kernels.records import Record, new_counters
from chanassign_standard.kernels.rng import KernelRng, below, new_rng, uniform
from chanassign_standard.tolerances import RUNNING_LOAD_LIMIT

_FIRST_WEIGHT, _MOST_WEIGHT = 10, 50_000  # The cap keeps sums within 32 bits.
_GAINING = 0.1  # The chance, at each step, that one waiting link gains weight.
_TENURE = 10  # An evicted link may not go back for up to this many steps.


class Partial(NamedTuple):
    """A valid coloring of some of the links. The others have channel −1."""

    load: FloatArray
    conflicts: BoolArray
    cumulative: bool  # Some loads lie between 0 and 1.
    channel: IntArray
    members: NDArray[np.int32]  # By channel; the first `size` of each row count.
    size: IntArray
    total_load: FloatArray
    weight: NDArray[np.int32]
    in_the_way: NDArray[np.int32]  # By channel and link: the weight of conflicting members.
    barred_until: IntArray  # By link and channel: a step.
    waiting: IntArray
    counters: Record  # Links `waiting`, and the number of this `step`.
    rng: KernelRng

    @property
    def valid(self) -> bool:
        """Whether every link has a channel."""
        return not self.counters.waiting


def new_partial(task: Task, rng: np.random.Generator) -> Partial:
    """Start from a valid partial coloring."""
    problem, channel = task.problem, task.start
    links, channels = len(channel), task.channels
    state = Partial(
        load=problem.load,
        conflicts=problem.conflicts,
        cumulative=task.cumulative,
        channel=channel.copy(),
        members=np.zeros((channels, links), dtype=np.int32),
        size=np.zeros(channels, dtype=np.int64),
        total_load=np.zeros(links),
        weight=np.full(links, _FIRST_WEIGHT, dtype=np.int32),
        in_the_way=np.zeros((channels, links), dtype=np.int32),
        barred_until=np.zeros((links, channels), dtype=np.int64),
        waiting=np.argsort(channel >= 0, kind="stable"),
        counters=new_counters(waiting=int((channel < 0).sum()), step=0),
        rng=new_rng(rng),
    )
    _fill(state)
    return state


@kernel()
def admit_waiting(state: Partial, work: int) -> int:
    """Take steps until no link waits or the work is done. Return the work spent."""
    spent = 0
    while spent < work and state.counters.waiting:
        state.counters.step += 1
        place, channel, looked = _best_entry(state)
        spent += looked
        if place >= 0:
            link = state.waiting[place]
            state.counters.waiting -= 1
            state.waiting[place] = state.waiting[state.counters.waiting]
            spent += (1 + _make_room(state, link, channel)) * work_of_a_shift(len(state.channel))
            _shift(state, link, channel, 1)
        if state.counters.waiting and uniform(state.rng) < _GAINING:
            link = state.waiting[below(state.rng, state.counters.waiting)]
            state.weight[link] = min(state.weight[link] + 1, _MOST_WEIGHT)
    return spent


@kernel()
def _fill(state: Partial) -> None:
    for link in range(len(state.channel)):
        if state.channel[link] >= 0:
            _shift(state, link, state.channel[link], 1)


@kernel(inline=True)
def _best_entry(state: Partial) -> tuple[int, int, int]:
    """Return a place in `waiting`, or −1, its channel, and the work of finding them."""
    best_place, best_channel, least, ties, looked = -1, -1, 2**62, 0, 1
    for place in range(state.counters.waiting):
        link = state.waiting[place]
        looked += len(state.size)
        for channel in range(len(state.size)):
            cost = int(state.in_the_way[channel, link] - state.weight[link])
            if cost > least or state.barred_until[link, channel] > state.counters.step:
                continue
            if state.cumulative:
                cost += _overloaded_weight(state, link, channel)
                looked += 2 * state.size[channel]
            ties = 1 if cost < least else ties + (cost == least)
            if cost <= least and below(state.rng, ties) == 0:
                best_place, best_channel, least = place, channel, cost
    return best_place, best_channel, looked


@kernel(inline=True)
def _overloaded_weight(state: Partial, link: int, channel: int) -> int:
    """Estimate the weight that small loads would evict, by taking the link or a member over."""
    own, loudest, loudest_weight, weight = 0.0, 0.0, 0, 0
    for other in state.members[channel, : state.size[channel]]:
        if state.conflicts[link, other]:
            continue
        if state.total_load[other] + state.load[other, link] >= RUNNING_LOAD_LIMIT:
            weight += state.weight[other]
        else:
            own += state.load[link, other]
            if state.load[link, other] > loudest:
                loudest, loudest_weight = state.load[link, other], state.weight[other]
    return weight + loudest_weight * (
        (own >= RUNNING_LOAD_LIMIT) + (own - loudest >= RUNNING_LOAD_LIMIT)
    )


@kernel(inline=True)
def _make_room(state: Partial, link: int, channel: int) -> int:
    """Evict members until the link fits. Return how many."""
    evicted, other = 0, _obstacle(state, link, channel)
    while other >= 0:
        _shift(state, other, channel, -1)
        state.waiting[state.counters.waiting] = other
        state.counters.waiting += 1
        state.barred_until[other, channel] = state.counters.step + 2 + below(state.rng, _TENURE)
        evicted, other = evicted + 1, _obstacle(state, link, channel)
    return evicted


@kernel(inline=True)
def _obstacle(state: Partial, link: int, channel: int) -> int:
    """Return a member that conflicts, else one that would be overloaded, else the loudest."""
    own, overloaded, loudest = 0.0, -1, -1
    for other in state.members[channel, : state.size[channel]]:
        if state.conflicts[link, other]:
            return int(other)
        if state.cumulative:
            own += state.load[link, other]
            if state.total_load[other] + state.load[other, link] >= RUNNING_LOAD_LIMIT:
                overloaded = other
            if loudest < 0 or state.load[link, other] > state.load[link, loudest]:
                loudest = other
    return overloaded if overloaded >= 0 or own < RUNNING_LOAD_LIMIT else loudest


@kernel(inline=True)
def _shift(state: Partial, link: int, channel: int, sign: int) -> None:
    """Add the link to a channel, or with a negative sign take it out."""
    row, conflicts = state.in_the_way[channel], state.conflicts[link]
    weight = np.int32(sign * state.weight[link])
    for other in range(len(row)):
        row[other] += weight * np.int32(conflicts[other])
    members, own = state.members[channel], 0.0
    if sign < 0:
        state.size[channel] -= 1
        for place in range(state.size[channel]):
            if members[place] == link:
                members[place] = members[state.size[channel]]
    for other in members[: state.size[channel] * state.cumulative]:
        own += state.load[link, other]
        state.total_load[other] += sign * state.load[other, link]
    if sign > 0:
        members[state.size[channel]], state.total_load[link] = link, own
        state.size[channel] += 1
    state.channel[link] = channel if sign > 0 else -1
