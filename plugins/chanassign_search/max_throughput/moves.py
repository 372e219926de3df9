"""The moves of the search. Each proposes changes to `layout.wanted`, or returns false."""

import numpy as np

from chanassign.toolkit import kernel
from chanassign_search.max_throughput.state import NONE, Layout, touch
from chanassign_standard.kernels.rng import below, uniform

_TINY = 1e-9  # Of a link's flow. Less than this is rounding.
_MOST_PATHS = 6  # Along which one move takes flow away.
_LARGEST_GROUP = 200  # Of links that change their channel together.
_WHOLE_RADIO = 0.15  # The chance that a link takes along those on its radio, though it need not.
_NOISE = 0.3  # Of a channel's crowding, when the least crowded one is chosen.


@kernel(part=True)
def reroute(layout: Layout, link: int, share: float) -> bool:
    """Take a share of a link's flow off its way to a gateway, and send it by another link."""
    site = layout.sites[link, 0 if layout.now[link].flow > 0 else 1]
    other = layout.incident[
        layout.first[site] + below(layout.rng, layout.first[site + 1] - layout.first[site])
    ]
    if other == link or _outflow(layout, other, site) < 0:
        return False
    amount, moved = abs(layout.now[link].flow) * share, 0.0
    for _ in range(_MOST_PATHS):
        if moved < amount * (1 - _TINY):
            moved += _take_off(layout, link, site, amount - moved)
    if not _send(layout, other, site, moved):
        return False
    for each in layout.touched[: layout.counts.touched]:
        wanted = layout.wanted[each]
        if abs(wanted.flow) < _TINY * abs(layout.now[each].flow):
            wanted.flow, wanted.channel = 0.0, wanted.channel if layout.locked[each] else NONE
    if layout.wanted[other].channel != NONE:
        return True
    return _tune(layout, other, _least_crowded(layout, other, link))


@kernel(part=True)
def retune(layout: Layout, link: int, channel: int) -> bool:
    """Move a link to a channel, with the links that must come along or trade places with it."""
    old, done = layout.now[link].channel, 0
    touch(layout, link)
    while done < layout.counts.touched < _LARGEST_GROUP:
        each = layout.touched[done]
        own = layout.now[each].channel
        new = channel + old - own
        if not _tune(layout, each, new):
            return False
        for end in range(2):
            at, site = layout.interfaces[each, end], layout.sites[each, end]
            full = layout.channels_at[at] >= layout.radios[at] and not layout.links_on[at, new]
            if layout.dishes[at] or full or (done == 0 and uniform(layout.rng) < _WHOLE_RADIO):
                for other in layout.incident[layout.first[site] : layout.first[site + 1]]:
                    here = layout.interfaces[other, 0] == at or layout.interfaces[other, 1] == at
                    if here and layout.now[other].channel == (new if layout.dishes[at] else own):
                        touch(layout, other)
        done += 1
    return bool(done == layout.counts.touched and channel != old)


@kernel(inline=True)
def change_rate(layout: Layout, link: int) -> bool:
    """Run a link one rate faster or slower."""
    touch(layout, link)
    wanted = layout.wanted[link]
    wanted.rate_index += 2 * below(layout.rng, 2) - 1
    if not 0 <= wanted.rate_index <= layout.top_rate_index[link, wanted.channel]:
        return False
    return bool(layout.time_per_flow[link, wanted.rate_index] < np.inf)


@kernel(inline=True)
def _outflow(layout: Layout, link: int, site: int) -> float:
    flow = layout.wanted[link].flow
    return float(flow if layout.sites[link, 0] == site else -flow)


@kernel(part=True)
def _next_link(layout: Layout, site: int) -> int:
    """Draw one of the links by which traffic leaves a site, in proportion to their flows; or −1."""
    chosen, total = NONE, 0.0
    layout.rivals.counters.work += layout.first[site + 1] - layout.first[site]
    for link in layout.incident[layout.first[site] : layout.first[site + 1]]:
        flow = _outflow(layout, link, site)
        if flow > 0:
            total += flow
            if chosen == NONE or uniform(layout.rng) * total < flow:
                chosen = link
    return chosen


