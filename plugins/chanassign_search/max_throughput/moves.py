"""The moves of the search: `reroute`, `retune` and `change_rate`.

A move calls `touch` on each link that it changes, and writes the changes to `state.proposed`. It
returns false if it turns out to be impossible. It need not clean up, nor check the limits on radios
and hops: the annealing loop does both. It must conserve the flow at every site.
"""

import numpy as np

from chanassign.toolkit import kernel
from chanassign_search.max_throughput.state import NONE, State, touch
from chanassign_standard.kernels.rng import below, uniform

_ROUNDING = 1e-9  # A smaller share of a link's flow is a rounding error.
_MAX_PATHS = 6  # The most paths from which one reroute takes flow.
_MAX_GROUP = 200  # A retune that draws in this many links is abandoned.
_WHOLE_RADIO_PROBABILITY = 0.15  # That a retuned link takes along its radio's links without need.
_CROWDING_NOISE = 0.3  # Each channel's crowding is raised by a random share, up to this.
_LEAST_CROWDING = 1e-9  # It is added to the crowding, so that noise also orders empty channels.


@kernel(part=True)
def reroute(state: State, link: int, share: float) -> bool:
    """Take a share of a link's flow off its routes, and send it over another link of its site."""
    site = state.sites[link, 0 if state.current[link].flow > 0 else 1]
    degree = state.first[site + 1] - state.first[site]
    other = state.incident[state.first[site] + below(state.rng, degree)]
    if other == link or _outflow(state, other, site) < 0:
        return False
    amount, moved = abs(state.current[link].flow) * share, 0.0
    for _ in range(_MAX_PATHS):
        if moved < amount * (1 - _ROUNDING):
            moved += _remove_flow(state, link, site, amount - moved)
    if not _send_flow(state, other, site, moved):
        return False
    _drop_idle_links(state)
    if state.proposed[other].channel != NONE:
        return True
    return _set_channel(state, other, _least_crowded_channel(state, other, link))


@kernel(part=True)
def retune(state: State, link: int, channel: int) -> bool:
    """Move a link to a channel, and swap the two channels on every link that this draws in.

    The links that are drawn in may draw in others, as in a Kempe chain. `state.touched` serves as
    the queue.
    """
    old = state.current[link].channel
    touch(state, link)
    done = 0
    while done < state.counts.touched < _MAX_GROUP:
        member = state.touched[done]
        new = channel + old - state.current[member].channel  # The other of the two channels.
        if not _set_channel(state, member, new):
            return False
        for end in range(2):
            _draw_in_neighbors(state, member, end, new, done == 0)
        done += 1
    return bool(done == state.counts.touched and channel != old)


@kernel(inline=True)
def change_rate(state: State, link: int) -> bool:
    """Run a link one rate faster or slower."""
    touch(state, link)
    proposed = state.proposed[link]
    proposed.rate_index += 2 * below(state.rng, 2) - 1
    if not 0 <= proposed.rate_index <= state.top_rate_index[link, proposed.channel]:
        return False
    return bool(state.time_per_flow[link, proposed.rate_index] < np.inf)


@kernel(inline=True)
def _draw_in_neighbors(state: State, link: int, end: int, new: int, is_first: bool) -> None:
    """Touch the links at one end of a link that must also change when it moves to channel `new`.

    Among dishes, the link that has the new channel must give it up. At an interface with no radio
    for the new channel, all links on the old channel must move together.
    """
    interface, site = state.interfaces[link, end], state.sites[link, end]
    is_dish = state.dishes[interface]
    is_full = state.channels_at[interface] >= state.radios[interface]
    lacks_a_radio = is_full and not state.links_on[interface, new]
    if is_dish or lacks_a_radio or (is_first and uniform(state.rng) < _WHOLE_RADIO_PROBABILITY):
        affected = new if is_dish else state.current[link].channel
        for other in state.incident[state.first[site] : state.first[site + 1]]:
            if _ends_at(state, other, interface) and state.current[other].channel == affected:
                touch(state, other)


@kernel(inline=True)
def _ends_at(state: State, link: int, interface: int) -> bool:
    return bool(state.interfaces[link, 0] == interface or state.interfaces[link, 1] == interface)


@kernel(inline=True)
def _far_end(state: State, link: int, site: int) -> int:
    return int(state.sites[link, 0] + state.sites[link, 1] - site)


@kernel(inline=True)
def _outflow(state: State, link: int, site: int) -> float:
    """Return the proposed flow that leaves a site over a link. It is negative if it arrives."""
    flow = state.proposed[link].flow
    return float(flow if state.sites[link, 0] == site else -flow)


@kernel(part=True)
def _draw_uplink(state: State, site: int) -> int:
    """Draw a link by which traffic leaves a site, in proportion to its flow, or return `NONE`."""
    chosen, total = NONE, 0.0
    state.contention.counters.work += state.first[site + 1] - state.first[site]
    for link in state.incident[state.first[site] : state.first[site + 1]]:
        flow = _outflow(state, link, site)
        if flow > 0:
            total += flow
            if chosen == NONE or uniform(state.rng) * total < flow:
                chosen = link
    return chosen


