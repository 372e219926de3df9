"""Which link is on which channel, and what that costs.

A link's *strain* is a little of the load that it bears, plus a step and its overload once it is
over budget. Such a link is *troubled*, and a board with none is a valid plan.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chanassign.toolkit import FloatArray, IntArray, kernel
from chanassign_search.engine.loads import Loads, mutual, tune
from chanassign_standard.kernel_rng import KernelRng, below, uniform

FULL = 1 - 1e-5  # Leaves room for single precision.
TROUBLED, CHANNELS, WORK = range(3)  # Places in `Board.tally`.

_SOFT = 0.09  # Strain for each unit of load, which keeps some room on every channel.
_SLOPE = 0.6  # Strain for each unit of overload, after the step of 1.
_NOISE = 0.09  # Channels whose costs differ by less than this are chosen among at random.


class Board(NamedTuple):
    """The links that are in the plan. Others have channel −1."""

    loads: Loads
    fee: FloatArray  # By link, level and channel.
    channel: IntArray
    level: IntArray
    members: NDArray[np.int32]  # By channel; the first `size` of each row count.
    size: IntArray
    borne: FloatArray
    weight: FloatArray  # Multiplies a link's strain.
    troubled: IntArray
    troubled_at: IntArray  # By link: its place in `troubled`, or −1.
    tally: IntArray
    rng: KernelRng


def new_board(loads: Loads, fee: FloatArray, rng: KernelRng) -> Board:
    """Return an empty board."""
    links, _, channels = fee.shape
    return Board(
        loads=loads,
        fee=np.ascontiguousarray(fee),
        channel=np.full(links, -1),
        level=np.zeros(links, dtype=np.int64),
        members=np.zeros((channels, links), dtype=np.int32),
        size=np.zeros(channels, dtype=np.int64),
        borne=np.zeros(links),
        weight=np.ones(links),
        troubled=np.zeros(links, dtype=np.int64),
        troubled_at=np.full(links, -1),
        tally=np.array([0, channels, 0]),
        rng=rng,
    )


@kernel(inline=True)
def place(board: Board, link: int, level: int, channel: int) -> float:
    """Put a link on a channel, and return the rise in cost."""
    tune(board.loads, link, level)
    own, cost = 0.0, board.fee[link, level, channel]
    for other in board.members[channel, : board.size[channel]]:
        taken, given = mutual(board.loads, link, other)
        own += taken
        cost += _bear(board, other, board.borne[other] + given)
    board.members[channel, board.size[channel]] = link
    board.size[channel] += 1
    board.channel[link], board.level[link] = channel, level
    board.tally[WORK] += board.size[channel] + 4
    return float(cost + _bear(board, link, own))


@kernel(inline=True)
def lift(board: Board, link: int) -> float:
    """Take a link off its channel, and return the fall in cost."""
    channel = board.channel[link]
    members, cost = board.members[channel], _bear(board, link, 0.0)
    board.size[channel] -= 1
    for at in range(board.size[channel]):
        if members[at] == link:
            members[at] = members[board.size[channel]]
        other = members[at]
        cost += _bear(board, other, board.borne[other] - mutual(board.loads, link, other)[1])
    board.channel[link] = -1
    board.tally[WORK] += board.size[channel] + 4
    return float(board.fee[link, board.level[link], channel] - cost)


@kernel(inline=True)
def cheapest_channel(board: Board, link: int, level: int, most: float, avoid: int) -> int:
    """Return the channel where a lifted link costs least, give or take a little noise.

    Return −1 if every one but `avoid` costs more than `most`.
    """
    tune(board.loads, link, level)
    channels, best = board.tally[CHANNELS], -1
    first = below(board.rng, channels)
    for offset in range(channels):
        channel = first + offset - channels * (first + offset >= channels)
        if channel != avoid:
            noise = _NOISE * uniform(board.rng) if best >= 0 else 0.0
            cost = cost_of_joining(board, link, level, channel, most + noise)
            if cost < most + noise:
                best, most = channel, min(most, cost - _NOISE * uniform(board.rng))
    return best


@kernel(inline=True)
def cost_of_joining(board: Board, link: int, level: int, channel: int, most: float) -> float:
    """Return what `place` would cost a tuned link, or any figure above `most` if it is more."""
    own, others = 0.0, board.fee[link, level, channel]
    cost, members, seen = others, board.members[channel], 0
    while seen < board.size[channel] and cost < most:
        other = members[seen]
        taken, given = mutual(board.loads, link, other)
        own += taken
        borne = board.borne[other]
        others += board.weight[other] * (_strain(borne + given) - _strain(borne))
        cost = others + board.weight[link] * _strain(own)
        seen += 1
    if seen > 1 and cost >= most:  # Who turned one link away may turn the next: ask it first.
        members[0], members[seen - 1] = members[seen - 1], members[0]
    board.tally[WORK] += seen + 1
    return float(cost)


@kernel(inline=True)
def _strain(borne: float) -> float:
    return _SOFT * borne + (0.0 if borne < FULL else 1.0 + _SLOPE * (borne - 1.0))


@kernel(inline=True)
def _bear(board: Board, link: int, borne: float) -> float:
    """Set the load on a link, keep the list of the troubled, and return the rise in cost."""
    cost = board.weight[link] * (_strain(borne) - _strain(board.borne[link]))
    board.borne[link], at = borne, board.troubled_at[link]
    if borne >= FULL and at < 0:
        board.troubled[board.tally[TROUBLED]], board.troubled_at[link] = link, board.tally[TROUBLED]
        board.tally[TROUBLED] += 1
    elif borne < FULL and at >= 0:
        board.tally[TROUBLED] -= 1
        last = board.troubled[board.tally[TROUBLED]]
        board.troubled[at], board.troubled_at[last] = last, at
        board.troubled_at[link] = -1
    return float(cost)
