"""Choose among the valid ways to lay a plan on a real band, by annealing.

In order of weight: change nothing that is installed, avoid indoor-only channels, keep the radios
at one site off adjacent channels, avoid weather radar and then DFS, and use few channels. A move
retunes one link, or lets two groups of links trade channels.
Groups stay on their rows of the board; `label` says which channel a row is.
"""

from typing import NamedTuple

import attrs
import numpy as np

from chanassign import Context, Draft
from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel
from chanassign_search.engine.channel_state import TROUBLED, Board, lift, new_board, place
from chanassign_search.engine.loads import new_loads
from chanassign_search.engine.rounds import holds
from chanassign_search.fit.rules import Rules, drawback
from chanassign_standard.kernel_rng import allowance, below, new_rng, uniform

_CHANGE, _ADJACENT, _CHANNEL = 100.0, 1.0, 0.01
_TEMPERATURES = np.geomspace(0.4, 0.001, 40)
_STEPS_PER_LINK = 300  # At each temperature.
_MOST_STEPS = 100_000


class _Layout(NamedTuple):
    board: Board
    label: IntArray  # By row of the board: a place in the band.
    fee: FloatArray  # By link and place in the band.
    adjacent: BoolArray  # By two places in the band.
    first: IntArray  # By link: where those that share a site with it start in `neighbors`.
    neighbors: IntArray


def spread(rules: Rules, draft: Draft, context: Context) -> Draft:
    """Return a valid draft on better channels of the band."""
    from scipy.sparse import csr_array

    band, count = rules.physics.radio.band, len(draft.pairs)
    numbers, level = np.array([each.number for each in band]), rules.levels(draft.rate_mbps)
    fixed = attrs.evolve(rules, rotate=False)
    loads = new_loads(fixed, draft.network, draft.pairs, level, context.rng)[0]
    fee = rules.terms(draft.network, draft.pairs, numbers).fee
    ends = csr_array((np.ones(2 * count), (np.arange(count).repeat(2), draft.pairs.ravel())))
    sharing = ends @ ends.T
    layout = _Layout(
        board=new_board(loads, np.zeros(fee.shape), new_rng(context.rng)),
        label=np.arange(len(band)),
        fee=_CHANGE * fee[np.arange(count), level] + np.array([*map(drawback, band)]),
        adjacent=np.array([[one.is_adjacent(other) for other in band] for one in band]),
        first=sharing.indptr.astype(np.int64),
        neighbors=sharing.indices.astype(np.int64),
    )
    _fill(layout.board, level, (draft.channel[:, None] == numbers).argmax(axis=1))

    best, gained, most_gained = draft, 0.0, 1e-9
    for temperature in _TEMPERATURES:
        if context.should_stop():
            break
        gained += _anneal(layout, temperature, min(_STEPS_PER_LINK * count, _MOST_STEPS))
        if gained > most_gained:
            channel = numbers[layout.label[layout.board.channel]]
            best, most_gained = attrs.evolve(draft, channel=channel), gained
    return best if holds(rules, best) else draft


@kernel()
def _fill(board: Board, level: IntArray, channel: IntArray) -> None:
    for link in range(len(level)):
        place(board, link, level[link], channel[link])


@kernel()
def _anneal(layout: _Layout, temperature: float, steps: int) -> float:
    """Return the fall in cost."""
    board, gained = layout.board, 0.0
    for _ in range(steps):
        link, row = below(board.rng, len(board.channel)), below(board.rng, len(layout.label))
        slack = allowance(board.rng, temperature)
        if row != board.channel[link] and uniform(board.rng) < 0.2:
            gained += _trade(layout, board.channel[link], row, slack)
        elif row != board.channel[link]:
            gained += _retune(layout, link, row, slack)
    return gained


@kernel(inline=True)
def _retune(layout: _Layout, link: int, row: int, slack: float) -> float:
    board = layout.board
    old, level, troubled = board.channel[link], board.level[link], board.tally[TROUBLED]
    gain = _cost(layout, link, old) - _cost(layout, link, row)
    gain += _CHANNEL * (int(board.size[old] == 1) - int(board.size[row] == 0))
    if gain < -slack:
        return 0.0
    lift(board, link)
    place(board, link, level, row)
    if board.tally[TROUBLED] <= troubled:
        return gain
    lift(board, link)
    place(board, link, level, old)
    return 0.0


@kernel(inline=True)
def _trade(layout: _Layout, one: int, other: int, slack: float) -> float:
    label = layout.label
    gain = _cost_of_row(layout, one) + _cost_of_row(layout, other)
    label[one], label[other] = label[other], label[one]
    gain -= _cost_of_row(layout, one) + _cost_of_row(layout, other)
    if gain >= -slack:
        return gain
    label[one], label[other] = label[other], label[one]
    return 0.0


@kernel(inline=True)
def _cost_of_row(layout: _Layout, row: int) -> float:
    cost = 0.0
    for link in layout.board.members[row, : layout.board.size[row]]:
        cost += _cost(layout, link, row)
    return cost


@kernel(inline=True)
def _cost(layout: _Layout, link: int, row: int) -> float:
    label = layout.label[row]
    cost = layout.fee[link, label]
    for other in layout.neighbors[layout.first[link] : layout.first[link + 1]]:
        if other != link:
            cost += _ADJACENT * layout.adjacent[label, layout.label[layout.board.channel[other]]]
    return float(cost)
