"""The measure `resilience`: the sites that the failure of one link or one site disconnects."""

from typing import Any, NamedTuple

import attrs
import numpy as np

from chanassign import MeasureProblem, Network, parameter
from chanassign.toolkit import IntArray


class Losses(NamedTuple):
    """How many other sites with demand each single failure disconnects.

    Attributes:
        by_link: Shape (links + cables,): the count for each link, and then for each cable.
        by_site: Shape (sites,): the count for each site.
    """

    by_link: IntArray
    by_site: IntArray


@attrs.frozen(kw_only=True)
class Resilience:
    """The single points of failure in a plan.

    A link or a site is critical if, without it, another site with demand reaches no gateway over
    the plan's links and cables. Idle links count as alternative paths, whatever their capacity.
    `critical_links` and `critical_sites` count the critical ones, and `worst_sites_lost` is the
    largest number of sites that one failure disconnects.
    """

    gateways_fail: bool = parameter(
        True, help="Whether gateways count among the sites that may fail."
    )

    def measure(self, problem: MeasureProblem) -> dict[str, float]:
        network = problem.plan.network
        by_link, by_site = losses(network, problem.links.nodes)
        by_site = by_site[self.gateways_fail | ~network.is_gateway]
        return {
            "critical_links": int(np.count_nonzero(by_link)),
            "critical_sites": int(np.count_nonzero(by_site)),
            "worst_sites_lost": int(np.append(by_link, by_site).max(initial=0)),
        }


def losses(network: Network, pairs: IntArray) -> Losses:
    """Count the sites that the failure of each link, cable and site disconnects, in linear time.

    Sites and links are both vertices of a graph, in which a root joins the gateways. In that
    graph's block-cut tree, removing a vertex disconnects exactly its descendants.
    """
    import networkx as nx

    pairs = np.concatenate([pairs, network.cable_pairs])
    sites, root = len(network.nodes), len(network.nodes) + len(pairs)
    graph: nx.Graph[int] = nx.empty_graph([root])
    graph.add_edges_from((root, site) for site in np.flatnonzero(network.is_gateway).tolist())
    graph.add_edges_from(
        (link, end) for link, ends in enumerate(pairs.tolist(), sites) for end in ends
    )
    tree: nx.Graph[Any] = nx.empty_graph([root])
    for block, members in enumerate(nx.biconnected_components(graph), root + 1):
        tree.add_edges_from((block, member) for member in members)

    has_demand, below = np.zeros((2, root + 1 + len(tree)), dtype=np.int64)
    has_demand[:sites] = (network.demand_weights > 0) & ~network.is_gateway
    for parent, child in reversed(list(nx.bfs_edges(tree, root))):
        below[parent] += below[child] + has_demand[child]
    return Losses(by_link=below[sites:root], by_site=below[:sites])
