"""Which links take turns, kept up to date as links start and stop sending.

Each link tolerates its weakest interferers, for as long as their loads sum to less than 1. The
stronger ones are *intolerable* to it. Two links are rivals (contending links) if either is
intolerable to the other. When one link starts to send, each other link gains at most one
intolerable interferer, which keeps the update cheap.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel
from chanassign_standard.kernels.by_reference import by_reference
from chanassign_standard.kernels.records import Record
from chanassign_standard.tolerances import SINGLE_PRECISION_LOAD_LIMIT

# With Python's `False` and `True`, numba would compile one copy of a kernel for each.
_TOLERATED, _INTOLERABLE = np.False_, np.True_


@by_reference
class Contention(NamedTuple):
    """The links that are sending, by channel, with their running sums.

    The search changes the attributes from `members` on.

    Attributes:
        load: Shape (victims, interferers): the load between links on the same channel, at a power
            and a sensitivity of 1.
        leaked: The same for links on different channels, before it is scaled by `leak`.
        leak: Shape (channels, channels): the share of the power that leaks between two channels.
        near: Shape (channels, channels): each row lists its own channel, and then those that it
            leaks into.
        near_count: Shape (channels,): how many entries of each row of `near` are in use.
        cell: Shape (links,): each link's cell.
        members: Shape (channels, links): the sending links of each channel.
        size: Shape (channels,): how many entries of each row of `members` are in use.
        channel: Shape (links,): the channel index of a link that is sending.
        power: Shape (links,): the factor on the loads that the link causes.
        sensitivity: Shape (links,): the factor on the loads that the link receives.
        time: Shape (links,): the link's flow divided by its capacity.
        airtime: Shape (links,): the summed time of the link and its rivals.
        inverse_free: Shape (links,): 1 divided by the share of the time that other networks leave.
        tolerated: Shape (links,): the summed load of the interferers that the link tolerates.
        weakest_intolerable: Shape (links,): the lowest load of an intolerable interferer, but at
            most 1.
        intolerable: Shape (victims, interferers): whether the victim does not tolerate the other.
        counters: The `work` done, and the number of `intolerable` entries between different cells.
    """

    load: NDArray[np.float32]
    leaked: NDArray[np.float32]
    leak: FloatArray
    near: IntArray
    near_count: IntArray
    cell: IntArray
    members: IntArray
    size: IntArray
    channel: IntArray
    power: FloatArray
    sensitivity: FloatArray
    time: FloatArray
    airtime: FloatArray
    inverse_free: FloatArray
    tolerated: FloatArray
    weakest_intolerable: FloatArray
    intolerable: BoolArray
    counters: Record


@kernel(part=True)
def start_sending(contention: Contention, link: int, channel: int) -> None:
    """Add a link to a channel, and find its rivals. Its time stays 0 until `set_time`."""
    contention.channel[link] = channel
    contention.tolerated[link], contention.weakest_intolerable[link] = 0.0, 1.0
    for near in contention.near[channel, : contention.near_count[channel]]:
        for other in contention.members[near, : contention.size[near]]:
            _add_interferer(contention, link, other)
    contention.members[channel, contention.size[channel]] = link
    contention.size[channel] += 1
    while contention.tolerated[link] >= SINGLE_PRECISION_LOAD_LIMIT:
        _stop_tolerating_strongest(contention, link)
    for near in contention.near[channel, : contention.near_count[channel]]:
        contention.counters.work += 3 * contention.size[near]
        for other in contention.members[near, : contention.size[near]]:
            if other != link:
                _add_interferer(contention, other, link)
                if contention.tolerated[other] >= SINGLE_PRECISION_LOAD_LIMIT:
                    _stop_tolerating_strongest(contention, other)


@kernel(part=True)
def stop_sending(contention: Contention, link: int) -> None:
    """Remove a link from its channel, and from the sums of all links that it interfered with."""
    set_time(contention, link, 0.0)
    channel = contention.channel[link]
    members, index = contention.members[channel], 0
    while members[index] != link:
        index += 1
    contention.size[channel] -= 1
    members[index] = members[contention.size[channel]]
    for near in contention.near[channel, : contention.near_count[channel]]:
        contention.counters.work += 2 * contention.size[near]
        for other in contention.members[near, : contention.size[near]]:
            _remove_interferer(contention, other, link)
    contention.airtime[link] = 0.0


@kernel(part=True)
def set_time(contention: Contention, link: int, time: float) -> None:
    """Set the share of the time in which a link sends, and update its rivals' airtime."""
    change, channel = time - contention.time[link], contention.channel[link]
    contention.time[link] = time
    contention.airtime[link] += change
    for near in contention.near[channel, : contention.near_count[channel]]:
        contention.counters.work += contention.size[near]
        for other in contention.members[near, : contention.size[near]]:
            is_rival = contention.intolerable[link, other] | contention.intolerable[other, link]
            contention.airtime[other] += change * is_rival  # This hot loop avoids a branch.


