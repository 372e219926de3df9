"""Choose a real channel for each of a draft's colors, which are its abstract channels."""

from itertools import combinations

import numpy as np

from chanassign.toolkit import FloatArray, IntArray
from chanassign_search.constraints.numbering import best_channels
from chanassign_search.constraints.rules import channel_cost
from chanassign_search.max_throughput.choices import Choices

# A link that has to be slowed costs 1.
_FORBIDDEN_COST = 1e6  # For a link on a channel that it may not use.
_CHANNEL_COST_WEIGHT = 0.01
_NEGLIGIBLE_COST = 1e-9


def channels_for_colors(
    choices: Choices,
    color: IntArray,
    rate_index: IntArray,
    flow_mbps: FloatArray,
    max_channels: int,
) -> IntArray:
    """Match colors to channels at the lowest cost.

    If there are more than `max_channels` colors, those with the least flow join the others.

    Args:
        choices: The choices of the draft's links, in the draft's order.
        color: Shape (links,): each link's color, counted from 0.
        rate_index: Shape (links,): each link's rate in the draft.
        flow_mbps: Shape (links,): each link's flow.
        max_channels: The most channels that may be used.

    Returns:
        Shape (colors,): the channel index of each color.
    """
    from scipy.optimize import linear_sum_assignment

    busiest_first = np.argsort(-np.bincount(color, flow_mbps), kind="stable")
    busiest, merged = busiest_first[:max_channels], busiest_first[max_channels:]
    matched = np.sort(busiest)
    cost = _color_costs(choices, color, rate_index, len(matched))
    channel_index = np.full(len(cost), -1)
    rows, columns = linear_sum_assignment(cost[matched])
    channel_index[matched[rows]] = columns
    channel_index = _with_less_leakage(choices, color, channel_index, cost)
    channel_index[merged] = np.resize(channel_index[busiest][::-1], len(merged))
    return channel_index


def _color_costs(
    choices: Choices, color: IntArray, rate_index: IntArray, wanted: int
) -> FloatArray:
    """Return the cost of each color on each channel, when `wanted` channels will be used."""
    radio, numbers, top = choices.rules.physics.radio, choices.numbers, choices.top_rate_index
    of_channel = {channel.number: channel_cost(channel) for channel in radio.band}
    link_cost = np.where(top < 0, _FORBIDDEN_COST, top < rate_index[:, None])
    link_cost += _CHANNEL_COST_WEIGHT * np.array([of_channel.get(n, 0.0) for n in numbers])
    link_cost += 1 - choices.rules.free(choices.ways, numbers)

    cost = np.zeros((color.max() + 1, len(numbers)))
    np.add.at(cost, color, link_cost)
    best = best_channels(radio, numbers, top, wanted, choices.ways)
    cost += _CHANNEL_COST_WEIGHT * ~np.isin(numbers, best)
    # Among equal matchings, prefer the one that keeps the colors in order.
    cost += _NEGLIGIBLE_COST * np.subtract.outer(np.arange(len(cost)), np.arange(len(numbers))) ** 2
    return cost


def _with_less_leakage(
    choices: Choices, color: IntArray, channel_index: IntArray, cost: FloatArray
) -> IntArray:
    """Swap the channels of two colors wherever that separates colors which meet at many sites."""
    radio, numbers, ways = choices.rules.physics.radio, choices.numbers, choices.ways
    if not radio.leaks or (channel_index < 0).any():
        return channel_index
    colors = len(channel_index)
    at_site = np.zeros((len(ways.network.nodes), colors))
    at_site[ways.pairs, color[:, None]] = 1
    shared_sites = at_site.T @ at_site
    leak = np.sqrt(radio.leak(numbers[:, None], numbers))

    def total_cost(indices: IntArray) -> float:
        leakage = (shared_sites * leak[np.ix_(indices, indices)]).sum()
        return float(cost[np.arange(colors), indices].sum() + leakage)

    for _ in range(2):  # One swap can make an earlier one worthwhile.
        for one, other in combinations(range(colors), 2):
            swapped = channel_index.copy()
            swapped[[one, other]] = channel_index[[other, one]]
            if total_cost(swapped) < total_cost(channel_index) - _NEGLIGIBLE_COST:
                channel_index = swapped
    return channel_index
