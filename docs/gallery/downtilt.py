"""An antenna that can be tilted, and a refiner that chooses the tilt at each end of each link."""

import attrs
import numpy as np

from chanassign import hookimpl
from chanassign.toolkit import first_fit, from_db


class Tiltable:
    """A panel with a 60° by 8° beam, which the setting `tilt_deg` aims below its partner."""

    serves_many = False  # The antenna is mounted toward one partner.

    def gain(self, beams):
        above_deg = beams.elevation_deg - beams.beam_elevation_deg + beams.setting("tilt_deg")
        widths_off = (beams.offset_deg / 60) ** 2 + (above_deg / 8) ** 2
        return from_db(14 - np.minimum(12 * widths_off, 25))


class Downtilt:
    """Tilt one link end at a time to minimize the total interference, and then color again."""

    def refine(self, problem):
        def load_with(tilt_deg):
            tilted = attrs.evolve(problem.draft, settings={"tilt_deg": tilt_deg})
            return problem.physics.load(tilted.links(problem.physics.radio))

        # A setting has the shape (links, 2 ends, values). Each `end` below selects one entry.
        tilt_deg = np.zeros((len(problem.draft.pairs), 2, 1))
        for end in np.eye(tilt_deg.size).reshape(-1, *tilt_deg.shape):
            options = [tilt_deg + end * angle_deg for angle_deg in (0, -2, 2, 4)]
            tilt_deg = min(options, key=lambda each: load_with(each).clip(max=1).sum())
        load = load_with(tilt_deg)
        channel = first_fit(load, np.argsort(-load.clip(max=1).sum(axis=0)))
        return attrs.evolve(problem.draft, settings={"tilt_deg": tilt_deg}, channel=channel)


@hookimpl
def chanassign_antennas(register):
    register("tiltable", Tiltable)


@hookimpl
def chanassign_refiners(register):
    register("downtilt", Downtilt)
