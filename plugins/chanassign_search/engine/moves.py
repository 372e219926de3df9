"""The annealing loop of the joint search, over a fixed number of channels.

The flow is whole after every move; only interference may be wrong. A move retunes a link, turns
an array, or takes flow off a link. A link's rate follows its flow, and an idle link closes. Every
link that a move changes is lifted off the board and placed again on its cheapest channel.

Most moves start at a troubled link or at one in its way, so the work goes where the trouble is.
"""

from typing import NamedTuple

import numpy as np

from chanassign.toolkit import FloatArray, IntArray, kernel
from chanassign_search.engine.channel_state import (
    CHANNELS,
    TROUBLED,
    WORK,
    Board,
    cheapest_channel,
    lift,
    place,
)
from chanassign_search.engine.detours import TOUCHED, VISITS, Detour, finish, reroute
from chanassign_search.engine.loads import mutual
from chanassign_search.routing.flows import TINY, set_open
from chanassign_standard.kernel_rng import allowance, below, uniform

# Tuned on generated networks with seeds from 1000. The benchmarks use seeds below that.
# Each chance applies when those before it in its group were not taken.
_ANYWHERE = 0.12  # Where a move starts: at any link,
_ITSELF = 0.26  # at a troubled link,
_OWN_CHANNEL = 0.17  # or at one in its way on its own channel. Else, on another channel.
_RETUNING = 0.4  # What a move does: retune,
_TURNING = 0.55  # turn an array,
_SLOWING = 0.4  # or slow the link. Else, close it.
_CALM = 0.3  # The share of the temperature that applies away from trouble.
_WEIGHING_PERIOD, _WEIGHT_STEP, _FORGETTING = 20_000, 0.17, 0.007


class State(NamedTuple):
    """Everything that the search changes, and the prices that steer it."""

    board: Board
    detour: Detour
    capacity: FloatArray  # By level, in units of what one source sends.
    lowest: IntArray  # By link: its lowest level.
    price: FloatArray  # By link and level: the cost of being in the plan at all.
    changes: IntArray  # Scratch rows: link, new level, old level, old channel.


@kernel()
def anneal(state: State, temperature: float, work: int, until_valid: bool) -> int:
    """Make moves until the work is done, or the plan is valid. Return the work spent."""
    board, rng = state.board, state.board.rng
    board.tally[WORK] = state.detour.tally[VISITS] = spent = 0
    weighed = 0
    while spent < work and (board.tally[TROUBLED] or not until_valid):
        link, near_trouble = _pick(board)
        slack = allowance(rng, temperature if near_trouble else temperature * _CALM)
        if uniform(rng) < _RETUNING:
            _retune(board, link, slack)
        elif board.loads.turning and uniform(rng) < _TURNING:
            _turn(state, link, slack)
        else:
            _relieve(state, link, slack)
        board.tally[WORK] += 10
        spent = board.tally[WORK] + state.detour.tally[VISITS]
        if spent - weighed > _WEIGHING_PERIOD:
            weighed = spent
            _weigh_trouble(board)
    return int(spent)


@kernel()
def enter(state: State, links: IntArray, channels: IntArray) -> None:
    """Put links in the plan: on the given channel where that is allowed, else on the cheapest."""
    board = state.board
    for link in links:
        set_open(state.detour.flows, link, True)
    for at in range(len(links)):
        level = _level_for_flow(state, links[at])
        if channels[at] >= 0 and np.isfinite(board.fee[links[at], level, channels[at]]):
            place(board, links[at], level, channels[at])
    for link in links:
        if board.channel[link] < 0:
            level = _level_for_flow(state, link)
            place(board, link, level, cheapest_channel(board, link, level, np.inf, -1))


@kernel()
def drop_channel(board: Board, dropped: int) -> None:
    """Move the last channel's links to `dropped`, and spread that one's over the others."""
    last = board.tally[CHANNELS] - 1
    evicted = board.size[dropped]
    while board.size[dropped]:
        lift(board, board.members[dropped, board.size[dropped] - 1])
    for at in range(evicted):  # Parked beyond the end of the last channel's members.
        board.members[last, len(board.channel) - 1 - at] = board.members[dropped, at]
    while board.size[last]:
        link = board.members[last, 0]
        lift(board, link)
        place(board, link, board.level[link], dropped)
    board.tally[CHANNELS] = last
    for link in board.members[last, len(board.channel) - evicted :]:
        level = board.level[link]
        place(board, link, level, cheapest_channel(board, link, level, np.inf, -1))


@kernel(inline=True)
def _weigh_trouble(board: Board) -> None:
    """Make lasting trouble cost more, so that the search moves it to where it can be solved."""
    for link in range(len(board.weight)):
        board.weight[link] += _FORGETTING * (1.0 - board.weight[link])
    for link in board.troubled[: board.tally[TROUBLED]]:
        board.weight[link] += _WEIGHT_STEP


