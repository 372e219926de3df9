"""Move a shared plan off indoor-only and weather radar channels, where that costs no throughput.

Channels are first chosen by how busy the scans show them to be at all sites. But only the airtime
at the bottleneck sets the fair rate, so a busier channel often carries just as much.
"""

import attrs
import numpy as np

from chanassign import Context, Draft
from chanassign.toolkit import BOUND_TOLERANCE, Turns
from chanassign_search.constraints.numbering import channel_costs
from chanassign_search.constraints.rules import channel_cost
from chanassign_search.max_throughput.choices import Choices


def off_restricted_channels(choices: Choices, draft: Draft, context: Context) -> Draft:
    """Replace each restricted channel by the best unused one on which the draft carries as much."""
    radio = choices.rules.physics.radio
    severity = {
        channel.number: channel_cost(channel) if channel.indoor or channel.weather_radar else 0.0
        for channel in radio.band
    }
    restricted = [number for number in np.unique(draft.channel) if severity.get(number)]
    if not restricted or context.should_stop():
        return draft
    cost = channel_costs(radio, draft.network)
    best_first = sorted(choices.numbers, key=lambda number: (severity[number], cost[number]))
    required_mbps = _fair_rate_mbps(choices, draft) * (1 - BOUND_TOLERANCE)
    rate_index = choices.rules.rate_indices(draft.rate_mbps)
    allowed = choices.allowed[choices.way_indices(draft), rate_index]  # By link and channel.
    for old in sorted(restricted, key=lambda number: severity[number], reverse=True):
        moving = draft.channel == old
        for new in best_first:
            if severity[new] >= severity[old] or context.should_stop():
                break
            if new in draft.channel or not allowed[moving][:, choices.numbers == new].all():
                continue
            moved = attrs.evolve(draft, channel=np.where(moving, new, draft.channel))
            if _fair_rate_mbps(choices, moved) >= required_mbps:
                draft = moved
                break
    return draft


def _fair_rate_mbps(choices: Choices, draft: Draft) -> float:
    """Return the fair rate that the core will find for a draft.

    The core takes the better of two flows: one over all links, and one over those that have flow.
    """
    physics, has_flow = choices.rules.physics, draft.flow_mbps != 0
    turns = Turns.of(physics, draft.links(physics.radio), draft.channel)
    over_all_mbps = turns.fair_flow(None)[0]
    return over_all_mbps if has_flow.all() else max(over_all_mbps, turns.fair_flow(has_flow)[0])
