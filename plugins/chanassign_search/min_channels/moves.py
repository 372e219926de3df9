"""The moves of the search.

A move only proposes: it lists the links that it changes, with their new levels. `settle` then takes
those off their channels and puts each on its cheapest. If that costs more than the *slack*, the
rise in cost that the move may cause, it undoes everything. A link's level follows its flow, and an
idle link closes.
"""

from typing import NamedTuple

import numpy as np

from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel
from chanassign_search.min_channels.arrays import BEFORE, IN_FORCE, copy_weights
from chanassign_search.min_channels.channel_state import (
    NONE,
    ChannelState,
    assign,
    cheapest_channel,
    rate_index_on,
    unassign,
)
from chanassign_search.min_channels.detours import (
    Detour,
    carry,
    draw_crossing,
    finish,
    narrow,
    open_crossing,
)
from chanassign_search.routing.flows import TINY, set_open
from chanassign_search.routing.lengths import RouteGraph, is_new, is_too_long
from chanassign_standard.kernels.by_reference import by_reference
from chanassign_standard.kernels.records import Record, Records, new_counters, new_records
from chanassign_standard.kernels.rng import below, uniform

_SLOWING = 0.4  # The chance that taking flow off a link slows it, and does not close it.
_MOST_OPENED, _MOST_LOOKS, _MOST_DRAWS = 3, 4, 24  # Links, in search of a detour.


@by_reference
class Move(NamedTuple):
    """What is proposed, and what it would replace."""

    changes: Records
    # Changes `listed`; a channel to `avoid`, or the `only` one; a turned `site`'s `old_turn`.
    terms: Record


@by_reference
class Search(NamedTuple):
    """Everything that the search changes, and the prices that steer it."""

    channels: ChannelState
    detour: Detour
    capacity: FloatArray  # By level, in the units of the flows.
    usable: BoolArray  # By link and level.
    lowest: IntArray  # By link: its lowest level.
    price: FloatArray  # By link and level: the cost of being in the plan at all.
    hop_price: FloatArray  # By link: the cost of each unit of flow over it.
    routes: RouteGraph
    most_hops: int  # For any route that a move makes.
    move: Move
    turns: IntArray | None  # By site: how many bearings it is offered. `None` if none may turn.


def new_move(links: int) -> Move:
    """Return room for a change to every link."""
    return Move(
        new_records(links, "link", "rate_index", "old_rate_index", "old_channel"),
        new_counters(listed=0, avoid=NONE, only=NONE, site=NONE, old_turn=0),
    )


@kernel(inline=True)
def retune(move: Move, channels: ChannelState, link: int) -> None:
    """Move a link to another channel."""
    _propose(move, channels, link, channels.rate_index[link])
    move.terms.avoid = channels.channel[link]


@kernel(inline=True)
def resteer(move: Move, channels: ChannelState, link: int) -> None:
    """Have a link join its own channel again, which gives its arrays new weights."""
    _propose(move, channels, link, channels.rate_index[link])
    move.terms.only = channels.channel[link]


@kernel(part=True)
def turn_array(search: Search, link: int) -> None:
    """Mount the array at one end of a link at another of its bearings."""
    channels, flows, move = search.channels, search.detour.flows, search.move
    end, turn = below(channels.rng, 2), channels.loads.turn
    site, vertex = flows.sites[link, end], flows.ends[link, end]
    turns = channels.loads.offered[site]
    if turns == 1:
        return
    for other in flows.incident[flows.first[vertex] :][: flows.open_count[vertex]]:
        here = flows.sites[other, 0] == site or flows.sites[other, 1] == site
        here &= other < len(channels.channel)  # It is no cable.
        if here and not _is_listed(move, other):  # One between gateways comes twice.
            _propose(move, channels, other, channels.rate_index[other])
    move.terms.site, move.terms.old_turn = site, turn[site]
    turn[site] = (turn[site] + 1 + below(channels.rng, turns - 1)) % turns


