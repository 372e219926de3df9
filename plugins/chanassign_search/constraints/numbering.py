"""Which channel numbers a search may use."""

from itertools import count, islice

import attrs
import numpy as np
from numpy.typing import ArrayLike

from chanassign import Draft, Network, Radio, Ways
from chanassign.toolkit import IntArray
from chanassign_search.constraints.rules import channel_cost

_CHANNEL_COST_WEIGHT = 0.05  # Beside 1 for a channel that no link can use.


def channel_numbers(radio: Radio, kept: Draft, wanted: int) -> IntArray:
    """Return the channels to use, the best first: the band, or `wanted` abstract ones or all."""
    if radio.band:
        cost = channel_costs(radio, kept.network)
        best_first = sorted(
            radio.band, key=lambda each: (cost[each.number], -(each.max_eirp_dbm or np.inf))
        )
        return np.array([channel.number for channel in best_first])
    wanted = radio.max_channels or wanted
    return abstract_numbers(radio, kept.network, kept.channel[kept.channel > 0].tolist(), wanted)[
        : radio.max_channels
    ]


def channel_costs(radio: Radio, network: Network) -> dict[int, float]:
    """Return each channel's drawback, with what the scans show of it over all sites."""
    cost = np.array([*map(channel_cost, radio.band)])
    if spectrum := network.spectrum(radio):
        cost += (spectrum.busy / _CHANNEL_COST_WEIGHT + (spectrum.noise_mw > 0))[:, :-1].mean(
            axis=0
        )
    return dict(zip((each.number for each in radio.band), cost.tolist(), strict=True))


def abstract_numbers(radio: Radio, network: Network, used: list[int], wanted: int) -> IntArray:
    """Return the pinned and the used numbers, and after them the lowest that every site allows.

    At least one of the numbers is such, so that no link is left without a choice. However many are
    `wanted`, a plan has no use for more new channels than there are radios.
    """
    pins = [link.channel for link in network.links] + [each.channel for each in network.sectors]
    taken = sorted({*used, *filter(None, pins)})
    excluded = {number for node in network.nodes for number in node.excluded_channels}
    barred = {*excluded, radio.control_channel}
    free = (number for number in count(1) if number not in barred and number not in taken)
    wanted = min(wanted, len(taken) + int(network.radios.sum()) + len(network.sectors))
    return np.array([*taken, *islice(free, max(wanted - len(taken), barred.issuperset(taken)))])


def best_channels(
    radio: Radio,
    numbers: IntArray,
    top_rate_index: IntArray,
    count: int,
    ways: Ways,
    used: ArrayLike = (),
) -> IntArray:
    """Choose `count` channels: those in use or pinned, and then one by one the best of the rest.

    That is the one on which most ways run fastest, with the least drawback, and the least leakage
    into those that are chosen. `top_level` has each way's highest level on each channel, or −1.
    """
    band = channel_costs(radio, ways.network)
    slower = (top_rate_index.max(axis=1, keepdims=True) - top_rate_index) / (
        1 + top_rate_index.max()
    )
    cost = (slower + (top_rate_index < 0)).mean(axis=0) + [
        _CHANNEL_COST_WEIGHT * band.get(n, 0) for n in numbers
    ]
    pins = {*ways.pin.tolist(), *(each.channel or 0 for each in ways.network.sectors)} - {0}
    chosen = np.isin(numbers, used)
    for pin in sorted(pins):
        meets = np.isin(numbers, [*radio.pinned_to(pin)])
        if meets.any() and not (meets & chosen).any() and chosen.sum() < count:
            chosen[np.where(meets, cost, np.inf).argmin()] = True
    leak = np.sqrt(radio.leak(numbers[:, None], numbers))
    while chosen.sum() < min(count, len(numbers)):
        chosen[np.where(chosen, np.inf, cost + leak[chosen].sum(axis=0)).argmin()] = True
    return numbers[chosen]


def renumbered(draft: Draft, numbers: IntArray) -> Draft:
    """Give the fullest channels the first numbers. Links left without one get 0."""
    _, place, links = np.unique(draft.channel, return_inverse=True, return_counts=True)
    rank = np.argsort(np.argsort(-links, kind="stable"))[place]
    return attrs.evolve(draft, channel=np.append(numbers, 0)[rank.clip(max=len(numbers))])