@kernel(part=True)
def _remove_flow(state: State, link: int, site: int, amount: float) -> float:
    """Take up to `amount` off one random path from a site to a gateway that begins with `link`.

    Return how much flow was removed.
    """
    path, length = state.path, 0
    while link != NONE and length < len(path):
        for earlier in path[:length]:
            if earlier == link:  # Split flows can form a cycle.
                return 0.0
        path[length] = link
        length += 1
        amount = min(amount, _outflow(state, link, site))
        site = _far_end(state, link, site)
        link = NONE if state.is_gateway[site] else _draw_uplink(state, site)
    if not state.is_gateway[site] or amount <= 0:
        return 0.0
    for hop in path[:length]:
        touch(state, hop)
        proposed = state.proposed[hop]
        left = abs(proposed.flow) - amount
        proposed.flow = np.sign(proposed.flow) * left if left > _ROUNDING * amount else 0.0
    return amount


@kernel(part=True)
def _send_flow(state: State, link: int, origin: int, amount: float) -> bool:
    """Send flow from a site over a link, and from there along the routes of other traffic.

    Return false if the flow does not reach a gateway.
    """
    site = origin
    for _ in range(len(state.path)):
        touch(state, link)
        state.proposed[link].flow += amount if state.sites[link, 0] == site else -amount
        site = _far_end(state, link, site)
        if state.is_gateway[site] or site == origin:
            break
        link = _onward_link(state, site)
        if link == NONE:
            break
    return bool(state.is_gateway[site] and amount > 0)


@kernel(inline=True)
def _onward_link(state: State, site: int) -> int:
    """Choose the link by which new flow leaves a relay, or return `NONE`.

    A relay that has no traffic, or has just lost it, may use any idle link that is built.
    """
    link = _draw_uplink(state, site)
    if link == NONE:
        for other in state.incident[state.first[site] : state.first[site + 1]]:
            if state.current[other].channel != NONE and _outflow(state, other, site) == 0:
                link = other
    return link


@kernel(inline=True)
def _drop_idle_links(state: State) -> None:
    """Take down the touched links that have lost all their flow, unless they are locked."""
    for link in state.touched[: state.counts.touched]:
        proposed = state.proposed[link]
        if abs(proposed.flow) < _ROUNDING * abs(state.current[link].flow):
            proposed.flow = 0.0
            if not state.locked[link]:
                proposed.channel = NONE


@kernel(part=True)
def _least_crowded_channel(state: State, link: int, replaced: int) -> int:
    """Choose a channel for a new link that takes flow from `replaced`, or return `NONE`.

    A channel's crowding is the airtime of its links, each weighted by its load with the new link.
    """
    contention, best, lowest = state.contention, NONE, np.inf
    for channel in range(len(contention.size)):
        if _has_radios_for(state, link, channel, replaced):
            crowding = 0.0
            contention.counters.work += 1 + contention.size[channel]
            for other in contention.members[channel, : contention.size[channel]]:
                if other != replaced:
                    load = max(contention.load[link, other], contention.load[other, link])
                    crowding += min(load, 1.0) * contention.airtime[other]
            crowding = (crowding + _LEAST_CROWDING) * (1 + _CROWDING_NOISE * uniform(state.rng))
            if crowding < lowest:
                best, lowest = channel, crowding
    return best


@kernel(inline=True)
def _has_radios_for(state: State, link: int, channel: int, replaced: int) -> bool:
    """Say whether a new link can have a channel, counting any radio that `replaced` frees."""
    is_taken_down = state.proposed[replaced].channel == NONE
    freed = state.current[replaced].channel if is_taken_down else NONE
    is_possible = state.top_rate_index[link, channel] >= 0
    for interface in state.interfaces[link]:
        links = state.links_on[interface, channel]
        spare_radios = state.radios[interface] - state.channels_at[interface]
        if freed != NONE and _ends_at(state, replaced, interface):
            if channel == freed:
                links -= 1
            if state.links_on[interface, freed] == 1:
                spare_radios += 1
        is_possible &= (not state.dishes[interface]) if links else spare_radios > 0
    return bool(is_possible)


@kernel(inline=True)
def _set_channel(state: State, link: int, channel: int) -> bool:
    """Propose a channel for a link, and return false if the link may not have it.

    The link gets its best rate on that channel, unless it has been slowed and may stay so.
    """
    proposed, top = state.proposed[link], state.top_rate_index[link, channel]
    stays_slow = (
        state.may_slow
        and proposed.rate_index < top
        and state.time_per_flow[link, proposed.rate_index] < np.inf
    )
    proposed.channel = channel
    if not stays_slow:
        proposed.rate_index = top
    return bool(channel != NONE and top >= 0)
