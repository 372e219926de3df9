"""The received power between link ends, under the plan's own antennas and propagation model."""

from collections.abc import Iterator

import numpy as np

from chanassign import LinkSet, Physics
from chanassign.toolkit import BoolArray, FloatArray, IntArray, from_db, to_db
from chanassign_ns3.simulation import Level

# Adjacent-channel leakage is omitted up to this share of a receiver's interference threshold.
_NEGLIGIBLE = 0.01


def levels(
    physics: Physics, links: LinkSet, channel: IntArray, radios: IntArray
) -> Iterator[Level]:
    """Yield the power that each link end receives from each end on another radio.

    `channel` has shape (links,). `radios` has shape (2 × links,), and numbers each end's radio.
    """
    budget_mw = physics.budget_mw(links).repeat(2)
    for number in np.unique(channel):
        leak = physics.radio.leak(number, channel)
        listening, sending = np.flatnonzero(channel == number), np.flatnonzero(leak)
        level_mw = _levels_mw(physics, links[listening], links[sending])
        level_mw *= leak[sending].repeat(2)
        transmitters, leaked = _ends_of(sending), (channel[sending] != number).repeat(2)
        for end, received_mw in zip(_ends_of(listening), level_mw, strict=True):
            received_mw[radios[transmitters] == radios[end]] = 0.0
            received_mw[_weakest(received_mw * leaked, _NEGLIGIBLE * budget_mw[end]) & leaked] = 0.0
            audible = received_mw > 0
            for transmitter, dbm in zip(
                transmitters[audible], to_db(received_mw[audible]), strict=True
            ):
                yield Level(int(transmitter), int(end), float(dbm))


def _levels_mw(physics: Physics, listening: LinkSet, sending: LinkSet) -> FloatArray:
    """Shape (listening ends, sending ends): each stream's power there, before any leakage."""
    rx_node, tx_node = listening.nodes.ravel(), sending.nodes.ravel()
    gain = _gains(physics, listening, sending) * _gains(physics, sending, listening).T
    frequency_mhz = sending.frequency_mhz.repeat(2)
    for each_mhz in np.unique(frequency_mhz):
        tuned = frequency_mhz == each_mhz
        gain[:, tuned] *= physics.path_gains(rx_node, each_mhz)[:, tx_node[tuned]]
    gain[rx_node[:, None] == tx_node] = from_db(-physics.radio.site_isolation_db)
    return gain * physics.tx_power_mw(sending).repeat(2)


def _gains(physics: Physics, links: LinkSet, toward: LinkSet) -> FloatArray:
    altitude_m = (toward.ground_m + toward.height_m).ravel()
    gains = physics.gains_toward(links, toward.position_m.reshape(-1, 2), altitude_m)
    return gains.reshape(2 * len(links), -1)


def _ends_of(links: IntArray) -> IntArray:
    return (2 * links[:, None] + np.arange(2)).ravel()


def _weakest(levels: FloatArray, total: float) -> BoolArray:
    """Mark the lowest levels, as many as stay below `total` together."""
    order, marked = np.argsort(levels), np.zeros(len(levels), dtype=np.bool_)
    marked[order] = levels[order].cumsum() < total
    return marked
