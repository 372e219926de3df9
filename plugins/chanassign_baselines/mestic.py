"""MesTiC: mesh-based traffic and interference aware channel assignment.

Our choices, where the paper leaves one:

- The default channel is channel 0, and takes one of each site's `radios`. It is one of the K, so
  a link that chooses the channel with the least traffic may choose it.
- A link's traffic is Hyacinth's first estimate, and a site's is that of all its links.
- Of several channels that its ends have in common, a link takes the one with the least traffic.
"""

from typing import ClassVar

import attrs
import numpy as np

from chanassign import ColoringProblem
from chanassign.toolkit import FloatArray, IntArray
from chanassign_baselines.assignment import UNASSIGNED, Assignment, cheapest
from chanassign_baselines.dishes import with_dishes_apart
from chanassign_baselines.traffic import (
    descending_order,
    expected_traffic,
    hops_to_gateway,
    network_of,
)

DEFAULT_CHANNEL = 0


@attrs.frozen(kw_only=True)
class Mestic:
    """MesTiC, a traffic- and interference-aware assignment that visits each site once.

    The gateways come first, and the other sites follow in descending order of traffic ÷ (hops ×
    radios). Each link takes the channel on which its conflicting links carry the least traffic. One
    radio of every site stays on a default channel. It takes O(links²) time.
    """

    shares_channels: ClassVar[bool] = True
    citation: ClassVar[str] = (
        "Skalli, Ghosh, Das, Lenzini and Conti, IEEE Communications Magazine 45(11), 2007"
    )

    def color(self, problem: ColoringProblem) -> IntArray:
        assignment, traffic = Assignment(problem), expected_traffic(problem)
        assignment.links_on[:, DEFAULT_CHANNEL] += (
            1  # Every site has it, with or without a link there.
        )
        for site in _by_rank(problem, assignment, traffic):
            _visit(assignment, assignment.links_at[site], traffic)
        _visit(assignment, list(range(len(traffic))), traffic)  # Those that take no site's radio.
        return with_dishes_apart(problem, assignment.channel)


def _by_rank(problem: ColoringProblem, assignment: Assignment, traffic: FloatArray) -> list[int]:
    """Return the gateways, and then the other sites by descending traffic ÷ (hops × radios)."""
    if (network := network_of(problem)) is None:
        return []
    sites = len(assignment.radios)
    hops = hops_to_gateway(network, problem.pairs)[:sites]
    at_site = np.array([traffic[links].sum() for links in assignment.links_at])
    rank = at_site / (hops.clip(min=1) * assignment.radios.clip(min=1))
    return sorted(descending_order(rank), key=lambda site: not network.is_gateway[site])


def _visit(assignment: Assignment, links: list[int], traffic: FloatArray) -> None:
    """Give a channel to each of these links that has none yet."""
    for link in links:
        ends = assignment.ends[link]
        in_common = np.asarray(assignment.links_on[ends].all(axis=0))
        in_common[DEFAULT_CHANNEL] = False
        if assignment.channel[link] == UNASSIGNED and len(ends) > 1 and in_common.any():
            assignment.move(link, cheapest(assignment.traffic_near(link, traffic), in_common))
    for link in (links[index] for index in descending_order(traffic[links])):
        if assignment.channel[link] != UNASSIGNED:
            continue
        if len(assignment.full_ends(link)) > 1:
            assignment.move(link, DEFAULT_CHANNEL)
        else:
            cost = assignment.traffic_near(link, traffic)
            assignment.move(link, cheapest(cost, assignment.allowed(link)))
