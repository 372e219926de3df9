"""Tabu search over partial colorings, after Blöchliger and Zufferey's PartialCol (2008).

- State: a valid coloring of some of the links. The others wait, uncolored.
- Objective: the total weight of the waiting links. A link gains weight while it waits, so the links
  that are hard to place are eventually colored first.
- Move: give a waiting link a channel, and evict the links there that do not fit with it.
- Acceptance: each step makes the best move that is not tabu, with ties broken at random. An evicted
  link may not return to its channel for a few steps. There is no temperature.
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
_WEIGHT_GAIN_PROBABILITY = 0.1  # At each step, one waiting link may gain weight.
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
    conflict_weight: NDArray[np.int32]  # By channel and link: the weight of conflicting members.
    tabu_until: IntArray  # By link and channel: the step at which the move is allowed again.
    waiting: IntArray
    counters: Record  # The number of links `waiting`, and the current `step`.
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
        conflict_weight=np.zeros((channels, links), dtype=np.int32),
        tabu_until=np.zeros((links, channels), dtype=np.int64),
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
        index, channel, search_work = _best_entry(state)
        spent += search_work
        if index >= 0:
            link = state.waiting[index]
            state.counters.waiting -= 1
            state.waiting[index] = state.waiting[state.counters.waiting]
            spent += (1 + _make_room(state, link, channel)) * work_of_a_shift(len(state.channel))
            _shift(state, link, channel, 1)
        if state.counters.waiting and uniform(state.rng) < _WEIGHT_GAIN_PROBABILITY:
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
    """Return the best move as an index into `waiting` (or −1) and a channel, and the work spent."""
    best_index, best_channel, least, ties, work = -1, -1, 2**62, 0, 1
    for index in range(state.counters.waiting):
        link = state.waiting[index]
        work += len(state.size)
        for channel in range(len(state.size)):
            cost = int(state.conflict_weight[channel, link] - state.weight[link])
            if cost > least or state.tabu_until[link, channel] > state.counters.step:
                continue
            if state.cumulative:
                cost += _overloaded_weight(state, link, channel)
                work += 2 * state.size[channel]
            ties = 1 if cost < least else ties + (cost == least)
            if cost <= least and below(state.rng, ties) == 0:
                best_index, best_channel, least = index, channel, cost
    return best_index, best_channel, work


@kernel(inline=True)
def _overloaded_weight(state: Partial, link: int, channel: int) -> int:
    """Estimate the weight of the members that must leave because of aggregate interference."""
    own, strongest, strongest_weight, weight = 0.0, 0.0, 0, 0
    for other in state.members[channel, : state.size[channel]]:
        if state.conflicts[link, other]:
            continue
        if state.total_load[other] + state.load[other, link] >= RUNNING_LOAD_LIMIT:
            weight += state.weight[other]
        else:
            own += state.load[link, other]
            if state.load[link, other] > strongest:
                strongest, strongest_weight = state.load[link, other], state.weight[other]
    return weight + strongest_weight * (
        (own >= RUNNING_LOAD_LIMIT) + (own - strongest >= RUNNING_LOAD_LIMIT)
    )


@kernel(inline=True)
def _make_room(state: Partial, link: int, channel: int) -> int:
    """Evict members until the link fits. Return how many."""
    evicted, other = 0, _next_to_evict(state, link, channel)
    while other >= 0:
        _shift(state, other, channel, -1)
        state.waiting[state.counters.waiting] = other
        state.counters.waiting += 1
        state.tabu_until[other, channel] = state.counters.step + 2 + below(state.rng, _TENURE)
        evicted, other = evicted + 1, _next_to_evict(state, link, channel)
    return evicted


@kernel(inline=True)
def _next_to_evict(state: Partial, link: int, channel: int) -> int:
    """Return the member to evict so that the link can join the channel, or −1 if it fits.

    A conflicting member comes first, and then a member that would be overloaded. If only the link
    itself would be overloaded, its strongest interferer is evicted.
    """
    own, overloaded, strongest = 0.0, -1, -1
    for other in state.members[channel, : state.size[channel]]:
        if state.conflicts[link, other]:
            return int(other)
        if state.cumulative:
            own += state.load[link, other]
            if state.total_load[other] + state.load[other, link] >= RUNNING_LOAD_LIMIT:
                overloaded = other
            if strongest < 0 or state.load[link, other] > state.load[link, strongest]:
                strongest = other
    return overloaded if overloaded >= 0 or own < RUNNING_LOAD_LIMIT else strongest


@kernel(inline=True)
def _shift(state: Partial, link: int, channel: int, sign: int) -> None:
    """Add the link to a channel if `sign` is 1, or remove it if `sign` is −1."""
    row, conflicts = state.conflict_weight[channel], state.conflicts[link]
    weight = np.int32(sign * state.weight[link])
    for other in range(len(row)):
        row[other] += weight * np.int32(conflicts[other])
    members, own = state.members[channel], 0.0
    if sign < 0:
        state.size[channel] -= 1
        for index in range(state.size[channel]):
            if members[index] == link:
                members[index] = members[state.size[channel]]
    if state.cumulative:
        for other in members[: state.size[channel]]:
            own += state.load[link, other]
            state.total_load[other] += sign * state.load[other, link]
    if sign > 0:
        members[state.size[channel]], state.total_load[link] = link, own
        state.size[channel] += 1
    state.channel[link] = channel if sign > 0 else -1