@kernel(part=True)
def reroute_flow(search: Search, link: int, slack: float) -> float:
    """Close a link, or take enough flow off it for a lower level. Return the slack that is left."""
    channels, detour, flows, move = search.channels, search.detour, search.detour.flows, search.move
    lowest, rate_index = search.lowest[link], channels.rate_index[link]
    if rate_index > lowest and (flows.locked[link] or uniform(channels.rng) < _SLOWING):
        limit = search.capacity[lowest + below(channels.rng, rate_index - lowest)]
    elif flows.locked[link]:
        return slack
    else:
        limit = 0.0
    _propose(move, channels, link, NONE)
    slack += unassign(channels, link) + search.price[link, rate_index]
    narrow(detour, link, limit)

    # Open only links that some channel would take. Most would not, and asking is cheap.
    looked, saved = 0, search.hop_price[link] * (abs(detour.old_flow[link]) - limit)
    for opened in range(_MOST_OPENED + 1):
        if carry(detour):
            break
        crossing = NONE
        for _ in range(_MOST_DRAWS * (opened < _MOST_OPENED)):
            drawn = draw_crossing(detour)
            if drawn >= 0:
                rate_index, looked = search.lowest[drawn], looked + 1
                most = slack + saved - search.price[drawn, rate_index]
                if cheapest_channel(channels, drawn, rate_index, most, NONE, NONE) != NONE:
                    crossing = drawn
                if crossing != NONE or looked >= _MOST_LOOKS:
                    break
        if crossing == NONE or not open_crossing(detour, crossing):
            return -np.inf

    for other in detour.touched[: detour.counters.touched]:
        if other >= len(channels.channel):  # A cable.
            continue
        if abs(flows.flow[other]) < TINY and not flows.sticky[other]:
            flows.flow[other] = 0.0
            set_open(flows, other, False)
        slack -= search.hop_price[other] * (abs(flows.flow[other]) - abs(detour.old_flow[other]))
        new = rate_index_for_flow(search, other) if flows.is_open[other] else NONE
        old = channels.rate_index[other] if channels.channel[other] != NONE else NONE
        stays = (
            new != NONE
            and old != NONE
            and rate_index_on(channels, other, new, channels.channel[other]) == old
        )
        if not stays and (new != NONE or old != NONE):
            slack += search.price[other, old] if old != NONE else 0.0
            slack -= search.price[other, new] if new != NONE else 0.0
            if other == link:
                move.changes[0].rate_index = new
            else:
                _propose(move, channels, other, new)
    return -np.inf if _makes_long_route(search) else float(slack)


@kernel(part=True)
def _makes_long_route(search: Search) -> bool:
    detour, flow = search.detour, search.detour.flows.flow
    for link in detour.touched[: detour.counters.touched]:
        if is_new(flow[link], detour.old_flow[link]) and is_too_long(
            search.routes, flow, link, search.most_hops
        ):
            return True
    return False


@kernel(part=True)
def accept_or_undo(move: Move, channels: ChannelState, detour: Detour, slack: float) -> None:
    """Make the proposed changes if `slack` pays for them, and otherwise undo the move."""
    terms, changes = move.terms, move.changes[: move.terms.listed]
    for undoing in (False, True):  # One loop for both, which halves the code to compile.
        for change in changes:
            if channels.channel[change.link] != NONE:
                gain = unassign(channels, change.link)
                slack += gain if slack > -np.inf else 0.0
        if undoing and terms.site != NONE:
            channels.loads.turn[terms.site] = terms.old_turn
        for change in changes:
            link, rate_index, channel = change.link, change.old_rate_index, change.old_channel
            if undoing and channel != NONE:
                copy_weights(channels.loads.arrays, link, BEFORE, IN_FORCE)
            elif undoing or change.rate_index == NONE or slack == -np.inf:
                continue
            else:
                rate_index = change.rate_index
                channel = cheapest_channel(
                    channels, link, rate_index, slack, terms.avoid, terms.only
                )
                rate_index = (
                    rate_index
                    if channel == NONE
                    else rate_index_on(channels, link, rate_index, channel)
                )
            slack = (
                -np.inf if channel == NONE else slack - assign(channels, link, rate_index, channel)
            )
        if undoing or slack >= 0:
            finish(detour, not undoing)
            break
    terms.listed, terms.avoid, terms.only, terms.site = 0, NONE, NONE, NONE


@kernel(inline=True)
def rate_index_for_flow(search: Search, link: int) -> int:
    """Return the lowest level that a link may use, and that carries its flow."""
    rate_index, flow = search.lowest[link], abs(search.detour.flows.flow[link])
    while rate_index < len(search.capacity) - 1 and (
        flow > search.capacity[rate_index] + TINY or not search.usable[link, rate_index]
    ):
        rate_index += 1
    return int(rate_index)


@kernel(inline=True)
def _propose(move: Move, channels: ChannelState, link: int, rate_index: int) -> None:
    """Add a change. Level `NONE` removes the link."""
    change = move.changes[move.terms.listed]
    change.link, change.rate_index = link, rate_index
    change.old_rate_index, change.old_channel = channels.rate_index[link], channels.channel[link]
    copy_weights(channels.loads.arrays, link, IN_FORCE, BEFORE)
    move.terms.listed += 1


@kernel(inline=True)
def _is_listed(move: Move, link: int) -> bool:
    listed = False
    for change in move.changes[: move.terms.listed]:
        listed |= change.link == link
    return listed
