"""Simulated annealing for a valid coloring on a fixed number of channels.

- State: a channel for every link. The coloring may be invalid.
- Objective: the number of *clashes*, which are conflicting pairs on one channel, plus a cost for
  each overloaded link. That cost is half the link's `total_load`, the sum of the loads from links
  that it does not conflict with. A plain graph has only clashes.
- Move: give one random link another channel. The channels are tried in order from a random one, and
  a table of clashes by channel and link rejects most of them in constant time.
- Acceptance: the Metropolis rule.
- Cooling: `anneal.py` sets the temperature of each call.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel
from chanassign_coloring.descent import Task
from chanassign_standard.kernels.records import Record, new_counters
from chanassign_standard.kernels.rng import KernelRng, below, new_rng, uniform
from chanassign_standard.tolerances import RUNNING_LOAD_LIMIT

_WORK_PER_MEMBER = 2
_MOST_NEW_CLASHES = 2  # A step that adds more is too unlikely to be worth a draw.


class State(NamedTuple):
    """A coloring that may be invalid, with its running sums."""

    load: FloatArray
    conflicts: BoolArray
    cumulative: bool  # Some loads lie between 0 and 1.
    channel: IntArray
    members: NDArray[np.int32]  # By channel; the first `size` of each row count.
    size: IntArray
    clashes: NDArray[np.int32]  # By channel and link.
    total_load: FloatArray
    overloaded: IntArray  # By channel: the number of members whose load reaches the limit.
    counters: Record  # `faults`: clashes plus overloaded links.
    rng: KernelRng


def new_state(task: Task, channel: IntArray, rng: np.random.Generator) -> State:
    """Start from `channel`, where −1 marks links that are yet to be placed."""
    problem, links, channels = task.problem, len(channel), task.channels
    state = State(
        load=problem.load,
        conflicts=problem.conflicts,
        cumulative=task.cumulative,
        channel=channel.copy(),
        members=np.zeros((channels, links), dtype=np.int32),
        size=np.zeros(channels, dtype=np.int64),
        clashes=np.zeros((channels, links), dtype=np.int32),
        total_load=np.zeros(links),
        overloaded=np.zeros(channels, dtype=np.int64),
        counters=new_counters(faults=0),
        rng=new_rng(rng),
    )
    _fill(state, np.argsort(channel < 0, kind="stable"))
    return state


@kernel()
def anneal(state: State, temperature: float, work: int) -> int:
    """Take steps until the coloring is valid or the work is done. Return the work spent."""
    links, channels = len(state.channel), len(state.size)
    accept_one_clash = np.exp(-1.0 / temperature)
    spent = 0
    while spent < work and state.counters.faults and channels > 1:
        link = below(state.rng, links)
        old = state.channel[link]
        saving = -1.0  # Not yet known.
        first = below(state.rng, channels)
        spent += channels // 2 + 1
        for offset in range(channels):
            new = first + offset - channels * (first + offset >= channels)  # A fast modulo.
            added = state.clashes[new, link] - state.clashes[old, link]
            if added > _MOST_NEW_CLASHES or new == old:
                continue
            chance = 1.0 - uniform(state.rng)
            if added > 0 and chance > accept_one_clash and not state.overloaded[old]:
                continue
            # The Metropolis threshold minus the rise in cost. The move is accepted if it is ≥ 0.
            headroom = -temperature * np.log(chance) - added
            spent += 2
            if state.cumulative:
                if saving < 0:
                    saving = saving_from_leaving(state, link) if state.overloaded[old] else 0.0
                if headroom + saving >= 0:
                    headroom += saving - cost_of_joining(state, link, new)
                spent += _WORK_PER_MEMBER * state.size[new]
            if headroom >= 0:
                _shift(state, link, old, -1)
                _shift(state, link, new, 1)
                spent += work_of_a_shift(links)
                break
    return max(spent, 1) if channels > 1 else work


@kernel()
def _fill(state: State, order: IntArray) -> None:
    """Place the links in this order. An uncolored link takes its channel of fewest clashes."""
    for link in order:
        channel = state.channel[link]
        if channel < 0:
            channel = state.clashes[:, link].argmin()
        _shift(state, link, channel, 1)


@kernel(inline=True)
def work_of_a_shift(links: int) -> int:
    """Return the work of moving one link. A row of the table is updated 16 entries at a time."""
    return links // 16 + 8


@kernel(inline=True)
def _overload_cost(total_load: float) -> float:
    return 0.0 if total_load < RUNNING_LOAD_LIMIT else 0.5 * total_load


@kernel(inline=True)
def saving_from_leaving(state: State, link: int) -> float:
    """Return the cost of overloads that the link's leaving would remove."""
    channel, saving = state.channel[link], _overload_cost(state.total_load[link])
    for other in state.members[channel, : state.size[channel]]:
        if other != link and not state.conflicts[link, other]:
            total_load = state.total_load[other]
            saving += _overload_cost(total_load) - _overload_cost(
                total_load - state.load[other, link]
            )
    return saving


@kernel(inline=True)
def cost_of_joining(state: State, link: int, channel: int) -> float:
    """Return the cost of overloads that the link's joining would add."""
    own_load = added_cost = 0.0
    for other in state.members[channel, : state.size[channel]]:
        if not state.conflicts[link, other]:
            own_load += state.load[link, other]
            total_load = state.total_load[other]
            added_cost += _overload_cost(total_load + state.load[other, link]) - _overload_cost(
                total_load
            )
    return added_cost + _overload_cost(own_load)


@kernel(inline=True)
def _shift(state: State, link: int, channel: int, sign: int) -> None:
    """Add the link to a channel if `sign` is 1, or remove it if `sign` is −1."""
    state.counters.faults += sign * state.clashes[channel, link]
    clashes, conflicts = state.clashes[channel], state.conflicts[link]
    for other in range(len(clashes)):
        clashes[other] += np.int32(sign) * np.int32(conflicts[other])
    shift_loads(state, link, channel, sign)


@kernel(inline=True)
def shift_loads(state: State, link: int, channel: int, sign: int) -> None:
    """Add or remove a link as `_shift` does, but update only the members and their loads."""
    state.channel[link] = channel
    if not state.cumulative:
        return

    members, conflicts = state.members[channel], state.conflicts[link]
    if sign < 0:
        state.size[channel] -= 1
        for index in range(state.size[channel]):
            if members[index] == link:
                members[index] = members[state.size[channel]]
    own_load, overloaded = 0.0, 0
    for other in members[: state.size[channel]]:
        if not conflicts[other]:
            own_load += state.load[link, other]
            state.total_load[other] += sign * state.load[other, link]
        overloaded += state.total_load[other] >= RUNNING_LOAD_LIMIT
    if sign > 0:
        members[state.size[channel]], state.total_load[link] = link, own_load
        state.size[channel] += 1
        overloaded += own_load >= RUNNING_LOAD_LIMIT
    state.counters.faults += overloaded - state.overloaded[channel]
    state.overloaded[channel] = overloaded
