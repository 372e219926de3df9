"""The state of the search: each link's channel, rate and flow, and the radios that they take.

Every move goes through the same steps:

1. The move calls `touch` on each link that it will change, and writes to `state.proposed`.
2. `apply` makes the proposal the current state, unless the radios do not allow it.
3. If the move is rejected, `undo` restores the previous state.
4. `finish` clears the proposal for the next move.
"""

from typing import NamedTuple

from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel
from chanassign_search.max_throughput.contention import (
    Contention,
    set_time,
    start_sending,
    stop_sending,
)
from chanassign_search.routing.lengths import RouteGraph, is_too_long, starts_sending
from chanassign_standard.kernels.by_reference import by_reference
from chanassign_standard.kernels.records import Record, Records
from chanassign_standard.kernels.rng import KernelRng

NONE = -1
"""The channel index of a link that is not built. It also stands for no link."""


@by_reference
class State(NamedTuple):
    """Everything that the search knows and changes.

    The links are the candidate links and then the cables. Flows are those at a fair rate of
    1 Mbit/s, so each source sends its `demand_weight`. The search changes the attributes from
    `contention` on.

    Attributes:
        sites: Shape (links, 2): the site at each end.
        interfaces: Shape (links, 2): the interface at each end, as `Choices` numbers them.
        pair: Shape (links,): a number that all candidate links between two sites have in common.
        first: Shape (sites + 1,): where each site's links start in `incident`.
        incident: The links of each site.
        is_gateway: Shape (sites,): whether the site is a gateway.
        radios: Shape (interfaces,): how many channels the interface can have.
        dishes: Shape (interfaces,): whether it can have only one link on each channel.
        locked: Shape (links,): whether the link stays built when it has no flow.
        top_rate_index: Shape (links, channels): the highest allowed rate index, or −1.
        may_slow: Whether a link may run below that rate.
        time_per_flow: Shape (links, rates): 1 divided by the capacity in Mbit/s. It is infinite
            where the rate is not allowed.
        power: Shape (links, rates): the factor on the loads that the link causes.
        sensitivity: Shape (links, rates): the factor on the loads that the link receives.
        scans: Shape (links, rates, channels): the records of `scan_effects`. Empty with no scans.
        choice_cost: Shape (links, channels + 1): the cost of a link on each channel. The last
            column, which `NONE` indexes, is the cost of not building it.
        routes: The graph in which the lengths of routes are checked.
        max_hops: The limit on hops, or 0 for none.
        contention: Which links take turns, and the airtime that they need.
        current: Shape (links,): records of `channel`, `rate_index` and `flow`. The flow runs from
            the link's first end to its second.
        flow: Shape (links,): a copy of the current flows, as a plain array.
        proposed: The same records, as the move in progress would have them.
        previous: The same records, as they were before that move. Only touched links are valid.
        touched: The links that the move changes. The first `counts.touched` entries are in use.
        is_touched: Shape (links,): whether the link is among those.
        path: Shape (sites,): scratch space for the links from a site to a gateway.
        links_on: Shape (interfaces, channels): the number of built links.
        channels_at: Shape (interfaces,): the number of channels in use.
        links_of_pair: The number of built links for each value of `pair`.
        counts: The number of `touched` links, and of `violations` of the limits on radios, on
            dishes and on the links of one pair.
        totals: The summed `choice_cost`, and the summed `time` of all links.
        rng: The source of random choices.
    """

    sites: IntArray
    interfaces: IntArray
    pair: IntArray
    first: IntArray
    incident: IntArray
    is_gateway: BoolArray
    radios: IntArray
    dishes: BoolArray
    locked: BoolArray
    top_rate_index: IntArray
    may_slow: bool
    time_per_flow: FloatArray
    power: FloatArray
    sensitivity: FloatArray
    scans: Records
    choice_cost: FloatArray
    routes: RouteGraph
    max_hops: int
    contention: Contention
    current: Records
    flow: FloatArray
    proposed: Records
    previous: Records
    touched: IntArray
    is_touched: BoolArray
    path: IntArray
    links_on: IntArray
    channels_at: IntArray
    links_of_pair: IntArray
    counts: Record
    totals: Record
    rng: KernelRng


@kernel(inline=True)
def touch(state: State, link: int) -> None:
    """Record that the move in progress is about to change a link."""
    if not state.is_touched[link]:
        state.is_touched[link] = True
        state.touched[state.counts.touched] = link
        state.counts.touched += 1
        _copy(state.current[link], state.previous[link])


