"""Laws that any antenna, propagation model, interference model or radio must obey."""

from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from chanassign.base.arrays import FloatArray, IntArray, to_db
from chanassign.hooks.checks.physics import (
    checked_gain,
    checked_load,
    checked_path_gain,
    checked_peak_gain,
)
from chanassign.hooks.checks.values import checked_radio
from chanassign.hooks.stage import Stage
from chanassign.model.network.network import Network
from chanassign.model.physics.beams import Beams
from chanassign.model.physics.paths import Masts, Paths, paths_between
from chanassign.model.physics.physics import LinkPairs

_STEP_DEG = 0.25
_THINNEST_BEAM_DEG = 2.0  # In elevation. The tallest collinear antennas have about 3°.
_FAR_FIELD_M = 10.0
_FARTHER = 100  # This factor on distance adds 40 dB in free space, more than shadowing can offset.
_MAX_STRETCHED_PATH_M = 1e5
_BLOCK_TOLERANCE = 1e-9  # Relative, between a result computed alone and among others.
_PEAK_TOLERANCE = 1e-6  # Relative, by which a gain may exceed the stated peak.


def paths_of(
    network: Network, tx_node: IntArray, rx_node: IntArray, frequency_mhz: float, seed: int
) -> Paths:
    """Return the paths between these nodes."""
    masts = Masts.of(network)
    return paths_between(masts.at(tx_node), masts.at(rx_node), frequency_mhz, network, seed)


def same_for_one_beam(antenna: Stage, beams: Beams) -> None:
    """Check that a gain is the same alone as among others, since networks are split in blocks."""
    last = attrs.evolve(
        beams[-1:],
        direction_deg=beams.direction_deg[-1:, -1:],
        elevation_deg=beams.elevation_deg[-1:, -1:],
    )
    _same(antenna, checked_gain(antenna, last), checked_gain(antenna, beams)[-1:, -1:], "direction")


def same_for_one_path(propagation: Stage, paths: Paths) -> None:
    """Check that a path's gain is the same alone as among other paths."""
    ends = paths.tx_node[-1:, -1:], paths.rx_node[-1:, -1:]
    last = paths_of(paths.network, *ends, paths.frequency_mhz, paths.seed)
    whole = checked_path_gain(propagation, paths)
    _same(propagation, checked_path_gain(propagation, last), whole[-1:, -1:], "path")


def same_for_one_victim(interference: Stage, pairs: LinkPairs) -> None:
    """Check that the loads on a victim are the same alone as among other victims."""
    alone = checked_load(interference, attrs.evolve(pairs, victims=pairs.victims[-1:]))
    _same(interference, alone, checked_load(interference, pairs)[-1:], "victim")


def independent_interferers(interference: Stage, pairs: LinkPairs) -> None:
    """Check that an interferer's load does not depend on the others, since loads are summed."""
    alone = checked_load(interference, attrs.evolve(pairs, sources=pairs.sources[:1]))
    _same(interference, alone, checked_load(interference, pairs)[:, :1], "interferer")


def _same(stage: Stage, alone: FloatArray, among_others: FloatArray, what: str) -> None:
    if not np.allclose(alone, among_others, rtol=_BLOCK_TOLERANCE, atol=0):
        raise stage.fault(
            f"gives another answer for one {what} alone than among the others. If it uses random "
            "numbers, tie them to the sites with chanassign.toolkit.normal_draws"
        )


def _all_around(beams: Beams, offset_deg: NDArray[Any]) -> Beams:
    """Return beams aimed at the horizon, sampled along it at these offsets from their aim."""
    return attrs.evolve(
        beams, direction_deg=beams.beam_deg + offset_deg, beam_elevation_deg=0, elevation_deg=0
    )


def radiates_no_more_than_fed(antenna: Stage, beams: Beams) -> None:
    """Check conservation of power: gain averaged over the sphere cannot exceed 1.

    Only the horizontal plane is sampled, so the check assumes the most favorable vertical beamwidth
    of a real antenna: 2°, or half the horizontal beamwidth if that is less. A band around the
    horizon that is θ radians tall covers θ / 2 of the sphere, so the mean gain along the horizon
    can be at most 2 / θ.
    """
    around = _all_around(beams, np.arange(-180, 180, _STEP_DEG))
    for gain in checked_gain(antenna, around):
        width_deg = np.count_nonzero(gain >= gain.max() / 2) * _STEP_DEG
        most = 2 / np.radians(min(_THINNEST_BEAM_DEG, width_deg / 2))
        if gain.mean() > most:
            raise antenna.fault(
                f"radiates more than it is fed: its gain averages {to_db(gain.mean()):.1f} dBi "
                "around the horizon, but a beam of its width can average at most "
                f"{to_db(most):.1f} dBi"
            )


