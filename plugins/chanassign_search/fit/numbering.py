"""Which channel numbers a search may use."""

from itertools import count, islice

import attrs
import numpy as np

from chanassign import Draft, Network, Radio
from chanassign.toolkit import IntArray
from chanassign_search.fit.rules import drawback


def channel_numbers(radio: Radio, kept: Draft, wanted: int) -> IntArray:
    """Return the channels to use, the best first: the band, or `wanted` abstract ones."""
    if radio.band:
        best_first = sorted(
            radio.band, key=lambda each: (drawback(each), -(each.max_eirp_dbm or np.inf))
        )
        return np.array([channel.number for channel in best_first])
    return abstract_numbers(radio, kept.network, kept.channel.tolist(), wanted)


def abstract_numbers(radio: Radio, network: Network, used: list[int], wanted: int) -> IntArray:
    """Return the pinned and the used numbers, and after them the lowest that every site allows.

    At least one of the numbers is such, so that no link is left without a choice.
    """
    pins = [link.channel for link in network.links] + [each.channel for each in network.sectors]
    taken = sorted({*used, *filter(None, pins)})
    excluded = {number for node in network.nodes for number in node.excluded_channels}
    barred = {*excluded, radio.control_channel}
    free = (number for number in count(1) if number not in barred and number not in taken)
    return np.array([*taken, *islice(free, max(wanted - len(taken), barred.issuperset(taken)))])


def renumbered(draft: Draft, numbers: IntArray) -> Draft:
    """Give the fullest channels the first numbers. Links left without one get 0."""
    _, place, links = np.unique(draft.channel, return_inverse=True, return_counts=True)
    rank = np.argsort(np.argsort(-links, kind="stable"))[place]
    return attrs.evolve(draft, channel=np.append(numbers, 0)[rank.clip(max=len(numbers))])