@kernel(inline=True)
def _pick(board: Board) -> tuple[int, bool]:
    """Return a link in the plan, and whether it was chosen for being at or near trouble."""
    rng, choice = board.rng, uniform(board.rng)
    if board.tally[TROUBLED] == 0 or choice < _ANYWHERE:
        link = below(rng, len(board.channel))
        while board.channel[link] < 0:
            link = below(rng, len(board.channel))
        return link, False
    link = board.troubled[below(rng, board.tally[TROUBLED])]
    if uniform(rng) < _ITSELF:
        return link, True
    own = uniform(rng) < _OWN_CHANNEL
    channel = board.channel[link] if own else below(rng, board.tally[CHANNELS])
    chosen, heaviest = link, 0.0
    for other in board.members[channel, : board.size[channel]]:
        taken, given = mutual(board.loads, link, other)
        weight = (taken + given) * uniform(rng)
        if other != link and weight > heaviest:
            chosen, heaviest = other, weight
    board.tally[WORK] += board.size[channel]
    return chosen, True


@kernel(inline=True)
def _retune(board: Board, link: int, slack: float) -> None:
    old, level = board.channel[link], board.level[link]
    new = cheapest_channel(board, link, level, slack + lift(board, link), old)
    place(board, link, level, old if new < 0 else new)


@kernel(inline=True)
def _turn(state: State, link: int, slack: float) -> None:
    board, flows = state.board, state.detour.flows
    end = below(board.rng, 2)
    site, vertex = flows.sites[link, end], flows.ends[link, end]
    if board.loads.offered[site] == 1:
        return
    count = 0
    for other in flows.incident[flows.first[vertex] :][: flows.open_count[vertex]]:
        here = flows.sites[other, 0] == site or flows.sites[other, 1] == site
        # A link between two gateways is listed twice at the sink.
        if here and other not in state.changes[:count, 0]:
            state.changes[count, 0], state.changes[count, 1] = other, board.level[other]
            count += 1
    old = board.loads.turn[site]
    board.loads.turn[site] = (old + 1 + below(board.rng, board.loads.offered[site] - 1)) % (
        board.loads.offered[site]
    )
    if not _try_changes(state, count, slack):
        board.loads.turn[site] = old
        _undo_changes(state, count)


@kernel(inline=True)
def _relieve(state: State, link: int, slack: float) -> None:
    """Close a link, or take enough flow off it to run at a lower level."""
    board, detour, flows = state.board, state.detour, state.detour.flows
    lowest, level = state.lowest[link], board.level[link]
    if level > lowest and (flows.locked[link] or uniform(board.rng) < _SLOWING):
        limit = state.capacity[lowest + below(board.rng, level - lowest)]
    elif flows.locked[link]:
        return
    else:
        limit = 0.0
    if not reroute(detour, link, limit):
        finish(detour, False)
        return

    count = 0
    for other in detour.touched[: detour.tally[TOUCHED]]:
        if abs(flows.flow[other]) < TINY and not flows.sticky[other]:
            flows.flow[other] = 0.0
            set_open(flows, other, False)
        new = _level_for_flow(state, other) if flows.is_open[other] else -1
        old = board.level[other] if board.channel[other] >= 0 else -1
        if new != old:
            slack += state.price[other, old] if old >= 0 else 0.0
            slack -= state.price[other, new] if new >= 0 else 0.0
            state.changes[count, 0], state.changes[count, 1] = other, new
            count += 1
    kept = _try_changes(state, count, slack)
    if not kept:
        _undo_changes(state, count)
    finish(detour, kept)


@kernel(inline=True)
def _level_for_flow(state: State, link: int) -> int:
    level, flow = state.lowest[link], abs(state.detour.flows.flow[link])
    while level < len(state.capacity) - 1 and flow > state.capacity[level] + TINY:
        level += 1
    return int(level)


@kernel(inline=True)
def _try_changes(state: State, count: int, slack: float) -> bool:
    """Give each listed link its new level, or none if −1. Say whether `slack` paid for it."""
    board, changes = state.board, state.changes
    for row in range(count):
        link = changes[row, 0]
        changes[row, 2], changes[row, 3] = board.level[link], board.channel[link]
        if board.channel[link] >= 0:
            slack += lift(board, link)
    for row in range(count):
        link, level = changes[row, 0], changes[row, 1]
        if level >= 0:
            channel = cheapest_channel(board, link, level, slack, -1)
            if channel < 0:
                return False
            slack -= place(board, link, level, channel)
    return slack >= 0


@kernel(inline=True)
def _undo_changes(state: State, count: int) -> None:
    board, changes = state.board, state.changes
    for row in range(count):
        if board.channel[changes[row, 0]] >= 0:
            lift(board, changes[row, 0])
    for row in range(count):
        if changes[row, 3] >= 0:
            place(board, changes[row, 0], changes[row, 2], changes[row, 3])
