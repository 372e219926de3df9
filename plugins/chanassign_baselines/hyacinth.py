"""Hyacinth's load-aware channel assignment.

Our choices, where the paper leaves one or asks another question:

- Traffic goes to the gateways. The first estimate spreads it over the paths of fewest hops.
- Later rounds route by the fair flow, where the paper routes pairs of sites by shortest paths.
- It stops after 10 rounds with no gain.
- In a merge, the links on the channel with more interfering traffic move to the one with less.
"""

from typing import ClassVar

import attrs
import numpy as np

from chanassign import ColoringProblem, parameter
from chanassign.toolkit import FloatArray, IntArray
from chanassign_baselines.assignment import Assignment, cheapest
from chanassign_baselines.dishes import with_dishes_apart
from chanassign_baselines.traffic import descending_order, expected_traffic, network_of

_LEAST_GAIN = 1e-9  # As a share of the throughput. Less is the solver's rounding.


@attrs.frozen(kw_only=True)
class Hyacinth:
    """Hyacinth's load-aware channel assignment, in which the busiest links choose first.

    Each link takes the channel on which its conflicting links carry the least traffic. Channels are
    merged where a site has no radio left. The traffic is then routed again, and the assignment is
    repeated. A round takes O(links²) time, plus the linear programs of the fair flow.
    """

    shares_channels: ClassVar[bool] = True
    citation: ClassVar[str] = (
        "Raniwala, Gopalan and Chiueh, ACM Mobile Computing and Communications Review 8(2), 2004"
    )

    patience: int = parameter(
        10, help="The number of rounds with no gain after which the search stops.", at_least=0
    )

    def color(self, problem: ColoringProblem) -> IntArray:
        best = channel = assign_by_traffic(problem, expected_traffic(problem))
        if network_of(problem) is None or not self.patience:
            return with_dishes_apart(problem, best)

        best_mbps, idle_rounds = problem.throughput_mbps(best), 0
        seen = {channel.tobytes()}
        while idle_rounds < self.patience and not problem.context.should_stop():
            problem.context.progress(f"coloring: round {len(seen) + 1}; {best_mbps:.1f} Mbit/s")
            channel = assign_by_traffic(problem, problem.fair_flow_mbps(channel))
            if channel.tobytes() in seen:  # From here on, the rounds would repeat.
                break
            seen.add(channel.tobytes())
            idle_rounds += 1
            throughput_mbps = problem.throughput_mbps(channel)
            if throughput_mbps > best_mbps * (1 + _LEAST_GAIN):
                best, best_mbps, idle_rounds = channel, throughput_mbps, 0
        return with_dishes_apart(problem, best)


def assign_by_traffic(problem: ColoringProblem, traffic: FloatArray) -> IntArray:
    """Run one round: assign channels to the links in descending order of `traffic`."""
    assignment = Assignment(problem)
    for link in descending_order(traffic):
        cost, allowed = assignment.traffic_near(link, traffic), assignment.allowed(link)
        channel = cheapest(cost, allowed) if allowed.any() else _merge(assignment, link, cost)
        assignment.move(link, channel)
    return assignment.channel


def _merge(assignment: Assignment, link: int, cost: FloatArray) -> int:
    """Merge the cheapest channels of the link's full ends into one, and return it."""
    links_on, full = assignment.links_on, assignment.full_ends(link)
    kept = cheapest(cost, np.asarray(links_on[full].any(axis=0)))
    for end in full:
        if not links_on[end, kept]:
            assignment.merge(end, cheapest(cost, links_on[end] > 0), kept)
    return kept
