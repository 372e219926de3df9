"""The measure `hops`: the length of the routes."""

import attrs

from chanassign import MeasureProblem
from chanassign.toolkit import count_hops


@attrs.frozen(kw_only=True)
class Hops:
    """The number of links that traffic crosses on its way to a gateway.

    `mean_hops` is the mean, weighted by traffic, and `max_hops` is the length of the longest route.
    """

    def measure(self, problem: MeasureProblem) -> dict[str, float]:
        mean, most = count_hops(problem.plan)
        return {"mean_hops": mean, "max_hops": most}
