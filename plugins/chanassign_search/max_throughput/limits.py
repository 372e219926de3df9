"""Upper bounds on the throughput, at which the search can stop."""

from typing import Self

import attrs
import numpy as np

from chanassign import Draft, RefineProblem
from chanassign.toolkit import cable_intake_mbps, joined_sites
from chanassign_exact.budget import WORK_PER_SECOND
from chanassign_exact.throughput.bound import throughput_bound
from chanassign_exact.throughput.setups import Setups

_MAX_CANDIDATES = 1000  # With more, the bound is no longer cheap compared with the search.
_WORK = WORK_PER_SECOND // 2


@attrs.frozen(eq=False)
class ThroughputLimit:
    """A throughput that no plan over the candidate links can exceed on a number of channels.

    Attributes:
        mbps: The lower of the gateways' ceiling and, where it is cheap to compute, the bound that
            counts interference.
        setups: The links that the second bound covers, or `None` if it was not computed.
    """

    mbps: float
    setups: Setups | None = None

    @classmethod
    def on(cls, channels: int, problem: RefineProblem, start: Draft, *, rates: bool) -> Self:
        """Bound the plans that serve the sites of `start`. With `rates`, links may be slowed."""
        ceiling_mbps, physics = gateway_ceiling_mbps(problem, channels), problem.physics
        if len(problem.candidates) > _MAX_CANDIDATES:
            return cls(ceiling_mbps)
        setups = Setups.around(start.links(physics.radio), problem.candidates, physics, rates)
        demand = start.network.demand_weights * joined_sites(start.network, start.pairs)
        bound = throughput_bound(setups, demand, channels, problem.context, _WORK)
        return cls(min(ceiling_mbps, bound.mbps), setups)

    def reported_in(self, draft: Draft) -> Draft:
        """Return the draft with this bound, provided that the bound covers all of its links."""
        setups = self.setups
        if setups is None or not setups.includes(draft.links(setups.physics.radio)).all():
            return draft
        return attrs.evolve(draft, throughput_bound_mbps=self.mbps)


def gateway_ceiling_mbps(problem: RefineProblem, channels: int) -> float:
    """Return the most that the gateways could take in, with at most one radio on each channel."""
    network, radio = problem.draft.network, problem.physics.radio
    radios = network.radios + np.bincount(network.sector_sites, minlength=len(network.nodes))
    usable_radios = radios.clip(0, max(channels, 0))[network.is_gateway].sum()
    per_radio_mbps = radio.airtime * radio.rate(radio.rate_mbps).capacity_mbps
    return float(usable_radios * per_radio_mbps) + cable_intake_mbps(network)
