"""Routings that need no solver: a tree of short paths, or every link."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

import attrs
import numpy as np

from chanassign import Network, NoPlanError, Routes, RoutingProblem, Ways
from chanassign.toolkit import (
    IntArray,
    joined_sites,
    listed,
    off_the_clock,
    pair_places,
    served_sources,
)
from chanassign_standard.routing.free_radios import with_free_radios
from chanassign_standard.routing.hop_limit import within_hop_limit
from chanassign_standard.routing.spanning_tree import servable, widest_tree

if TYPE_CHECKING:
    import networkx as nx

_ROOT = -1  # Joined to every gateway, so that the routes form one tree.
_SPARE_SWAPS = 500


@attrs.frozen(kw_only=True)
class AllLinks:
    """A routing that keeps every candidate link, so that only the channels remain to be chosen.

    A site whose number of radios is not in the input gets as many as its links need. Existing links
    move from sectors to spare radios where that raises the fair rate.
    """

    keeps_all: ClassVar[bool] = True

    def route(self, problem: RoutingProblem) -> Routes:
        network = problem.network
        ways = problem.ways[pair_places(problem.candidates, problem.ways.pairs)]
        links = ways.radios_used
        short = [
            f"{node.id} ({count} links, {node.radios} radios)"
            for node, count in zip(network.nodes, links, strict=True)
            if "radios" in node.given and count > node.radios
        ]
        if short:
            hints = ["To choose among the candidates, use --routing fast"]
            if network.links and len(problem.candidates) != len(network.links):
                hints.insert(0, "To keep only the input's links, use the topology 'existing'")
            raise NoPlanError(
                "no plan exists that keeps every candidate link, because some sites have too few "
                f"radios: {listed(short)}. {'. '.join(hints)}"
            )
        ways, bound = with_free_radios(problem, ways)
        return Routes(pairs=ways.pairs, sector=ways.sector, fair_rate_bound=bound, keep_all=True)


@attrs.frozen(kw_only=True)
class ShortestPath:
    """A routing that gives each site one short path to a gateway, with no solver.

    It starts from the shortest-path tree, and takes detours where a site has too few radios.
    """

    def route(self, problem: RoutingProblem) -> Routes:
        return within_hop_limit(problem, self._route)

    def _route(self, problem: RoutingProblem) -> Routes:
        tree, crowded = short_tree(servable(problem))
        if crowded:
            raise too_few_radios(crowded, proved=False)
        return Routes(pairs=tree.pairs, sector=tree.sector)


def best_routes(found: Sequence[Ways], bound: float) -> Routes:
    """Return the routes with the highest fair rate. `bound` is raised to that rate if below it."""
    rates = [each.fair_flow()[0] for each in found]
    best = found[int(np.argmax(rates))]
    return Routes(pairs=best.pairs, sector=best.sector, fair_rate_bound=max(bound, *rates))


def any_tree_carries(ways: Ways) -> float:
    """Return a lower bound on the throughput of any tree over these links, in units of capacity.

    A sector counts with half its airtime, because traffic may both enter and leave through it.
    """
    ways = ways.with_cables()
    return float((ways.capacity * np.where(~ways.on_sector, 1, ways.airtime / 2)).min())


def too_few_radios(crowded: list[str], *, proved: bool) -> NoPlanError:
    """Return the error that says that the `crowded` sites have too few radios for any routing."""
    verdict = "no plan exists" if proved else "no plan was found"
    return NoPlanError(
        f"{verdict} over these candidate links: to connect the other sites, "
        f"more radios are needed at {listed(crowded)}"
    )


def short_tree(problem: RoutingProblem) -> tuple[Ways, list[str]]:
    """Return a tree of short paths, and the ids of any sites that lack radios for one."""
    ways, network = problem.ways, problem.network
    crowded: list[str] = []
    if not ways.on_sector.any() and not network.cables:
        pairs, crowded = _by_swaps(problem)
        if not crowded:
            return ways[pair_places(pairs, ways.pairs)], []
    tree = ways[widest_tree(ways)]
    joined = joined_sites(network, tree.pairs)
    if not (served_sources(network, ways.pairs) & ~joined).any():
        return tree, []
    border = ways.pairs[joined[ways.pairs].sum(axis=1) == 1]
    return tree, crowded or [network.ids[site] for site in np.unique(border[joined[border]])]


def _by_swaps(problem: RoutingProblem) -> tuple[IntArray, list[str]]:
    """Return a tree of dedicated links, and the ids of the sites where it needs too many radios.

    It starts as Dijkstra's tree. While a site has too many links, one of them is swapped for the
    best other link that reconnects the two halves. If that fails after time ran out or relays were
    dropped, `grown_tree` looks for any tree that fits.
    """
    with off_the_clock():
        import networkx as nx

    network, rng = problem.network, problem.context.rng
    graph: nx.Graph[int] = nx.Graph()
    lengths_m = network.lengths_m(problem.candidates) / problem.ways.capacity
    graph.add_weighted_edges_from(
        zip(*problem.candidates.T.tolist(), lengths_m.tolist(), strict=True)
    )
    graph.add_weighted_edges_from((_ROOT, int(n), 0.0) for n in np.flatnonzero(network.is_gateway))
    parents, distance_m = nx.dijkstra_predecessor_and_distance(graph, _ROOT)
    del parents[_ROOT]  # Over edges of length 0, even the root has predecessors.
    tree: nx.DiGraph[int] = nx.DiGraph([(each[0], node) for node, each in parents.items()])
    graph.remove_node(_ROOT)

    spare = network.radios + network.is_gateway  # The link to the root takes no radio.
    for node in parents:
        spare[node] -= tree.degree(node)
    for _ in range(_SPARE_SWAPS - 10 * spare[spare < 0].sum()):
        if spare.min() >= 0 or problem.context.should_stop():
            break
        crowded = int(rng.choice(np.flatnonzero(spare < 0)))
        if not _drop_idle_relays(tree, crowded, spare, network):
            _swap(graph, tree, crowded, spare, distance_m, rng)
    if spare.min() < 0 and (problem.context.should_stop() or len(tree) <= len(parents)):
        from chanassign_standard.routing.tree_kernel import grown_tree

        sources = np.flatnonzero(served_sources(network, problem.candidates))
        if (grown := grown_tree(network, problem.candidates, sources, rng)) is not None:
            return grown, []
    pairs = np.array([edge for edge in tree.edges if _ROOT not in edge], dtype=np.int64)
    return pairs, [network.ids[node] for node in np.flatnonzero(spare < 0)]


def _drop_idle_relays(
    tree: "nx.DiGraph[int]", crowded: int, spare: IntArray, network: Network
) -> bool:
    """Cut off a branch of a crowded site that has no demand, and say whether there was one."""
    import networkx as nx

    for child in list(tree.successors(crowded)):
        if not network.demand_weights[child]:
            branch = [child, *nx.descendants(tree, child)]
            if not network.demand_weights[branch].any():
                tree.remove_nodes_from(branch)
                spare[branch], spare[crowded] = 0, spare[crowded] + 1
                return True
    return False


def _swap(
    graph: "nx.Graph[int]",
    tree: "nx.DiGraph[int]",
    crowded: int,
    spare: IntArray,
    distance_m: dict[int, float],
    rng: np.random.Generator,
) -> None:
    """Replace one tree link at the crowded site by another link that reconnects its subtree."""
    import networkx as nx

    options = []
    for cut in (*tree.in_edges(crowded), *tree.out_edges(crowded)):
        below = nx.descendants(tree, cut[1]) | {cut[1]} if cut[0] != _ROOT else set()
        for inner, outer in graph.edges(sorted(below)):
            length_m = graph.edges[inner, outer]["weight"]
            if outer in tree and outer not in below and (outer, inner) != cut:
                lacking = sum(spare[end] + (end in cut) < 1 for end in (inner, outer))
                detour_m = distance_m[outer] + length_m + distance_m[inner] - 2 * distance_m[cut[1]]
                # A swap that only moves the shortage is picked at random, so that none repeats.
                options.append((lacking, rng.random() if lacking else detour_m, cut, inner, outer))
    if not options:
        return
    _, _, cut, inner, outer = min(options)
    tree.remove_edge(*cut)
    # The subtree now attaches at `inner`, so the path from there to its old root is reversed.
    upward = [inner]
    while upward[-1] != cut[1]:
        upward.extend(tree.predecessors(upward[-1]))
    tree.remove_edges_from(zip(upward[1:], upward, strict=False))
    nx.add_path(tree, [outer, *upward])
    spare[list(cut)] += 1
    spare[[inner, outer]] -= 1
