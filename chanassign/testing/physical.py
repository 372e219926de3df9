"""Laws that any antenna, propagation or interference model must obey."""

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from chanassign.hooks.checks.physics import checked_gain, checked_load, checked_path_gain
from chanassign.hooks.stage import Stage
from chanassign.model.arrays import to_db
from chanassign.model.physics import Beams, LinkPairs, Paths

_STEP_DEG = 0.25
_THINNEST_BEAM_DEG = 2.0  # From top to bottom. The tallest collinear antennas have about 3°.
_FAR_FIELD_M = 10.0
_NEAR_M, _FAR_M = 30.0, 30_000.0


def same_in_blocks(
    ask: Callable[[Stage, Any], Any], fields: tuple[str, ...], stage: Stage, whole: Any
) -> None:
    """Large networks are computed in blocks, so a row must not depend on the others."""
    last_row = attrs.evolve(whole, **{name: getattr(whole, name)[-1:] for name in fields})
    if not np.allclose(ask(stage, last_row), ask(stage, whole)[-1:], rtol=1e-9, atol=0):
        raise stage.fault("gives another answer for the last row alone than among the others")


def independent_sources(interference: Stage, pairs: LinkPairs) -> None:
    """The loads of a channel's links are added up, so each must be that link's alone."""
    alone = checked_load(interference, attrs.evolve(pairs, sources=pairs.sources[:1]))
    if not np.allclose(alone, checked_load(interference, pairs)[:, :1], rtol=1e-9, atol=0):
        raise interference.fault("gives another load for a source alone than among the others")


def radiates_no_more_than_fed(antenna: Stage, beams: Beams) -> None:
    """Gain only moves power about.

    One plane does not show how much an antenna saves above and below, so its beam is taken to be
    as thin as any real one: 2°, or half its width if that is less.
    """
    around = attrs.evolve(beams, direction_deg=beams.beam_deg + np.arange(-180, 180, _STEP_DEG))
    for gain in checked_gain(antenna, around):
        width_deg = np.count_nonzero(gain >= gain.max() / 2) * _STEP_DEG
        most = 2 / np.radians(min(_THINNEST_BEAM_DEG, width_deg / 2))
        if gain.mean() > most:
            raise antenna.fault(
                f"radiates more than it is fed: its gain averages {to_db(gain.mean()):.1f} dBi "
                f"around the horizon, where no beam of its width could pass {to_db(most):.1f}"
            )


def angles_wrap(antenna: Stage, beams: Beams) -> None:
    """A whole turn changes nothing. The edge of a lobe may round either way."""
    direction_deg = beams.beam_deg + np.arange(-180, 180, 5) + 0.37
    gain = checked_gain(antenna, attrs.evolve(beams, direction_deg=direction_deg))
    for turn_deg in (360, -360):
        turned = checked_gain(antenna, attrs.evolve(beams, direction_deg=direction_deg + turn_deg))
        if not np.allclose(gain, turned, rtol=1e-5, atol=1e-7 * gain.max()):
            raise antenna.fault(
                "gives another gain a whole turn further on. Angles are not reduced to any range, "
                "but beams.offset_deg is"
            )


def loses_power(propagation: Stage, paths: Paths) -> None:
    """Less arrives than was sent, and less from very far than from near by."""
    gain = checked_path_gain(propagation, paths)
    if (highest := gain.max(where=paths.distance_m >= _FAR_FIELD_M, initial=0)) > 1:
        raise propagation.fault(
            f"gives a path gain of {highest:.3g}, so more arrives than was sent. "
            "Return received ÷ transmitted power: not the loss, and not dB"
        )
    near, far = (
        checked_path_gain(propagation, attrs.evolve(paths, distance_m=np.full(gain.shape, apart_m)))
        for apart_m in (_NEAR_M, _FAR_M)
    )
    if ((far > near) & (near > 0)).all():
        raise propagation.fault(
            f"gives more gain over {_FAR_M:,.0f} m than over {_NEAR_M:g} m. "
            "Return received ÷ transmitted power, not the loss"
        )
