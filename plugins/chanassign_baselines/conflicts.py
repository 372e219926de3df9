"""The measure by which the literature compares channel assignments."""

import attrs
import numpy as np

from chanassign import MeasureProblem


@attrs.frozen(kw_only=True)
class Conflicts:
    """Fractional network interference: the share of conflicting link pairs that share a channel.

    The figure is named `fractional_interference`, and every link counts, with or without flow. Two
    links conflict if, under the plan's own physics and on one frequency, either one alone reaches
    the other's interference threshold. If no pair conflicts, the figure is `None`.
    """

    def measure(self, problem: MeasureProblem) -> dict[str, float | None]:
        one_frequency_mhz = np.full(len(problem.links), problem.physics.radio.frequency_mhz)
        links = attrs.evolve(problem.links, frequency_mhz=one_frequency_mhz)
        exceeds_threshold = problem.physics.load(links) >= 1
        conflicts = np.triu(exceeds_threshold | exceeds_threshold.T, 1)
        channel = np.array([link.channel for link in problem.plan.links])
        pairs, on_one_channel = conflicts.sum(), conflicts[channel[:, None] == channel].sum()
        return {"fractional_interference": float(on_one_channel / pairs) if pairs else None}
