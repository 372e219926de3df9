"""Let several methods share their candidates and routes, where all that went into them agrees."""

from typing import NamedTuple, TypeAlias

import attrs

from chanassign.base.context import StopReason
from chanassign.hooks.recipe import Recipe
from chanassign.hooks.stage import FALLBACK, UNREGISTERED
from chanassign.model.network.network import Network
from chanassign.model.network.node import Node
from chanassign.model.physics.physics import Physics
from chanassign.pipeline.session import Session
from chanassign.pipeline.stages.hardware import link_limits
from chanassign.pipeline.stages.link_queries import LinkQueries, Query
from chanassign.pipeline.stages.routing import Routed, best_routes


class _Entry(NamedTuple):
    routed: Routed
    queries: list[Query]
    seconds: dict[str, float]
    stopped_by: StopReason | None


RouteCache: TypeAlias = dict[object, _Entry]


def route_key(network: Network, recipe: Recipe, seed: int) -> tuple[Network, object]:
    """Return what routes depend on: the network without its antennas, and the strategies.

    A strategy with no registered name is known only by its identity.
    """
    strategies = [
        repr(stage.record) if stage.record.package != UNREGISTERED else id(stage.strategy)
        for stage in (recipe["topology"], *recipe.every(FALLBACK), recipe["routing"])
    ]
    bare = attrs.evolve(network, nodes=map(_without_antenna, network.nodes), skipped=(), notices=())
    return bare, (seed, *strategies)


def route(recipe: Recipe, physics: Physics, session: Session, cache: RouteCache) -> Routed:
    """Run topology and routing, unless `cache` has their result. Their time counts either way."""
    key, queries = route_key(physics.network, recipe, session.seed), LinkQueries(physics)
    if physics.network.cables:  # Their capacities count in that of the top rate.
        key = key[0], (key[1], queries.unit_mbps)
    if session.shares:
        key = key[0], (key[1], *(links.tobytes() for links in link_limits(physics)))
    if (entry := cache.get(key)) and LinkQueries(physics).agrees(entry.queries):
        session.journal.stopped_by = entry.stopped_by
        session.charge(entry.seconds)
    else:
        routed = best_routes(key[0], recipe, queries, session)
        cache[key] = _Entry(
            routed, queries.asked, dict(session.seconds), session.journal.stopped_by
        )
    return cache[key].routed


def _without_antenna(node: Node) -> Node:
    given = set(node.given) - {"elements", "axis_bearing_deg"}
    return attrs.evolve(node, elements=None, axis_bearing_deg=None, axis_north_deg=0.0, given=given)
