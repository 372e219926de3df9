"""Choose among the valid ways to lay a plan on a real band, by annealing.

In order of weight: change nothing that is installed, avoid indoor-only and busy channels, keep the
radios at one site off adjacent channels, avoid weather radar and then DFS, and use few channels. A
move retunes one link, or lets two groups of links trade channels.
The links of a group stay together in the channel state; `label` says which channel a group is on.
"""

from typing import NamedTuple

import attrs
import numpy as np

from chanassign import Context, Draft
from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel
from chanassign_search.constraints.rules import Rules, channel_cost
from chanassign_search.constraints.search_space import ways_of
from chanassign_search.constraints.validity import is_feasible
from chanassign_search.min_channels.cells import fold_costs, leaders
from chanassign_search.min_channels.channel_state import (
    ChannelState,
    assign,
    new_channel_state,
    unassign,
)
from chanassign_search.min_channels.scans import (
    merged_over_cells,
    scan_effects,
    without_busy_channels,
)
from chanassign_search.min_channels.tables import new_loads
from chanassign_standard.kernels.by_reference import by_reference
from chanassign_standard.kernels.rng import below, metropolis_threshold, new_rng, uniform

_CHANGE, _ADJACENT, _CHANNEL = 100.0, 1.0, 0.01
_BUSY, _NOISY = 4.0, 0.5  # For a channel that others fill, and for one that is no quieter.
_TEMPERATURES = np.geomspace(0.4, 0.001, 40)
_STEPS_PER_LINK = 300  # At each temperature.
_MOST_STEPS = 100_000


@by_reference
class _Layout(NamedTuple):
    groups: ChannelState
    label: IntArray  # By group: a place in the band.
    choice_cost: FloatArray  # By link and place in the band.
    adjacent: BoolArray  # By two places in the band.
    first: IntArray  # By link: where those that share a site with it start in `neighbors`.
    neighbors: IntArray
    moving: IntArray  # Room for the links of a trade.


def spread(rules: Rules, draft: Draft, context: Context) -> Draft:
    """Return a valid draft on better channels of the band."""
    from scipy.sparse import csr_array

    band, count = rules.physics.radio.band, len(draft.pairs)
    numbers, rate_index = (
        np.array([each.number for each in band]),
        rules.rate_indices(draft.rate_mbps),
    )
    fixed = attrs.evolve(rules, rotate=False)
    ways = ways_of(draft)
    loads, leader = new_loads(fixed, ways, rate_index, context.rng)[0], leaders(ways.cell)
    costs = without_busy_channels(
        rules.link_costs(ways, numbers), rules.built(draft), draft.flow_mbps, True
    )
    place, every = (draft.channel[:, None] == numbers).argmax(axis=1), np.arange(count)
    scans, crowding = (
        merged_over_cells(scan_effects(rules, ways, numbers), ways),
        np.zeros((count, len(band))),
    )
    if spectrum := draft.network.spectrum(rules.physics.radio):
        noise_mw = spectrum.link_noise_mw(draft.pairs, numbers[:, None]).T
        now_mw = noise_mw[every, place, None]  # Its sums hold only if the noise does not rise.
        costs = attrs.evolve(
            costs, choice_cost=np.where((noise_mw > now_mw)[:, None], np.inf, costs.choice_cost)
        )
        np.add.at(crowding, leader, _BUSY * (1 - costs.free) + _NOISY * (noise_mw > now_mw / 2))
        scans[:] = scans[every, :, place][:, :, None]
    choice_cost = fold_costs(costs, ways, rate_index).choice_cost
    links = np.bincount(leader, minlength=count)
    shape = (count, len(draft.network.nodes))
    leak = rules.physics.radio.leak(numbers[:, None], numbers)
    ends = csr_array((np.ones(2 * count), (leader.repeat(2), draft.pairs.ravel())), shape=shape)
    sharing = ends @ ends.T
    layout = _Layout(
        groups=new_channel_state(
            loads, np.zeros(choice_cost.shape), scans, leak, new_rng(context.rng)
        ),
        label=np.arange(len(band)),
        choice_cost=_CHANGE * choice_cost[every, rate_index]
        + crowding
        + np.outer(links, [*map(channel_cost, band)]),
        adjacent=np.array([[one.is_adjacent(other) for other in band] for one in band]),
        first=sharing.indptr.astype(np.int64),
        neighbors=sharing.indices.astype(np.int64),
        moving=np.zeros(count, dtype=np.int64),
    )
    _fill(layout.groups, rate_index, place)

    best, gained, most_gained = draft, 0.0, 1e-9
    for temperature in _TEMPERATURES:
        if context.should_stop():
            break
        gained += _anneal(layout, temperature, min(_STEPS_PER_LINK * count, _MOST_STEPS))
        if gained > most_gained:
            channel = numbers[layout.label[layout.groups.channel[leader]]]
            best, most_gained = attrs.evolve(draft, channel=channel), gained
    if is_feasible(rules, best):
        return best
    return draft if rules.thorough else spread(attrs.evolve(rules, thorough=True), draft, context)


