"""An antenna's horizontal radiation pattern, with its peak gain and beamwidth."""

from collections.abc import Callable
from typing import Self

import attrs
import numpy as np

from chanassign.base.arrays import FloatArray, pair_places, to_db
from chanassign.base.errors import InputError
from chanassign.model.links.plan import Plan, draft_of
from chanassign.model.network.geo import bearing_deg
from chanassign.model.physics.beams import Beams
from chanassign.model.physics.physics import Physics

_STEP_DEG = 0.05
_FLOOR_DBI = -300  # This stands in for the minus infinity of a perfect null.
_PEAK_TOLERANCE_DB = 1e-9  # Of lobes that differ only by rounding, the first is the main lobe.


@attrs.frozen(kw_only=True, eq=False)
class Pattern:
    """The gain of one beam in every horizontal direction.

    Attributes:
        direction_deg: The sampled directions, clockwise from the array's axis. Shape (samples,).
        gain_dbi: The gain in each direction. Shape (samples,).
        others_deg: The directions of the other sites that use the link's channel.
    """

    direction_deg: FloatArray
    gain_dbi: FloatArray
    others_deg: tuple[float, ...] = ()

    @classmethod
    def of(
        cls,
        gain: Callable[[Beams], FloatArray],
        beam_deg: float,
        elements: int,
        frequency_mhz: float,
    ) -> Self:
        """Sample an antenna, starting at its beam."""
        direction_deg = beam_deg + np.arange(0, 360, _STEP_DEG)
        beams = Beams(
            beam_deg=[[beam_deg]],
            direction_deg=[direction_deg],
            elements=[[elements]],
            frequency_mhz=[[frequency_mhz]],
        )
        gain_dbi = np.maximum(to_db(gain(beams)[0]), _FLOOR_DBI)
        return cls(direction_deg=direction_deg, gain_dbi=gain_dbi)

    @classmethod
    def in_plan(cls, plan: Plan, physics: Physics, site: str, partner: str) -> Self:
        """Sample one end of a plan's link, with its settings, starting at its partner."""
        draft, own_id = draft_of(plan), plan.network.own_id
        ends = [plan.network.index.get(own_id.get(name, ""), -1) for name in (site, partner)]
        if min(ends) < 0 or (index := pair_places(np.array([ends]), draft.pairs)[0]) < 0:
            raise InputError(f"the plan has no link between {site!r} and {partner!r}")
        link, end = draft.links(plan.radio)[[index]], int(draft.pairs[index, 1] == ends[0])
        beams = physics.beams(link, np.arange(0, 360, _STEP_DEG))
        others = np.setdiff1d(draft.pairs[draft.channel == draft.channel[index]], ends)
        toward_deg = bearing_deg(link.position_m[0, end], plan.network.positions_m[others])
        return cls(
            direction_deg=beams.direction_deg[end],
            gain_dbi=np.maximum(to_db(physics.gain(beams)[end]), _FLOOR_DBI),
            others_deg=tuple(toward_deg - link.axis_bearing_deg[0, end]),
        )

    @property
    def peak_dbi(self) -> float:
        """The highest gain in any direction."""
        return float(self.gain_dbi.max())

    @property
    def beamwidth_deg(self) -> float:
        """The half-power (3 dB) width of the main lobe, or 360 if the gain never falls so far."""
        peak = int(np.argmax(self.gain_dbi >= self.peak_dbi - _PEAK_TOLERANCE_DB))
        outside = np.flatnonzero(np.roll(self.gain_dbi, -peak) < self.peak_dbi - 3)
        return float(360 - (outside[-1] - outside[0] + 1) * _STEP_DEG) if len(outside) else 360.0

    def __str__(self) -> str:
        return f"peak gain {self.peak_dbi:.2f} dBi, beamwidth {self.beamwidth_deg:.1f}°"
