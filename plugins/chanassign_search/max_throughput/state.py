"""Each link's channel, level and flow, and the radios that they take.

A move writes what it wants into `wanted`, after `touch`. `apply` then makes it so, and `undo` goes
back.
"""

from typing import NamedTuple

from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel
from chanassign_search.max_throughput.contention import Contention, set_time, start, stop
from chanassign_search.routing.lengths import RouteGraph, is_new, is_too_long
from chanassign_standard.kernels.by_reference import by_reference
from chanassign_standard.kernels.records import Record, Records
from chanassign_standard.kernels.rng import KernelRng

NONE = -1  # The channel of a link that is not built.


@by_reference
class Layout(NamedTuple):
    """Everything that the search knows and changes. A source sends its `demand_weight`."""

    sites: IntArray  # By link and end.
    interfaces: IntArray  # By link and end.
    pair: IntArray  # By link: the same number for all ways to join two sites.
    first: IntArray  # By site: where its links start in `incident`.
    incident: IntArray
    is_gateway: BoolArray
    radios: IntArray  # By interface.
    dishes: BoolArray  # By interface.
    locked: BoolArray  # By link: it stays built with no flow.
    top_rate_index: IntArray  # By link and channel, or −1.
    may_slow: bool  # A link may run below that.
    time_per_flow: FloatArray  # By link and level; infinite where the level is not allowed.
    power: FloatArray  # By link and level.
    sensitivity: FloatArray  # By link and level.
    scans: Records  # By link, level and channel, as `scan_effects` returns them.
    choice_cost: FloatArray  # By link and channel; the last column is for not being built.
    routes: RouteGraph
    most_hops: int  # Or 0, for no limit.
    # What the search changes:
    rivals: Contention
    now: Records  # By link: its `channel`, `level` and `flow` from its first end.
    flow: FloatArray  # A copy of those flows.
    wanted: Records  # The same, as a move would have them.
    before: Records  # The same, as they were before it.
    touched: IntArray  # The first `counts.touched` count.
    is_touched: BoolArray
    path: IntArray  # Room for the links from a site to a gateway.
    links_on: IntArray  # By interface and channel.
    channels_at: IntArray  # By interface.
    ways_built: IntArray  # By pair.
    counts: Record  # Links `touched`, and `breaches` of the limits on radios, dishes and pairs.
    totals: Record  # The summed `fees`, and the summed `time` of all links.
    rng: KernelRng


@kernel(inline=True)
def touch(layout: Layout, link: int) -> None:
    """Note that a move is about to change a link."""
    if not layout.is_touched[link]:
        layout.is_touched[link], layout.touched[layout.counts.touched] = True, link
        layout.counts.touched += 1
        _copy(layout.now[link], layout.before[link])


@kernel(brief=True)
def begin(layout: Layout) -> bool:
    """Make the first changes, from nothing. Return false if the radios do not allow them."""
    allowed = apply(layout)
    finish(layout)
    return allowed


@kernel(part=True)
def apply(layout: Layout) -> bool:
    """Make the wanted changes. If the radios do not allow them, make none and return false."""
    touched = layout.touched[: layout.counts.touched]
    for link in touched:
        _move_radios(layout, link, layout.now[link].channel, layout.wanted[link].channel)
    if layout.counts.breaches:
        for link in touched:
            _move_radios(layout, link, layout.wanted[link].channel, layout.now[link].channel)
        return False
    for link in touched:
        _settle(layout, link)
    return True


@kernel(part=True)
def makes_long_route(layout: Layout) -> bool:
    """Say whether a move that was applied breaks the limit on hops."""
    for link in layout.touched[: layout.counts.touched * (layout.most_hops > 0)]:
        started = is_new(layout.flow[link], layout.before[link].flow)
        if started and is_too_long(layout.routes, layout.flow, link, layout.most_hops):
            return True
    return False


@kernel(part=True)
def undo(layout: Layout) -> None:
    """Take back a move that was applied."""
    for link in layout.touched[: layout.counts.touched]:
        _copy(layout.before[link], layout.wanted[link])
    apply(layout)


@kernel(part=True)
def finish(layout: Layout) -> None:
    """End a move, and forget whatever it wanted and did not get."""
    for link in layout.touched[: layout.counts.touched]:
        layout.is_touched[link] = False
        _copy(layout.now[link], layout.wanted[link])
    layout.counts.touched = 0


@kernel(inline=True)
def _copy(source: Record, target: Record) -> None:
    target.channel, target.rate_index, target.flow = source.channel, source.rate_index, source.flow


@kernel(part=True)
def _move_radios(layout: Layout, link: int, old: int, new: int) -> None:
    for channel, step in ((old, -1), (new, 1)):
        if old != new and channel != NONE:
            layout.counts.breaches += _step(layout.ways_built, layout.pair[link], step, 1)
            for at in layout.interfaces[link]:
                shared = _step(layout.links_on[at], channel, step, 1)
                if shared:
                    layout.counts.breaches += shared * layout.dishes[at]
                else:  # It is the first link on that channel there, or the last.
                    layout.counts.breaches += _step(layout.channels_at, at, step, layout.radios[at])


@kernel(inline=True)
def _step(counts: IntArray, at: int, step: int, most: int) -> int:
    """Change a count by one, and return the change in how far it is above `most`."""
    counts[at] += step
    return step if max(counts[at], counts[at] - step) > most else 0


@kernel(inline=True)
def _settle(layout: Layout, link: int) -> None:
    rivals, now, wanted = layout.rivals, layout.now[link], layout.wanted[link]
    layout.totals.fees += (
        layout.choice_cost[link, wanted.channel] - layout.choice_cost[link, now.channel]
    )
    layout.totals.time -= rivals.time[link]
    stays = now.flow != 0 and wanted.flow != 0
    stays &= now.channel == wanted.channel and now.rate_index == wanted.rate_index
    if now.flow and not stays:
        stop(rivals, link)
    if wanted.flow and not stays:
        rivals.power[link] = layout.power[link, wanted.rate_index]
        rivals.sensitivity[link] = layout.sensitivity[link, wanted.rate_index]
        if len(layout.scans):
            effect = layout.scans[link, wanted.rate_index, wanted.channel]
            rivals.power[link] *= effect.power
            rivals.sensitivity[link] *= effect.sensitivity
            rivals.crowding[link] = 1 / effect.free
        start(rivals, link, wanted.channel)
    if wanted.flow and not (stays and now.flow == wanted.flow):
        set_time(rivals, link, abs(wanted.flow) * layout.time_per_flow[link, wanted.rate_index])
    layout.totals.time += rivals.time[link]
    _copy(wanted, now)
    layout.flow[link] = now.flow
