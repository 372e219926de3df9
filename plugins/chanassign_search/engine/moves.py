"""The moves of the search. Each is given `slack`, the rise in cost that it may cause.

A move lists the links that it changes, with their new levels. `_try_changes` takes those off their
channels and puts each on its cheapest; if that costs more than the slack, `_undo_changes` puts them
back. A link's level follows its flow, and an idle link closes.
"""

from typing import NamedTuple

from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel
from chanassign_search.engine.channel_state import (
    NONE,
    ChannelState,
    assign,
    cheapest_channel,
    unassign,
)
from chanassign_search.engine.detours import (
    Detour,
    carry,
    draw_crossing,
    finish,
    narrow,
    open_crossing,
)
from chanassign_search.routing.flows import TINY, set_open
from chanassign_standard.kernel_records import Records, new_records
from chanassign_standard.kernel_rng import below, uniform

_SLOWING = 0.4  # The chance that taking flow off a link slows it, and does not close it.
_MOST_OPENED, _MOST_LOOKS, _MOST_DRAWS = 3, 4, 24  # Links, in search of a detour.


class Search(NamedTuple):
    """Everything that the search changes, and the prices that steer it."""

    channels: ChannelState
    detour: Detour
    capacity: FloatArray  # By level, in the units of the flows.
    usable: BoolArray  # By link and level.
    lowest: IntArray  # By link: its lowest level.
    price: FloatArray  # By link and level: the cost of being in the plan at all.
    changes: Records  # What the present move changes.


def new_changes(links: int) -> Records:
    """Return room for a change to every link."""
    return new_records(links, "link", "level", "old_level", "old_channel")


@kernel(inline=True)
def retune(channels: ChannelState, link: int, slack: float) -> None:
    """Move a link to another channel."""
    old, level = channels.channel[link], channels.level[link]
    new = cheapest_channel(channels, link, level, slack + unassign(channels, link), old)
    assign(channels, link, level, old if new == NONE else new)


@kernel(inline=True)
def turn_array(search: Search, link: int, slack: float) -> None:
    """Mount the array at one end of a link at another of its bearings."""
    channels, flows, loads = search.channels, search.detour.flows, search.channels.loads
    end = below(channels.rng, 2)
    site, vertex = flows.sites[link, end], flows.ends[link, end]
    if loads.offered[site] == 1:
        return
    count = 0
    for other in flows.incident[flows.first[vertex] :][: flows.open_count[vertex]]:
        here = flows.sites[other, 0] == site or flows.sites[other, 1] == site
        if here and not _is_listed(search, count, other):  # One between gateways comes twice.
            count = _list_change(search, count, other, channels.level[other])
    old = loads.turn[site]
    turns = loads.offered[site]
    loads.turn[site] = (old + 1 + below(channels.rng, turns - 1)) % turns
    if not _try_changes(search, count, slack):
        loads.turn[site] = old
        _undo_changes(search, count)


@kernel(inline=True)
def relieve(search: Search, link: int, slack: float) -> None:
    """Close a link, or take enough flow off it to run at a lower level."""
    channels, detour, flows = search.channels, search.detour, search.detour.flows
    lowest, level = search.lowest[link], channels.level[link]
    if level > lowest and (flows.locked[link] or uniform(channels.rng) < _SLOWING):
        limit = search.capacity[lowest + below(channels.rng, level - lowest)]
    elif flows.locked[link]:
        return
    else:
        limit = 0.0
    count = _list_change(search, 0, link, NONE)
    slack += unassign(channels, link) + search.price[link, level]
    narrow(detour, link, limit)
    kept = _reroute(search, slack)
    for other in detour.touched[: detour.counters.touched * kept]:
        if abs(flows.flow[other]) < TINY and not flows.sticky[other]:
            flows.flow[other] = 0.0
            set_open(flows, other, False)
        new = level_for_flow(search, other) if flows.is_open[other] else NONE
        old = channels.level[other] if channels.channel[other] != NONE else NONE
        if new != old:
            slack += search.price[other, old] if old != NONE else 0.0
            slack -= search.price[other, new] if new != NONE else 0.0
            if other == link:
                search.changes[0].level = new
            else:
                count = _list_change(search, count, other, new)
    kept = kept and _try_changes(search, count, slack)
    if not kept:
        _undo_changes(search, count)
    finish(detour, kept)


@kernel(inline=True)
def _reroute(search: Search, slack: float) -> bool:
    """Find the flow a way, opening only links that some channel would take within the slack."""
    detour, opened, looked = search.detour, 0, 0
    while not carry(detour):
        crossing = -1
        for _ in range(_MOST_DRAWS * (opened < _MOST_OPENED)):
            crossing = draw_crossing(detour)
            if crossing >= 0:
                level, looked = search.lowest[crossing], looked + 1
                most = slack - search.price[crossing, level]
                if cheapest_channel(search.channels, crossing, level, most, NONE) != NONE:
                    break
                crossing = -1
                if looked >= _MOST_LOOKS:
                    break
        if crossing < 0 or not open_crossing(detour, crossing):
            return False
        opened += 1
    return True


@kernel(inline=True)
def level_for_flow(search: Search, link: int) -> int:
    """Return the lowest level that a link may use, and that carries its flow."""
    level, flow = search.lowest[link], abs(search.detour.flows.flow[link])
    while level < len(search.capacity) - 1 and (
        flow > search.capacity[level] + TINY or not search.usable[link, level]
    ):
        level += 1
    return int(level)


@kernel(inline=True)
def _list_change(search: Search, count: int, link: int, level: int) -> int:
    """Add to the `count` changes so far, and return their new number. Level `NONE` removes."""
    change, channels = search.changes[count], search.channels
    change.link, change.level = link, level
    change.old_level, change.old_channel = channels.level[link], channels.channel[link]
    return count + 1


@kernel(inline=True)
def _is_listed(search: Search, count: int, link: int) -> bool:
    listed = False
    for change in search.changes[:count]:
        listed |= change.link == link
    return listed


@kernel(inline=True)
def _try_changes(search: Search, count: int, slack: float) -> bool:
    """Make the listed changes, and say whether `slack` paid for them."""
    channels = search.channels
    for change in search.changes[:count]:
        if channels.channel[change.link] != NONE:
            slack += unassign(channels, change.link)
    for change in search.changes[:count]:
        if change.level != NONE:
            channel = cheapest_channel(channels, change.link, change.level, slack, NONE)
            if channel == NONE:
                return False
            slack -= assign(channels, change.link, change.level, channel)
    return slack >= 0


@kernel(inline=True)
def _undo_changes(search: Search, count: int) -> None:
    channels = search.channels
    for change in search.changes[:count]:
        if channels.channel[change.link] != NONE:
            unassign(channels, change.link)
    for change in search.changes[:count]:
        if change.old_channel != NONE:
            assign(channels, change.link, change.old_level, change.old_channel)
