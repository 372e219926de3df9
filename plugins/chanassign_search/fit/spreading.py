"""Choose among the valid ways to place a draft in a real band, by simulated annealing.

State:
    Each link belongs to a *group*, and each group has one channel of the band. The loads are kept
    by group, so two groups can swap channels without any link moving.
Objective:
    In order of weight: change nothing that is installed, avoid indoor-only and busy channels, keep
    the radios of one site off adjacent channels, avoid weather radar and then DFS, and use few
    channels.
Moves:
    Move one link to another group, or swap the channels of two groups.
Acceptance:
    The Metropolis rule. A move that overloads more links is always rejected.
Cooling:
    The temperature falls geometrically in 40 steps. The best state after any step is kept.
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

_CHANGE_WEIGHT = 100.0  # It scales the rules' costs for changes to the draft that is kept.
_BUSY_COST = 4.0  # For a link on a channel whose time other networks fill.
_ADJACENT_COST = 1.0  # For two links that meet at a site, on adjacent channels.
_NOISY_COST = 0.5  # For a link on a channel that is less than 3 dB quieter than its first one.
_USED_CHANNEL_COST = 0.01
_LEAST_GAIN = 1e-9  # A smaller fall in cost is a rounding error.

_SWAP_PROBABILITY = 0.2
_TEMPERATURES = np.geomspace(0.4, 0.001, 40)
_MOVES_PER_LINK = 300  # At each temperature.
_MAX_MOVES = 100_000  # At each temperature.


@by_reference
class _State(NamedTuple):
    """The state of the annealing. A cell is represented by one of its links, its leader.

    Attributes:
        groups: The links and their loads. What it calls a channel is a group here.
        channel_of: Shape (groups,): the index in the band of each group's channel.
        choice_cost: Shape (links, channels): the cost of each link on each channel of the band.
        adjacent: Shape (channels, channels): whether two channels of the band are adjacent.
        first: Shape (links + 1,): where each link's entries start in `neighbors`.
        neighbors: The links that share a site with each link.
        moving: Shape (links,): scratch space for the links of two groups.
    """

    groups: ChannelState
    channel_of: IntArray
    choice_cost: FloatArray
    adjacent: BoolArray
    first: IntArray
    neighbors: IntArray
    moving: IntArray


def spread_over_band(rules: Rules, draft: Draft, context: Context) -> Draft:
    """Return a valid draft with the same links and rates, on better channels of the band."""
    numbers = np.array([channel.number for channel in rules.physics.radio.band])
    leader = leaders(ways_of(draft).cell)
    state = _new_state(rules, draft, numbers, context.rng)
    moves = min(_MOVES_PER_LINK * len(draft.pairs), _MAX_MOVES)

    best, gain, best_gain = draft, 0.0, _LEAST_GAIN
    for temperature in _TEMPERATURES:
        if context.should_stop():
            break
        gain += _anneal(state, temperature, moves)
        if gain > best_gain:
            channel = numbers[state.channel_of[state.groups.channel[leader]]]
            best, best_gain = attrs.evolve(draft, channel=channel), gain
    if is_feasible(rules, best):
        return best
    if rules.thorough:
        return draft
    return spread_over_band(attrs.evolve(rules, thorough=True), draft, context)


def _new_state(rules: Rules, draft: Draft, numbers: IntArray, rng: np.random.Generator) -> _State:
    """Return the state in which group i holds the draft's links on channel i of the band."""
    from scipy.sparse import csr_array

    radio, ways, count = rules.physics.radio, ways_of(draft), len(draft.pairs)
    rate_index = rules.rate_indices(draft.rate_mbps)
    channel_index = (draft.channel[:, None] == numbers).argmax(axis=1)

    loads = new_loads(attrs.evolve(rules, rotate=False), ways, rate_index, rng)[0]
    scans = merged_over_cells(scan_effects(rules, ways, numbers), ways)
    if len(scans):  # A group may change its channel, so each link keeps its present noise.
        scans[:] = scans[np.arange(count), :, channel_index][:, :, None]
    no_costs = np.zeros((count, len(rules.rate_mbps), len(numbers)))
    leak = radio.leak(numbers[:, None], numbers)
    groups = new_channel_state(loads, no_costs, scans, leak, new_rng(rng))
    _assign_all(groups, rate_index, channel_index)

    entries = leaders(ways.cell).repeat(2), draft.pairs.ravel()
    at_site = csr_array((np.ones(2 * count), entries), shape=(count, len(draft.network.nodes)))
    shares_a_site = at_site @ at_site.T
    return _State(
        groups=groups,
        channel_of=np.arange(len(numbers)),
        choice_cost=_choice_costs(rules, draft, numbers, channel_index),
        adjacent=np.array([[one.is_adjacent(other) for other in radio.band] for one in radio.band]),
        first=shares_a_site.indptr.astype(np.int64),
        neighbors=shares_a_site.indices.astype(np.int64),
        moving=np.zeros(count, dtype=np.int64),
    )


