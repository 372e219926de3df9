"""Record the changes that a move proposes, and then accept or undo them.

A move lists the links that it changes, each with its new rate. `accept_or_undo` takes those links
off their channels, and puts each on its cheapest channel.

The *threshold* is the rise in cost that the move may still cause. It starts as Metropolis's random
threshold. Each step subtracts what it costs and adds what it saves, and the move is accepted if the
threshold ends at 0 or more.
"""

from typing import NamedTuple

import numpy as np

from chanassign.toolkit import kernel
from chanassign_search.min_channels.arrays import BEFORE_MOVE, CURRENT, copy_weights
from chanassign_search.min_channels.channel_state import (
    NONE,
    ChannelState,
    assign,
    cheapest_channel,
    rate_index_on,
    unassign,
)
from chanassign_search.min_channels.detours import Detour, finish_detour
from chanassign_standard.kernels.by_reference import by_reference
from chanassign_standard.kernels.records import Record, Records, new_counters, new_records

REJECTED = -np.inf
"""The threshold of a move that has failed, and must be undone."""


@by_reference
class Proposal(NamedTuple):
    """The changes that one move proposes, with what is needed to undo them.

    Attributes:
        changes: A record for each changed `link`: its new `rate_index`, which is `NONE` if it
            leaves the plan, its `old_rate_index` and its `old_channel`.
        details: One record. Its `change_count` is the number of `changes` in use. A move may set an
            `avoided_channel` that none of its links may take, or a `required_channel` that all must
            take. It may also set a `rotated_site`, with that site's `old_rotation`.
    """

    changes: Records
    details: Record


def new_proposal(link_count: int) -> Proposal:
    """Return an empty proposal, with room for a change to every link."""
    return Proposal(
        changes=new_records(link_count, "link", "rate_index", "old_rate_index", "old_channel"),
        details=new_counters(
            change_count=0,
            avoided_channel=NONE,
            required_channel=NONE,
            rotated_site=NONE,
            old_rotation=0,
        ),
    )


@kernel(inline=True)
def propose_change(proposal: Proposal, channels: ChannelState, link: int, rate_index: int) -> None:
    """Propose that a link choose its channel again, at this rate. `NONE` removes the link.

    A move must not propose the same link twice.
    """
    change = proposal.changes[proposal.details.change_count]
    change.link = link
    change.rate_index = rate_index
    change.old_rate_index = channels.rate_index[link]
    change.old_channel = channels.channel[link]
    copy_weights(channels.loads.arrays, link, CURRENT, BEFORE_MOVE)
    proposal.details.change_count += 1


@kernel(inline=True)
def is_proposed(proposal: Proposal, link: int) -> bool:
    """Return whether the proposal already changes a link."""
    found = False
    for change in proposal.changes[: proposal.details.change_count]:
        found |= change.link == link
    return found


@kernel(part=True)
def accept_or_undo(
    proposal: Proposal, channels: ChannelState, detour: Detour, threshold: float
) -> None:
    """Make the proposed changes if they cost at most `threshold`, and otherwise undo the move."""
    threshold = _unassign_all(proposal, channels, threshold)
    threshold = _assign_all(proposal, channels, threshold)
    accepted = threshold >= 0
    if not accepted:
        _undo(proposal, channels)
    finish_detour(detour, accepted)

    details = proposal.details
    details.change_count = 0
    details.avoided_channel = details.required_channel = details.rotated_site = NONE


@kernel(part=True)
def _unassign_all(proposal: Proposal, channels: ChannelState, threshold: float) -> float:
    """Take the proposal's links off their channels, and return the threshold plus the saving."""
    for change in proposal.changes[: proposal.details.change_count]:
        if channels.channel[change.link] != NONE:
            saving = unassign(channels, change.link)
            if threshold > REJECTED:
                threshold += saving
    return threshold


@kernel(inline=True)
def _assign_all(proposal: Proposal, channels: ChannelState, threshold: float) -> float:
    """Put each link that stays on its cheapest channel, and return the threshold that is left."""
    avoided, required = proposal.details.avoided_channel, proposal.details.required_channel
    for change in proposal.changes[: proposal.details.change_count]:
        if change.rate_index == NONE or threshold == REJECTED:
            continue
        link = change.link
        channel = cheapest_channel(channels, link, change.rate_index, threshold, avoided, required)
        if channel == NONE:
            return REJECTED
        rate_index = rate_index_on(channels, link, change.rate_index, channel)
        threshold -= assign(channels, link, rate_index, channel)
    return threshold


@kernel(inline=True)
def _undo(proposal: Proposal, channels: ChannelState) -> None:
    """Restore the channels, rates, array weights and rotation from before the move."""
    details = proposal.details
    _unassign_all(proposal, channels, REJECTED)
    if details.rotated_site != NONE:
        channels.loads.rotation[details.rotated_site] = details.old_rotation
    for change in proposal.changes[: details.change_count]:
        if change.old_channel != NONE:
            copy_weights(channels.loads.arrays, change.link, BEFORE_MOVE, CURRENT)
            assign(channels, change.link, change.old_rate_index, change.old_channel)
