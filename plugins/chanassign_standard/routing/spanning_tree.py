"""Grow a tree over dedicated and sector links that serves as many sites as the radios allow.

The tree grows outward from the gateways along the cheapest paths, adding sites that can relay
before sites that cannot. When it can grow no further, an unconnected site takes a radio from a
neighbor, whose displaced branch must then attach elsewhere, and so on. This is an augmenting path,
as in bipartite matching.
"""

import heapq
from collections.abc import Iterator

import attrs
import numpy as np

from chanassign import RoutingProblem, Ways
from chanassign.toolkit import BoolArray, clusters, joined_sites, served_sources
from chanassign_standard.routing.pins import pinned_ways

_TRIES = 20
_MAX_PATH_DEPTH = 100  # Branches that may be moved to make room for one site.
_ON_A_SECTOR = 0.5  # The cost factor of a sector link, which saves one radio and one channel.


def widest_tree(ways: Ways) -> BoolArray:
    """Mark the rows of the tree that serves the most sites, among several tries.

    The tries perturb the costs with fixed seeds, so the same input always gives the same tree.
    """
    network = ways.network
    wanted, best = served_sources(network, ways.pairs).sum(), np.zeros(len(ways), dtype=np.bool_)
    every = ways.with_cables()
    cost = network.lengths_m(every.pairs) / every.capacity
    cost *= np.where(~every.on_sector, every.own_ends[:, 0], _ON_A_SECTOR)
    most = 0
    for seed in range(_TRIES if len(ways) < 100_000 else 1):
        noise = np.random.default_rng(seed).lognormal(0.0, min(seed, 1), len(every))
        chosen = _Tree(every, (cost * noise).tolist()).grown()[: len(ways)]
        if (served := served_sources(network, ways.pairs[chosen]).sum()) > most:
            best, most = chosen, served
        if most == wanted:
            break
    return best


def servable(problem: RoutingProblem) -> RoutingProblem:
    """Return the problem without the sites that no tree can serve, if sites may be left out."""
    network = problem.network
    while problem.may_leave_out:
        joined = joined_sites(network, problem.ways.pairs[widest_tree(problem.ways)])
        group = clusters(network, problem.candidates[:0])  # A cabled relay would bring one back.
        lost = np.isin(group, group[served_sources(network, problem.candidates) & ~joined])
        kept = problem.candidates[~lost[problem.candidates].any(axis=1)]
        problem = attrs.evolve(problem, candidates=kept, may_leave_out=bool(lost.any()))
    return problem


class _Tree:
    """One attempt to grow the tree, for one set of link costs."""

    def __init__(self, ways: Ways, cost: list[float]) -> None:
        network, self._cost = ways.network, cost
        pinned = pinned_ways(ways)  # They are built in any case, so their radios are spent.
        self._pairs, self._own = ways.pairs.tolist(), (ways.own_ends & ~pinned[:, None]).tolist()
        self._spare = (network.radios - ways[pinned].radios_used).clip(0).tolist()
        self._can_relay = np.isin(
            np.arange(len(network.nodes)), [*network.sector_sites, *network.cable_pairs.ravel()]
        )
        self._incident: list[list[int]] = [[] for _ in network.nodes]
        for way in np.argsort(cost, kind="stable").tolist():
            for site in self._pairs[way]:
                self._incident[site].append(way)
        self._distance = dict.fromkeys(np.flatnonzero(network.is_gateway).tolist(), 0.0)
        self._uplink: dict[int, int] = {}  # By site: the way toward its gateway.

    def grown(self) -> BoolArray:
        """Grow the tree as far as possible, and return a mask of its links."""
        self._grow(list(self._distance))
        growing = True
        while growing:
            attached = [self._augment(site) for site in range(len(self._spare))]
            growing = any(attached)
        chosen = np.zeros(len(self._pairs), dtype=np.bool_)
        chosen[list(self._uplink.values())] = True
        return chosen

    def _grow(self, newcomers: list[int]) -> None:
        """Extend the tree from these sites by Dijkstra's algorithm, while radios remain."""
        heap: list[tuple[bool, float, int, int]] = []
        while newcomers or heap:
            while newcomers:
                for way, site in self._ways_from(here := newcomers.pop()):
                    dead_end = (
                        self._spare[site] - self._uses_radio(way, site) < 1
                        and not self._can_relay[site]
                    )
                    if site not in self._distance:
                        heapq.heappush(
                            heap, (dead_end, self._distance[here] + self._cost[way], way, site)
                        )
            if heap:
                _, distance, way, site = heapq.heappop(heap)
                fits = all(self._has_room(way, end) for end in self._pairs[way])
                if site not in self._distance and fits:
                    self._set_uplink(site, way)
                    self._distance[site] = distance
                    newcomers.append(site)

    def _augment(self, site: int) -> bool:
        """Attach an unconnected site to a full neighbor, if a branch of that one can move."""
        if site in self._distance:
            return False
        tried: set[int] = set()
        for way, parent in self._ways_from(site):
            if parent in self._distance and parent not in tried and self._has_room(way, site):
                self._set_uplink(site, way)
                self._distance[site] = self._distance[parent] + self._cost[way]
                if self._make_room(parent, {site}, tried, _MAX_PATH_DEPTH):
                    self._grow([site])
                    return True
                self._set_uplink(site, None)
                del self._distance[site]
        return False

    def _make_room(self, site: int, moved: set[int], tried: set[int], depth: int) -> bool:
        """Bring a site back within its radios. If that fails, leave the tree as it was."""
        if self._spare[site] >= 0 or not depth:
            return bool(self._spare[site] >= 0)
        tried.add(site)
        for old, child in self._ways_from(site):
            if self._uplink.get(child) != old or not self._uses_radio(old, site) or child in moved:
                continue
            self._set_uplink(child, None)
            for way, parent in self._ways_from(child):
                shared = not self._uses_radio(way, parent)
                free = (parent not in tried or shared) and self._has_room(way, child)
                if way != old and free and self._is_rooted(parent):
                    self._set_uplink(child, way)
                    if shared or self._make_room(parent, moved | {child}, tried, depth - 1):
                        return True
                    self._set_uplink(child, None)
            self._set_uplink(child, old)
        return False

    def _set_uplink(self, site: int, way: int | None) -> None:
        """Give a detached site an uplink, or detach a site if `way` is `None`."""
        if way is None:
            changed, step = self._uplink.pop(site), 1
        else:
            changed, step = way, -1
            self._uplink[site] = way
        for end in self._pairs[changed]:
            self._spare[end] += step * self._uses_radio(changed, end)

    def _is_rooted(self, site: int) -> bool:
        while site in self._uplink:
            site = self._other_end(self._uplink[site], site)
        return self._distance.get(site) == 0.0

    def _ways_from(self, site: int) -> Iterator[tuple[int, int]]:
        return ((way, self._other_end(way, site)) for way in self._incident[site])

    def _other_end(self, way: int, site: int) -> int:
        return int(sum(self._pairs[way]) - site)

    def _uses_radio(self, way: int, site: int) -> bool:
        return bool(self._own[way][self._pairs[way].index(site)])

    def _has_room(self, way: int, site: int) -> bool:
        return bool(self._spare[site] >= self._uses_radio(way, site))