@kernel(part=True)
def _take_off(layout: Layout, link: int, site: int, most: float) -> float:
    """Take as much flow as one path to a gateway has, up to `most`, and return how much."""
    path, length, at = layout.path, 0, site
    while link != NONE and length < len(path):
        for earlier in path[:length]:
            if earlier == link:  # Split flows can form a circle.
                return 0.0
        path[length], most = link, min(most, _outflow(layout, link, at))
        at, length = layout.sites[link, 0] + layout.sites[link, 1] - at, length + 1
        link = NONE if layout.is_gateway[at] else _next_link(layout, at)
    if not layout.is_gateway[at] or most <= 0:
        return 0.0
    for each in path[:length]:
        touch(layout, each)
        left = abs(layout.wanted[each].flow) - most
        layout.wanted[each].flow = np.sign(layout.wanted[each].flow) * left * (left > _TINY * most)
    return most


@kernel(part=True)
def _send(layout: Layout, link: int, origin: int, amount: float) -> bool:
    """Send flow along a link, and on as other traffic went. False if it comes back, or is stuck."""
    at = origin
    for _ in range(len(layout.path)):
        touch(layout, link)
        layout.wanted[link].flow += amount if layout.sites[link, 0] == at else -amount
        at = layout.sites[link, 0] + layout.sites[link, 1] - at
        if layout.is_gateway[at] or at == origin:
            break
        link = _onward(layout, at)
        if link == NONE:
            break
    return bool(layout.is_gateway[at] and amount > 0)


@kernel(inline=True)
def _onward(layout: Layout, site: int) -> int:
    """A relay that has no traffic, or has just lost it, may use any link that is built."""
    link = _next_link(layout, site)
    if link == NONE:
        for each in layout.incident[layout.first[site] : layout.first[site + 1]]:
            if layout.now[each].channel != NONE and _outflow(layout, each, site) == 0:
                link = each
    return link


@kernel(part=True)
def _least_crowded(layout: Layout, link: int, instead_of: int) -> int:
    """Return a channel that both ends can have, on which little would take turns with a link."""
    rivals, best, least = layout.rivals, NONE, np.inf
    freed = layout.now[instead_of].channel if layout.wanted[instead_of].channel == NONE else NONE
    for channel in range(len(rivals.size)):
        possible = layout.top_rate_index[link, channel] >= 0
        for at in layout.interfaces[link]:
            leaves = freed != NONE and (
                layout.interfaces[instead_of, 0] == at or layout.interfaces[instead_of, 1] == at
            )
            links = layout.links_on[at, channel] - (leaves and channel == freed)
            spare = (
                layout.radios[at]
                - layout.channels_at[at]
                + (leaves and layout.links_on[at, freed] == 1)
            )
            possible &= not layout.dishes[at] if links else spare > 0
        if possible:
            crowding = 0.0
            rivals.counters.work += 1 + rivals.size[channel]
            for other in rivals.members[channel, : rivals.size[channel]]:
                load = max(rivals.load[link, other], rivals.load[other, link])
                crowding += min(load, 1.0) * rivals.airtime[other] * (other != instead_of)
            crowding = (crowding + _TINY) * (1 + _NOISE * uniform(layout.rng))
            if crowding < least:
                best, least = channel, crowding
    return best


@kernel(inline=True)
def _tune(layout: Layout, link: int, channel: int) -> bool:
    """Put a link on a channel: at its best level there, or at its own if links may be slowed."""
    wanted, top = layout.wanted[link], layout.top_rate_index[link, channel]
    keeps = (
        layout.may_slow
        and wanted.rate_index < top
        and layout.time_per_flow[link, wanted.rate_index] < np.inf
    )
    wanted.channel, wanted.rate_index = channel, wanted.rate_index if keeps else top
    return bool(channel != NONE and top >= 0)