@kernel(brief=True)
def initialize(state: State) -> bool:
    """Apply the first proposal to an empty state. Return false if the radios do not allow it."""
    is_allowed = apply(state)
    finish(state)
    return is_allowed


@kernel(part=True)
def apply(state: State) -> bool:
    """Make the proposed changes. If the radios do not allow them, make none and return false."""
    touched = state.touched[: state.counts.touched]
    for link in touched:
        _move_radios(state, link, state.current[link].channel, state.proposed[link].channel)
    if state.counts.violations:
        for link in touched:
            _move_radios(state, link, state.proposed[link].channel, state.current[link].channel)
        return False
    for link in touched:
        _update_link(state, link)
    return True


@kernel(part=True)
def breaks_hop_limit(state: State) -> bool:
    """Say whether the move that was just applied makes some route too long."""
    if not state.max_hops:
        return False
    for link in state.touched[: state.counts.touched]:
        has_started = starts_sending(state.flow[link], state.previous[link].flow)
        if has_started and is_too_long(state.routes, state.flow, link, state.max_hops):
            return True
    return False


@kernel(part=True)
def undo(state: State) -> None:
    """Take back the move that was just applied."""
    for link in state.touched[: state.counts.touched]:
        _copy(state.previous[link], state.proposed[link])
    apply(state)


@kernel(part=True)
def finish(state: State) -> None:
    """End a move, and discard any part of its proposal that was not applied."""
    for link in state.touched[: state.counts.touched]:
        state.is_touched[link] = False
        _copy(state.current[link], state.proposed[link])
    state.counts.touched = 0


@kernel(inline=True)
def _copy(origin: Record, target: Record) -> None:
    target.channel, target.rate_index, target.flow = origin.channel, origin.rate_index, origin.flow


@kernel(part=True)
def _move_radios(state: State, link: int, old: int, new: int) -> None:
    """Count a link on the channel `new` instead of `old`, and update the number of violations."""
    for channel, step in ((old, -1), (new, 1)):
        if old != new and channel != NONE:
            state.counts.violations += _count(state.links_of_pair, state.pair[link], step, 1)
            for interface in state.interfaces[link]:
                extra_links = _count(state.links_on[interface], channel, step, 1)
                if not extra_links:  # It is the interface's first link on the channel, or its last.
                    radios = state.radios[interface]
                    state.counts.violations += _count(state.channels_at, interface, step, radios)
                elif state.dishes[interface]:
                    state.counts.violations += extra_links


@kernel(inline=True)
def _count(counts: IntArray, index: int, step: int, limit: int) -> int:
    """Add a step of 1 or −1 to a count, and return the change in its excess over `limit`."""
    counts[index] += step
    return step if max(counts[index], counts[index] - step) > limit else 0


@kernel(inline=True)
def _update_link(state: State, link: int) -> None:
    """Make one link's proposal current, and update the running sums."""
    contention, current, proposed = state.contention, state.current[link], state.proposed[link]
    state.totals.choice_cost += (
        state.choice_cost[link, proposed.channel] - state.choice_cost[link, current.channel]
    )
    state.totals.time -= contention.time[link]
    keeps_rivals = current.flow != 0 and proposed.flow != 0
    keeps_rivals &= current.channel == proposed.channel
    keeps_rivals &= current.rate_index == proposed.rate_index
    if current.flow and not keeps_rivals:
        stop_sending(contention, link)
    if proposed.flow and not keeps_rivals:
        _set_link_budget(state, link, proposed.rate_index, proposed.channel)
        start_sending(contention, link, proposed.channel)
    if proposed.flow and not (keeps_rivals and current.flow == proposed.flow):
        time = abs(proposed.flow) * state.time_per_flow[link, proposed.rate_index]
        set_time(contention, link, time)
    state.totals.time += contention.time[link]
    _copy(proposed, current)
    state.flow[link] = current.flow


@kernel(inline=True)
def _set_link_budget(state: State, link: int, rate_index: int, channel: int) -> None:
    """Set the power, sensitivity and free airtime that a link has at this rate and channel."""
    contention = state.contention
    contention.power[link] = state.power[link, rate_index]
    contention.sensitivity[link] = state.sensitivity[link, rate_index]
    if len(state.scans):
        effect = state.scans[link, rate_index, channel]
        contention.power[link] *= effect.power
        contention.sensitivity[link] *= effect.sensitivity
        contention.inverse_free[link] = 1 / effect.free
