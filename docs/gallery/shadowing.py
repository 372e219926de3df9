"""A propagation model with spatially correlated shadowing, which is similar at nearby sites."""

import attrs
import numpy as np

from chanassign import hookimpl, parameter
from chanassign.toolkit import from_db

WAVES = 64  # The field is a sum of this many random plane waves.


@attrs.frozen(kw_only=True)
class Correlated:
    """Free-space loss, plus the value of a random field at each end of the path."""

    spread_db: float = parameter(6.0, help="The standard deviation over all paths.", at_least=0)
    correlation_m: float = parameter(80.0, help="The field's correlation distance.", above=0)
    margin_db: float = parameter(3.845, help="The transmit power added for fading.", at_least=0)

    def path_gain(self, paths):
        rng = np.random.default_rng(paths.seed)  # The seed gives the same field in every call.
        wave, phase = rng.normal(size=(2, WAVES)), rng.uniform(0, 2 * np.pi, WAVES)
        angle = paths.network.positions_m @ wave / self.correlation_m + phase
        at_site_db = self.spread_db * np.cos(angle).sum(axis=1) / np.sqrt(WAVES)
        free_space = (paths.wavelength_m / (4 * np.pi * paths.distance_m)) ** 2
        shadow_db = at_site_db[paths.tx_node] + at_site_db[paths.rx_node]
        return np.minimum(free_space * from_db(-shadow_db), 1)


@hookimpl
def chanassign_propagation(register):
    register("correlated", Correlated)
