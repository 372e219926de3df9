"""Choose the channel numbers that a search may use."""

import itertools

import attrs
import numpy as np
from numpy.typing import ArrayLike

from chanassign import Draft, Network, Radio, Ways
from chanassign.toolkit import IntArray
from chanassign_search.constraints.rules import channel_cost

# This converts `channel_costs` to a scale on which a channel that no link can use costs 1.
_CHANNEL_COST_WEIGHT = 0.05


def channel_numbers(radio: Radio, kept: Draft, wanted: int) -> IntArray:
    """Return the numbers of the channels to use, the best first.

    They are those of the whole band. With no band, they are abstract: as many as the radio's
    `max_channels`, or else at least `wanted`.
    """
    if radio.band:
        cost = channel_costs(radio, kept.network)
        best_first = sorted(
            radio.band,
            key=lambda channel: (cost[channel.number], -(channel.max_eirp_dbm or np.inf)),
        )
        return np.array([channel.number for channel in best_first])
    used = kept.channel[kept.channel > 0].tolist()
    numbers = abstract_numbers(radio, kept.network, used, radio.max_channels or wanted)
    return numbers[: radio.max_channels]


def channel_costs(radio: Radio, network: Network) -> dict[int, float]:
    """Return each channel's `channel_cost`, plus the mean over sites of what the scans show."""
    cost = np.array([channel_cost(channel) for channel in radio.band])
    if spectrum := network.spectrum(radio):
        scanned_cost = spectrum.busy / _CHANNEL_COST_WEIGHT + (spectrum.noise_mw > 0)
        cost += scanned_cost[:, :-1].mean(axis=0)
    return dict(zip((channel.number for channel in radio.band), cost.tolist(), strict=True))


def abstract_numbers(radio: Radio, network: Network, used: list[int], wanted: int) -> IntArray:
    """Return the pinned and the used numbers, followed by the lowest that every site allows.

    Every site allows at least one number of the result, so no link is left without a choice.
    However many are `wanted`, there are no more new numbers than the network has radios.
    """
    pins = [link.channel for link in network.links] + [sector.channel for sector in network.sectors]
    taken = sorted({*used, *filter(None, pins)})
    excluded = {number for node in network.nodes for number in node.excluded_channels}
    barred = {*excluded, radio.control_channel}
    free = (number for number in itertools.count(1) if number not in barred and number not in taken)
    radio_count = int(network.radios.sum()) + len(network.sectors)
    new_count = max(min(wanted - len(taken), radio_count), 1 if barred.issuperset(taken) else 0)
    return np.array([*taken, *itertools.islice(free, new_count)])


def best_channels(
    radio: Radio,
    numbers: IntArray,
    top_rate_index: IntArray,
    count: int,
    ways: Ways,
    used: ArrayLike = (),
) -> IntArray:
    """Choose `count` of the numbers: those in use or pinned, and then the best of the rest in turn.

    The best channel lets the most links run fastest, costs little, and leaks little into the
    channels that are already chosen. `top_rate_index` has shape (ways, channels), and holds each
    link's highest rate on each channel, or −1 if it has none.
    """
    rates_lost = top_rate_index.max(axis=1, keepdims=True) - top_rate_index
    link_loss = rates_lost / (1 + top_rate_index.max()) + (top_rate_index < 0)
    band_cost = channel_costs(radio, ways.network)
    cost = link_loss.mean(axis=0) + [_CHANNEL_COST_WEIGHT * band_cost.get(n, 0) for n in numbers]

    chosen = np.isin(numbers, used)
    pins = {*ways.pin.tolist(), *(sector.channel or 0 for sector in ways.network.sectors)} - {0}
    for pin in sorted(pins):
        meets_pin = np.isin(numbers, [*radio.pinned_to(pin)])
        if meets_pin.any() and not (meets_pin & chosen).any() and chosen.sum() < count:
            chosen[np.where(meets_pin, cost, np.inf).argmin()] = True

    leakage_cost = np.sqrt(radio.leak(numbers[:, None], numbers))
    while chosen.sum() < min(count, len(numbers)):
        chosen[np.where(chosen, np.inf, cost + leakage_cost[chosen].sum(axis=0)).argmin()] = True
    return numbers[chosen]


def renumbered(draft: Draft, numbers: IntArray) -> Draft:
    """Give the channels with the most links the first numbers. If those run out, links get 0."""
    _, channel, link_count = np.unique(draft.channel, return_inverse=True, return_counts=True)
    rank = np.argsort(np.argsort(-link_count, kind="stable"))[channel]
    return attrs.evolve(draft, channel=np.append(numbers, 0)[rank.clip(max=len(numbers))])
