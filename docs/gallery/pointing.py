"""An antenna with a random pointing error at each end of each link."""

import attrs
import numpy as np

from chanassign import hookimpl, parameter
from chanassign.toolkit import from_db, normal_draws


@attrs.frozen(kw_only=True)
class Misaimed:
    """A panel with a 60° beam, which is aimed with a normally distributed error."""

    serves_many = False  # The antenna is mounted toward one partner.

    error_deg: float = parameter(10.0, help="The standard deviation of the error.", at_least=0)

    def gain(self, beams):
        # The draw depends only on the seed and the two sites, so every call gets the same error.
        keys = beams.network.site_keys
        error_deg = self.error_deg * normal_draws(beams.seed, keys[beams.node], keys[beams.partner])
        off_deg = (beams.offset_deg - error_deg + 180) % 360 - 180
        return from_db(14 - np.minimum(12 * (off_deg / 60) ** 2, 20))


@hookimpl
def chanassign_antennas(register):
    register("misaimed", Misaimed)
