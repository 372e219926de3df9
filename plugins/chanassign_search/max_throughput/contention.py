"""Who takes turns with whom, kept up to date as links start and stop sending.

A link *refuses* the links that it does not tolerate: the loudest, until the loads of the rest sum
to less than 1. Two links are rivals if either refuses the other. When one link starts or stops,
each of the others changes its mind about at most one more.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel
from chanassign_standard.kernels.by_reference import by_reference
from chanassign_standard.kernels.records import Record
from chanassign_standard.tolerances import SINGLE_PRECISION_LOAD_LIMIT

_TOLERATED, _REFUSED = np.False_, np.True_  # Python's would each compile a copy of a kernel.


@by_reference
class Contention(NamedTuple):
    """The links that send, by channel, with their running sums."""

    load: NDArray[np.float32]  # By two links on one channel, at a power and a sensitivity of 1.
    leaked: NDArray[np.float32]  # The same on two channels, before the share that leaks.
    leak: FloatArray  # By two channels.
    near: IntArray  # By channel: itself and those that it leaks into.
    near_count: IntArray
    cell: IntArray  # By link.
    # What the search changes:
    members: IntArray  # By channel; the first `size` of each row count.
    size: IntArray
    channel: IntArray  # By link, while it sends.
    power: FloatArray
    sensitivity: FloatArray
    time: FloatArray  # Flow ÷ capacity.
    airtime: FloatArray  # Its own time and its rivals'.
    crowding: FloatArray  # The inverse of the share of the time that other networks leave it.
    tolerated: FloatArray  # The summed load of those that it does not refuse.
    weakest_refused: FloatArray  # The load of that one, and at most 1.
    refuses: BoolArray  # By two links.
    counters: Record  # The `work` done, and the `refusals` between links of different cells.


@kernel(part=True)
def start(rivals: Contention, link: int, channel: int) -> None:
    """Put a link on the air, for no time yet."""
    rivals.channel[link] = channel
    rivals.tolerated[link], rivals.weakest_refused[link] = 0.0, 1.0
    for near in rivals.near[channel, : rivals.near_count[channel]]:
        for other in rivals.members[near, : rivals.size[near]]:
            _hear(rivals, link, other)
    rivals.members[channel, rivals.size[channel]] = link
    rivals.size[channel] += 1
    while rivals.tolerated[link] >= SINGLE_PRECISION_LOAD_LIMIT:
        _refuse_loudest(rivals, link)
    for near in rivals.near[channel, : rivals.near_count[channel]]:
        rivals.counters.work += 3 * rivals.size[near]
        for other in rivals.members[near, : rivals.size[near]]:
            if other != link:
                _hear(rivals, other, link)
                if rivals.tolerated[other] >= SINGLE_PRECISION_LOAD_LIMIT:
                    _refuse_loudest(rivals, other)


@kernel(part=True)
def stop(rivals: Contention, link: int) -> None:
    """Take a link off the air."""
    set_time(rivals, link, 0.0)
    channel = rivals.channel[link]
    members, at = rivals.members[channel], 0
    while members[at] != link:
        at += 1
    rivals.size[channel] -= 1
    members[at] = members[rivals.size[channel]]
    for near in rivals.near[channel, : rivals.near_count[channel]]:
        rivals.counters.work += 2 * rivals.size[near]
        for other in rivals.members[near, : rivals.size[near]]:
            load, refused = _load(rivals, other, link), rivals.refuses[other, link]
            if rivals.cell[link] != rivals.cell[other]:
                rivals.counters.refusals -= int(refused) + int(rivals.refuses[link, other])
            rivals.refuses[other, link] = rivals.refuses[link, other] = False
            weakest = rivals.weakest_refused[other]
            if not refused:
                rivals.tolerated[other] -= load
            if weakest < 1 and (
                load <= weakest
                if refused
                else rivals.tolerated[other] + weakest < SINGLE_PRECISION_LOAD_LIMIT
            ):
                _reconsider(rivals, other)
    rivals.airtime[link] = 0.0


@kernel(part=True)
def set_time(rivals: Contention, link: int, time: float) -> None:
    """Set the share of the time that a link sends."""
    change, channel = time - rivals.time[link], rivals.channel[link]
    rivals.time[link] = time
    rivals.airtime[link] += change
    for near in rivals.near[channel, : rivals.near_count[channel]]:
        rivals.counters.work += rivals.size[near]
        for other in rivals.members[near, : rivals.size[near]]:
            rivals.airtime[other] += change * (
                rivals.refuses[link, other] | rivals.refuses[other, link]
            )


@kernel(inline=True)
def _load(rivals: Contention, victim: int, source: int) -> float:
    own, other = rivals.channel[victim], rivals.channel[source]
    scale = rivals.sensitivity[victim] * rivals.power[source]
    if own == other:
        return float(rivals.load[victim, source] * scale)
    return float(rivals.leaked[victim, source] * scale * rivals.leak[own, other])


@kernel(inline=True)
def _hear(rivals: Contention, victim: int, source: int) -> None:
    load = _load(rivals, victim, source)
    if load >= rivals.weakest_refused[victim]:
        _set_refusal(rivals, victim, source, True)
    else:
        rivals.tolerated[victim] += load


@kernel(inline=True)
def _set_refusal(rivals: Contention, victim: int, source: int, refuses: bool) -> None:
    rivals.refuses[victim, source] = refuses
    if rivals.cell[victim] != rivals.cell[source]:
        rivals.counters.refusals += 1 if refuses else -1
    if not rivals.refuses[source, victim]:
        sign = 1.0 if refuses else -1.0
        rivals.airtime[victim] += sign * rivals.time[source]
        rivals.airtime[source] += sign * rivals.time[victim]


@kernel(part=True)
def _extreme(rivals: Contention, link: int, refused: np.bool_) -> int:
    """Return the weakest of the links that one refuses, or else the loudest of the rest; or −1."""
    channel, found, best = rivals.channel[link], -1, -np.inf
    for near in rivals.near[channel, : rivals.near_count[channel]]:
        rivals.counters.work += rivals.size[near]
        for other in rivals.members[near, : rivals.size[near]]:
            if rivals.refuses[link, other] == refused and other != link:
                load = _load(rivals, link, other) * (-1.0 if refused else 1.0)
                if load > best:
                    found, best = other, load
    return found


@kernel(part=True)
def _refuse_loudest(rivals: Contention, link: int) -> None:
    loudest = _extreme(rivals, link, _TOLERATED)
    rivals.weakest_refused[link] = _load(rivals, link, loudest)
    rivals.tolerated[link] -= rivals.weakest_refused[link]
    _set_refusal(rivals, link, loudest, True)


@kernel(part=True)
def _reconsider(rivals: Contention, link: int) -> None:
    """Tolerate the weakest of the refused links for as long as they fit."""
    while True:
        weakest = _extreme(rivals, link, _REFUSED)
        load = 1.0 if weakest < 0 else min(1.0, _load(rivals, link, weakest))
        if rivals.tolerated[link] + load >= SINGLE_PRECISION_LOAD_LIMIT:
            rivals.weakest_refused[link] = load
            return
        rivals.tolerated[link] += load
        _set_refusal(rivals, link, weakest, False)
