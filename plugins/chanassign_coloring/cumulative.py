"""The measure `cumulative`: how many channels it costs that weak interference adds up."""

import attrs
import numpy as np

from chanassign import ColoringProblem, MeasureProblem, parameter
from chanassign.toolkit import cell_loads
from chanassign_coloring.anneal import Anneal

_WORK = 200_000_000  # For each size of group: about a second.
_LARGEST_GROUP = 8


@attrs.frozen(kw_only=True)
class Cumulative:
    """The channels needed with aggregate interference, and with pairwise conflicts alone.

    `cumulative_lower_bound` is a proved lower bound on the channels. It generalizes the clique
    bound: if at most g of some n links can share a channel, they need at least n ÷ g channels.
    `channels_for_pairs` is the number of channels that `anneal` needs if only pairwise conflicts
    count.

    Both figures are for the plan's links as configured, all transmitting at once on one frequency.
    """

    effort: float = parameter(
        1.0, help="A multiplier on the number of search steps.", above=0, at_most=1e6
    )

    def measure(self, problem: MeasureProblem) -> dict[str, float]:
        one_frequency_mhz = np.full(len(problem.links), problem.physics.radio.frequency_mhz)
        links = attrs.evolve(problem.links, frequency_mhz=one_frequency_mhz)
        load = cell_loads(problem.physics.load(links), links.cell)
        pairs_only = ColoringProblem(load=np.where(load >= 1, np.inf, 0), context=problem.context)
        channel = Anneal(effort=self.effort).color(pairs_only).channel
        return {
            "cumulative_lower_bound": self.lower_bound(attrs.evolve(pairs_only, load=load)),
            "channels_for_pairs": len(np.unique(channel)),
        }

    def lower_bound(self, problem: ColoringProblem) -> int:
        """Return a number of channels below which there is no valid coloring."""
        from chanassign_coloring.cumulative_kernel import crowded_links

        bound = len(problem.clique)
        for group in range(2, _LARGEST_GROUP + 1):
            if group * bound >= len(problem.load) or problem.context.should_stop():
                break
            links = crowded_links(problem, group, int(self.effort * _WORK))
            bound = max(bound, -(-len(links) // group))
        return bound
