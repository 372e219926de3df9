"""Move a shared plan off indoor-only and weather radar channels, where that costs no throughput.

Channels are first chosen by how busy the scans show them at all sites. But only the time that is
free at the bottleneck sets the fair rate, so a busier channel often carries just as much.
"""

import attrs
import numpy as np

from chanassign import Context, Draft
from chanassign.toolkit import Turns
from chanassign_search.constraints.numbering import channel_costs
from chanassign_search.constraints.rules import channel_cost
from chanassign_search.max_throughput.choices import Choices


def off_restricted_channels(choices: Choices, draft: Draft, context: Context) -> Draft:
    """Replace each restricted channel by the best unused one on which the draft carries as much."""
    radio = choices.rules.physics.radio
    restriction = {c.number: channel_cost(c) * (c.indoor or c.weather_radar) for c in radio.band}
    restricted = [number for number in np.unique(draft.channel) if restriction.get(number)]
    if not restricted or context.should_stop():
        return draft
    cost, rate_mbps = channel_costs(radio, draft.network), _fair_rate_mbps(choices, draft)
    best_first = sorted(choices.numbers, key=lambda number: (restriction[number], cost[number]))
    allowed = choices.allowed[
        choices.way_indices(draft), choices.rules.rate_indices(draft.rate_mbps)
    ]
    for old in sorted(restricted, key=restriction.__getitem__, reverse=True):
        moving = draft.channel == old
        for new in best_first:
            if restriction[new] >= restriction[old] or context.should_stop():
                break
            if new in draft.channel or not allowed[moving][:, choices.numbers == new].all():
                continue
            moved = attrs.evolve(draft, channel=np.where(moving, new, draft.channel))
            if _fair_rate_mbps(choices, moved) >= rate_mbps * (1 - 1e-7):
                draft = moved
                break
    return draft


def _fair_rate_mbps(choices: Choices, draft: Draft) -> float:
    """Return what the core will find: the better of all links, and of those that have flow."""
    physics, sending = choices.rules.physics, draft.flow_mbps != 0
    turns = Turns.of(physics, draft.links(physics.radio), draft.channel)
    return max(turns.fair_flow(among)[0] for among in [None, *([] if sending.all() else [sending])])