def _choice_costs(
    rules: Rules, draft: Draft, numbers: IntArray, channel_index: IntArray
) -> FloatArray:
    """Return the cost of each link on each channel. A leader bears the costs of its whole cell."""
    radio, ways, links = rules.physics.radio, ways_of(draft), np.arange(len(draft.pairs))
    rate_index, leader = rules.rate_indices(draft.rate_mbps), leaders(ways.cell)
    costs = rules.link_costs(ways, numbers)
    costs = without_busy_channels(costs, rules.built(draft), draft.flow_mbps, True)

    scan_cost = np.zeros((len(links), len(numbers)))
    if spectrum := draft.network.spectrum(radio):
        noise_mw = spectrum.link_noise_mw(draft.pairs, numbers[:, None]).T
        present_mw = noise_mw[links, channel_index, None]
        is_noisier = noise_mw > present_mw  # The loads are only right if the noise does not rise.
        choice_cost = np.where(is_noisier[:, None], np.inf, costs.choice_cost)
        costs = attrs.evolve(costs, choice_cost=choice_cost)
        is_noisy = noise_mw > present_mw / 2
        np.add.at(scan_cost, leader, _BUSY_COST * (1 - costs.free) + _NOISY_COST * is_noisy)

    change_cost = fold_costs(costs, ways, rate_index).choice_cost[links, rate_index]
    links_in_cell = np.bincount(leader, minlength=len(links))
    band_cost = np.outer(links_in_cell, [channel_cost(channel) for channel in radio.band])
    return np.asarray(_CHANGE_WEIGHT * change_cost + scan_cost + band_cost)


@kernel(brief=True)
def _assign_all(groups: ChannelState, rate_index: IntArray, group: IntArray) -> None:
    for link in range(len(rate_index)):
        assign(groups, link, rate_index[link], group[link])


@kernel()
def _anneal(state: _State, temperature: float, moves: int) -> float:
    """Make some moves at one temperature, and return the fall in cost."""
    groups, gain = state.groups, 0.0
    for _ in range(moves):
        link = below(groups.rng, len(groups.channel))
        group = below(groups.rng, len(state.channel_of))
        threshold = metropolis_threshold(groups.rng, temperature)
        if group == groups.channel[link]:
            continue
        if uniform(groups.rng) < _SWAP_PROBABILITY:
            gain += _swap_channels(state, groups.channel[link], group, threshold)
        else:
            gain += _move_link(state, link, group, threshold)
    return gain


@kernel(inline=True)
def _move_link(state: _State, link: int, group: int, threshold: float) -> float:
    """Try to move a link to another group. Return the fall in cost, or 0 if it is rejected."""
    groups = state.groups
    old, rate_index = groups.channel[link], groups.rate_index[link]
    overloaded = groups.counters.overloaded
    gain = _link_cost(state, link, old) - _link_cost(state, link, group)
    channels_saved = int(groups.size[old] == 1) - int(groups.size[group] == 0)
    gain += _USED_CHANNEL_COST * channels_saved
    if gain < -threshold:
        return 0.0
    unassign(groups, link)
    assign(groups, link, rate_index, group)
    if groups.counters.overloaded <= overloaded:
        return gain
    unassign(groups, link)
    assign(groups, link, rate_index, old)
    return 0.0


@kernel(part=True)
def _swap_channels(state: _State, one: int, other: int, threshold: float) -> float:
    """Try to swap two groups' channels. Return the fall in cost, or 0 if it is rejected."""
    channel_of = state.channel_of
    gain = _group_cost(state, one) + _group_cost(state, other)
    channel_of[one], channel_of[other] = channel_of[other], channel_of[one]
    gain -= _group_cost(state, one) + _group_cost(state, other)
    if gain >= -threshold and _leakage_allows(state, one, other):
        return gain
    channel_of[one], channel_of[other] = channel_of[other], channel_of[one]
    return 0.0


@kernel(inline=True)
def _leakage_allows(state: _State, one: int, other: int) -> bool:
    """Say whether the swap that was just made overloads no more links through leakage.

    The loads know leakage only between groups on their first channels. So where channels leak, an
    allowed swap is carried out by exchanging the groups' links, and the groups' channels go back.
    """
    if not len(state.groups.loads.leakage.base):
        return True
    channel_of, overloaded = state.channel_of, state.groups.counters.overloaded
    _exchange_links(state, one, other)
    if state.groups.counters.overloaded > overloaded:
        _exchange_links(state, one, other)
        return False
    channel_of[one], channel_of[other] = channel_of[other], channel_of[one]
    return True


@kernel(part=True)
def _exchange_links(state: _State, one: int, other: int) -> None:
    """Move all links of each of two groups to the other."""
    groups, count = state.groups, 0
    from_one = groups.size[one]
    for group in (one, other):
        while groups.size[group]:
            state.moving[count] = groups.members[group, 0]
            unassign(groups, state.moving[count])
            count += 1
    for index, link in enumerate(state.moving[:count]):
        assign(groups, link, groups.rate_index[link], other if index < from_one else one)


@kernel(part=True)
def _group_cost(state: _State, group: int) -> float:
    cost = 0.0
    for link in state.groups.members[group, : state.groups.size[group]]:
        cost += _link_cost(state, link, group)
    return cost


@kernel(inline=True)
def _link_cost(state: _State, link: int, group: int) -> float:
    """Return the cost of a link in a group, with that of adjacent channels at its sites."""
    channel = state.channel_of[group]
    cost = state.choice_cost[link, channel]
    for other in state.neighbors[state.first[link] : state.first[link + 1]]:
        other_channel = state.channel_of[state.groups.channel[other]]
        if other != link and state.adjacent[channel, other_channel]:
            cost += _ADJACENT_COST
    return float(cost)