@kernel(inline=True)
def _load(contention: Contention, victim: int, interferer: int) -> float:
    """Return the load of one sending link on another, at their channels and rates."""
    own, other = contention.channel[victim], contention.channel[interferer]
    scale = contention.sensitivity[victim] * contention.power[interferer]
    if own == other:
        return float(contention.load[victim, interferer] * scale)
    return float(contention.leaked[victim, interferer] * scale * contention.leak[own, other])


@kernel(inline=True)
def _add_interferer(contention: Contention, victim: int, interferer: int) -> None:
    """Count a new interferer. The caller checks whether the tolerated sum has reached 1."""
    load = _load(contention, victim, interferer)
    if load >= contention.weakest_intolerable[victim]:
        _set_intolerable(contention, victim, interferer, True)
    else:
        contention.tolerated[victim] += load


@kernel(inline=True)
def _remove_interferer(contention: Contention, victim: int, interferer: int) -> None:
    """Forget an interferer whose time is 0, and let the victim tolerate others in its place."""
    load = _load(contention, victim, interferer)
    was_intolerable = contention.intolerable[victim, interferer]
    if contention.cell[interferer] != contention.cell[victim]:
        entries = int(was_intolerable) + int(contention.intolerable[interferer, victim])
        contention.counters.intolerable -= entries
    contention.intolerable[victim, interferer] = contention.intolerable[interferer, victim] = False
    weakest = contention.weakest_intolerable[victim]
    if was_intolerable:
        is_outdated = load <= weakest
    else:
        contention.tolerated[victim] -= load
        is_outdated = contention.tolerated[victim] + weakest < SINGLE_PRECISION_LOAD_LIMIT
    if weakest < 1 and is_outdated:
        _tolerate_more(contention, victim)


@kernel(inline=True)
def _set_intolerable(contention: Contention, victim: int, interferer: int, value: bool) -> None:
    """Flip one entry of `intolerable`, and update the airtime if the rivalry begins or ends."""
    contention.intolerable[victim, interferer] = value
    if contention.cell[victim] != contention.cell[interferer]:
        contention.counters.intolerable += 1 if value else -1
    if not contention.intolerable[interferer, victim]:
        sign = 1.0 if value else -1.0
        contention.airtime[victim] += sign * contention.time[interferer]
        contention.airtime[interferer] += sign * contention.time[victim]


@kernel(part=True)
def _borderline_interferer(contention: Contention, link: int, intolerable: np.bool_) -> int:
    """Return a link's weakest intolerable interferer, or its strongest tolerated one.

    Return −1 if it has no interferer of that kind.
    """
    channel, found, best = contention.channel[link], -1, -np.inf
    for near in contention.near[channel, : contention.near_count[channel]]:
        contention.counters.work += contention.size[near]
        for other in contention.members[near, : contention.size[near]]:
            if contention.intolerable[link, other] == intolerable and other != link:
                signed_load = _load(contention, link, other) * (-1.0 if intolerable else 1.0)
                if signed_load > best:
                    found, best = other, signed_load
    return found


@kernel(part=True)
def _stop_tolerating_strongest(contention: Contention, link: int) -> None:
    strongest = _borderline_interferer(contention, link, _TOLERATED)
    contention.weakest_intolerable[link] = _load(contention, link, strongest)
    contention.tolerated[link] -= contention.weakest_intolerable[link]
    _set_intolerable(contention, link, strongest, True)


@kernel(part=True)
def _tolerate_more(contention: Contention, link: int) -> None:
    """Let a link tolerate its weakest intolerable interferers, for as long as their loads fit."""
    while True:
        weakest = _borderline_interferer(contention, link, _INTOLERABLE)
        load = 1.0 if weakest < 0 else min(1.0, _load(contention, link, weakest))
        if contention.tolerated[link] + load >= SINGLE_PRECISION_LOAD_LIMIT:
            contention.weakest_intolerable[link] = load
            return
        contention.tolerated[link] += load
        _set_intolerable(contention, link, weakest, False)