def true_peak(antenna: Stage, beams: Beams) -> None:
    """Check that no gain exceeds the stated peak, at which legal power limits are applied."""
    stated, seen = checked_peak_gain(antenna, beams), checked_gain(antenna, beams)
    if hasattr(antenna.strategy, "peak_gain") and (seen > stated * (1 + _PEAK_TOLERANCE)).any():
        raise antenna.fault("has more gain in some direction than its peak_gain() says")


def usable_serves_many(antenna: Stage, _: object) -> None:
    """Check that a truthy `serves_many` is `True` itself, since no other value counts."""
    value = getattr(antenna.strategy, "serves_many", None)
    if value and not antenna.declares("serves_many"):
        raise antenna.fault(f"has serves_many = {value!r:.40}, which is neither True nor False")


def missing_serves_many(antenna: Stage) -> str | None:
    """Return a note for an antenna that does not say whether it is a dish."""
    if antenna.states("serves_many"):
        return None
    return (
        "It does not declare serves_many, so it is treated as a dish when links share channels. "
        "Set serves_many = True for an omni or a steered array, or False for a dish."
    )


def angles_wrap(antenna: Stage, beams: Beams) -> None:
    """Check that adding or subtracting 360° does not change the gain."""
    # The odd shift avoids round angles, where the edge of a lobe could round either way.
    offset_deg = np.arange(-180, 180, 5) + 0.37
    gain = checked_gain(antenna, _all_around(beams, offset_deg))
    for rotation_deg in (360, -360):
        rotated = checked_gain(antenna, _all_around(beams, offset_deg + rotation_deg))
        if not np.allclose(gain, rotated, rtol=1e-5, atol=1e-7 * gain.max()):
            raise antenna.fault(
                "gives a different gain when 360° is added to or subtracted from a direction. "
                "Directions can have any value, so use beams.offset_deg, which is wrapped"
            )


def loses_power(propagation: Stage, paths: Paths) -> None:
    """Check that path gain is at most 1, and does not rise when every path is much longer."""
    gain = checked_path_gain(propagation, paths)
    if (highest := gain.max(where=paths.distance_m >= _FAR_FIELD_M, initial=0)) > 1:
        raise propagation.fault(
            f"gives a path gain of {highest:.3g}, so more arrives than was sent. "
            "Return received ÷ transmitted power: not the loss, and not dB"
        )
    if paths.distance_m.max() * _FARTHER > _MAX_STRETCHED_PATH_M:
        return
    nodes = [
        attrs.evolve(n, x_m=n.x_m * _FARTHER, y_m=n.y_m * _FARTHER) for n in paths.network.nodes
    ]
    wider = attrs.evolve(paths.network, nodes=nodes)
    far = paths_of(wider, paths.tx_node, paths.rx_node, paths.frequency_mhz, paths.seed)
    several = len(np.unique(paths.distance_m)) > 2  # One path may just have left a building.
    if several and ((checked_path_gain(propagation, far) > gain) & (gain > 0)).all():
        raise propagation.fault(
            f"gives more gain on every path once it is {_FARTHER} times as long. "
            "Return received ÷ transmitted power, not the loss"
        )


def sound_rates(radio_type: Stage, _: object) -> None:
    """Check that the rates' capacities and thresholds are plausible, given the radio's noise."""
    radio = checked_radio(radio_type)
    for rate in radio.rates:
        if rate.capacity_mbps > rate.rate_mbps:
            raise radio_type.fault(
                f"carries {rate.capacity_mbps:g} Mbit/s at a rate of {rate.rate_mbps:g}"
            )
        if rate.threshold_dbm >= 0:
            raise radio_type.fault(
                f"has a threshold of {rate.threshold_dbm:g} dBm at {rate.rate_mbps:g} Mbit/s. "
                "Use dBm, such as -65, and not milliwatts"
            )
    rate_mbps = np.array([rate.rate_mbps for rate in radio.rates])
    if (radio.budget_mw(rate_mbps, radio.threshold_mw(rate_mbps)) <= 0).all():
        raise radio_type.fault("has so much noise that no rate works at its threshold")
