"""The small costs that the search adds to its objective for each link's choice of channel.

The objective is a logarithm, so a cost of 0.01 weighs as much as 1% of the fair rate.
"""

import numpy as np

from chanassign import Draft
from chanassign.toolkit import FloatArray
from chanassign_search.constraints.rules import REBUILD_COST, RETUNE_COST, channel_cost
from chanassign_search.max_throughput.choices import Choices

# Each of these is the total if it applies to every link of the plan.
_CHANNEL_COST_WEIGHT = 0.01  # For a channel whose `channel_cost` is 1.
_SLOWED_COST = 0.01  # For a channel on which the link cannot have its best rate.
_LENGTH_COST = 0.02  # For a link of the median length.


def choice_costs(choices: Choices, links: int, installed: Draft | None) -> FloatArray:
    """Return the cost of each candidate link on each channel.

    Args:
        choices: The candidate links and the channels.
        links: About how many links a plan has.
        installed: A plan to stay close to. Each change to its links or channels costs extra.

    Returns:
        Shape (ways, channels + 1). The last column is the cost of not building the link.
    """
    of_channel = {each.number: channel_cost(each) for each in choices.rules.physics.radio.band}
    top_rate_index = choices.top_rate_index
    cost = np.zeros((len(choices.ways), len(choices.numbers) + 1))
    if_built = cost[:, :-1]
    if_built += [_CHANNEL_COST_WEIGHT / links * of_channel.get(n, 0.0) for n in choices.numbers]
    if_built += _SLOWED_COST / links * (top_rate_index < top_rate_index.max(axis=1)[:, None])
    if not choices.time_sharing:  # With time sharing, a long link already pays through its rivals.
        length_m = choices.ways.network.lengths_m(choices.ways.pairs)
        if_built += _LENGTH_COST / links * (length_m / np.median(length_m))[:, None]
    if installed is not None:
        _add_costs_of_changes(cost, choices, installed)
    return cost


def _add_costs_of_changes(cost: FloatArray, choices: Choices, installed: Draft) -> None:
    """Charge for each link that is built, taken down or retuned."""
    way, channel = choices.way_indices(installed), choices.channel_indices(installed.channel)
    is_candidate = way >= 0
    cost[:, :-1] += REBUILD_COST
    cost[way[is_candidate], :-1] += RETUNE_COST - REBUILD_COST
    cost[way[is_candidate], -1] += REBUILD_COST
    can_stay = is_candidate & (channel >= 0)
    cost[way[can_stay], channel[can_stay]] -= RETUNE_COST
