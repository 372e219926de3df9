"""The SIR model and the protocol model."""

import attrs
import numpy as np

from chanassign import LinkPairs, parameter
from chanassign.toolkit import FloatArray
from chanassign_standard.outage import margin_for_outage_db


@attrs.frozen(kw_only=True)
class Sir:
    """The physical (SIR) model, in which the interference from all links on a channel adds up.

    The load that an interferer puts on a victim is the power that the victim receives from it,
    divided by the victim's interference threshold. A link works while its loads sum to less than 1.
    """

    max_outage: float | None = parameter(
        None,
        help=(
            "The highest allowed probability of a link's outage, when both its signal and its "
            "interferers fade. By default, only the propagation model's margin applies."
        ),
        at_least=1e-6,
        at_most=0.5,
    )

    def load(self, pairs: LinkPairs) -> FloatArray:
        physics = pairs.physics
        received_mw = physics.received_mw(pairs.victims, pairs.sources)
        budget_mw = physics.budget_mw(pairs.victims)
        received_mw[budget_mw <= 0] = np.inf  # Noise alone exceeds what the link tolerates.
        return received_mw / np.where(budget_mw > 0, budget_mw, 1.0)[:, None]

    def margin_db(self, sigma_db: float) -> float:
        """Return the fade margin that `max_outage` needs under shadowing of `sigma_db`.

        Interference thresholds stay tied to the receiver's threshold, so each dB of this margin is
        also a dB of SIR margin.
        """
        return 0.0 if self.max_outage is None else margin_for_outage_db(sigma_db, self.max_outage)


@attrs.frozen(kw_only=True)
class ProtocolModel:
    """The protocol model, in which links conflict in pairs and interference does not add up.

    Two links conflict if an end of one lies within the interference range of an end of the other.
    The load is then infinite, and otherwise it is zero. Antennas and transmit powers play no part.
    """

    range_factor: float = parameter(
        2.0, help="The interference range, as a multiple of the longer link's length.", above=0
    )
    range_m: float | None = parameter(
        None,
        help="A fixed interference range for all links, used instead of range_factor.",
        above=0,
    )

    def load(self, pairs: LinkPairs) -> FloatArray:
        from scipy.spatial.distance import cdist

        victims, sources = pairs.victims, pairs.sources
        apart_m = cdist(victims.position_m.reshape(-1, 2), sources.position_m.reshape(-1, 2))
        nearest_m = apart_m.reshape(len(victims), 2, len(sources), 2).min(axis=(1, 3))
        longer_m = np.maximum(victims.length_m[:, None], sources.length_m)
        range_m = self.range_factor * longer_m if self.range_m is None else self.range_m
        return np.where(nearest_m <= range_m, np.inf, 0.0)