@kernel(brief=True)
def _fill(groups: ChannelState, rate_index: IntArray, channel: IntArray) -> None:
    for link in range(len(rate_index)):
        assign(groups, link, rate_index[link], channel[link])


@kernel()
def _anneal(layout: _Layout, temperature: float, steps: int) -> float:
    """Return the fall in cost."""
    groups, gained = layout.groups, 0.0
    for _ in range(steps):
        link, group = below(groups.rng, len(groups.channel)), below(groups.rng, len(layout.label))
        slack = metropolis_threshold(groups.rng, temperature)
        if group != groups.channel[link] and uniform(groups.rng) < 0.2:
            gained += _trade(layout, groups.channel[link], group, slack)
        elif group != groups.channel[link]:
            gained += _retune(layout, link, group, slack)
    return gained


@kernel(inline=True)
def _retune(layout: _Layout, link: int, group: int, slack: float) -> float:
    groups = layout.groups
    old, rate_index, overloaded = (
        groups.channel[link],
        groups.rate_index[link],
        groups.counters.overloaded,
    )
    gain = _cost(layout, link, old) - _cost(layout, link, group)
    gain += _CHANNEL * (int(groups.size[old] == 1) - int(groups.size[group] == 0))
    if gain < -slack:
        return 0.0
    unassign(groups, link)
    assign(groups, link, rate_index, group)
    if groups.counters.overloaded <= overloaded:
        return gain
    unassign(groups, link)
    assign(groups, link, rate_index, old)
    return 0.0


@kernel(part=True)
def _trade(layout: _Layout, one: int, other: int, slack: float) -> float:
    label = layout.label
    gain = _cost_of_group(layout, one) + _cost_of_group(layout, other)
    label[one], label[other] = label[other], label[one]
    gain -= _cost_of_group(layout, one) + _cost_of_group(layout, other)
    if gain >= -slack and _leakage_allows(layout, one, other):
        return gain
    label[one], label[other] = label[other], label[one]
    return 0.0


@kernel(inline=True)
def _leakage_allows(layout: _Layout, one: int, other: int) -> bool:
    """Where channels leak, it is the links that trade places, and the labels go back."""
    if not len(layout.groups.loads.leakage.base):
        return True
    label, overloaded = layout.label, layout.groups.counters.overloaded
    _exchange(layout, one, other)
    if layout.groups.counters.overloaded > overloaded:
        _exchange(layout, one, other)
        return False
    label[one], label[other] = label[other], label[one]
    return True


@kernel(part=True)
def _exchange(layout: _Layout, one: int, other: int) -> None:
    groups, count, first = layout.groups, 0, layout.groups.size[one]
    for group in (one, other):
        while groups.size[group]:
            layout.moving[count] = groups.members[group, 0]
            unassign(groups, layout.moving[count])
            count += 1
    for place, link in enumerate(layout.moving[:count]):
        assign(groups, link, groups.rate_index[link], other if place < first else one)


@kernel(part=True)
def _cost_of_group(layout: _Layout, group: int) -> float:
    cost = 0.0
    for link in layout.groups.members[group, : layout.groups.size[group]]:
        cost += _cost(layout, link, group)
    return cost


@kernel(inline=True)
def _cost(layout: _Layout, link: int, group: int) -> float:
    label = layout.label[group]
    cost = layout.choice_cost[link, label]
    for other in layout.neighbors[layout.first[link] : layout.first[link + 1]]:
        if other != link:
            cost += _ADJACENT * layout.adjacent[label, layout.label[layout.groups.channel[other]]]
    return float(cost)
