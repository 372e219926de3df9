"""Plan again for a network that has changed, keeping what is installed."""

from collections import defaultdict
from typing import Any

import attrs
import numpy as np

from chanassign.hooks.checks.physics import PHYSICAL_STAGES, build_physics
from chanassign.hooks.protocols import RefineProblem
from chanassign.hooks.recipe import Recipe, recipe_of, with_site_antennas
from chanassign.hooks.registry import PluginPaths, load_registry
from chanassign.hooks.stage import SITE_ANTENNA
from chanassign.model.arrays import adds_to, unique_pairs
from chanassign.model.draft import Draft
from chanassign.model.errors import InputError, listed
from chanassign.model.flow import fair_rate_bound, joined_sites, served_demand
from chanassign.model.geo import projected
from chanassign.model.network import Network
from chanassign.model.node import Node
from chanassign.model.plan import Plan, decisions_of
from chanassign.pipeline.assembly import assemble, recolored
from chanassign.pipeline.candidates import still_eligible
from chanassign.pipeline.orchestrator import first_draft
from chanassign.pipeline.refining import checked_refinement
from chanassign.pipeline.routes import route, route_key, with_gateway
from chanassign.pipeline.session import Session
from chanassign.pipeline.survey import Survey
from chanassign.verification import physics_of, verify_with

_HARDWARE = ("radios", "elements", "height_m", "ground_m", "axis_bearing_deg")


def replan(
    old: Plan,
    network: Network,
    *,
    seed: int | None = None,
    time_limit_s: float | None = None,
    plugins: PluginPaths = (),
) -> Plan:
    """Plan `network` with the strategies and radio of `old`, changing as little as possible.

    Sites are matched by id. One that is in both keeps the hardware, bearing, ground and kept
    columns that it has in `old`, unless `network` gives others. Demand is always as `network` has
    it. If `network` has no gateway or lists no links, those
    of `old` stay.
    """
    stages = (*PHYSICAL_STAGES, "topology", "routing", "fit")
    registry = load_registry(plugins)
    recipe = recipe_of(old, stages, registry)
    if faults := verify_with(old, physics_of(old, registry)).faults:
        raise InputError(f"the old plan does not pass verification: {listed(faults, 3)}")

    network = with_gateway(_as_installed(_on_same_plane(network, old.network), old.network))
    if _essence(network) == _essence(old.network):
        return old
    network = attrs.evolve(network, notices=(*network.notices, *_differences(network, old.network)))

    session = Session(seed=old.seed if seed is None else seed, time_limit_s=time_limit_s)
    network = session.take_notices(network)
    recipe = with_site_antennas(recipe, network, registry, old.stages)
    with session.catching_interrupt():
        new = _follow(old, network, recipe, session)
    kept = (record for record in old.stages if record.stage != SITE_ANTENNA)
    return attrs.evolve(new, stages=(*kept, *(each.record for each in recipe.every(SITE_ANTENNA))))


def _follow(old: Plan, network: Network, recipe: Recipe, session: Session) -> Plan:
    """Route afresh, and have the method's `fit` stay as close to the old plan as it can."""
    physics = build_physics(recipe, old.radio, network, session.seed)
    routed = route(network, recipe, physics, session, {})
    fresh = first_draft(network, routed, physics)
    installed, candidates = _surviving(old, fresh.network), routed.candidates
    if not routed.keep_all:
        bare, survey = route_key(network, recipe, session.seed)[0], Survey(network, physics)
        eligible = still_eligible(installed.pairs, recipe["topology"], bare, survey)
        eligible = eligible[joined_sites(network, candidates)[eligible].all(axis=1)]
        candidates = unique_pairs(np.vstack([candidates, eligible]))
    with session.stage("fit", 0.9) as context:
        problem = RefineProblem(
            draft=fresh,
            candidates=candidates,
            physics=physics,
            keep_all=routed.keep_all,
            installed=installed,
            earlier={each.name: each.parameters for each in old.stages if each.stage == "refine"},
            context=context,
        )
        draft = checked_refinement(recipe["fit"], problem, routed.unreachable, real_channels=True)
    if adds_to(routed.candidates, draft.pairs):  # The routing's bound did not allow for those.
        used = unique_pairs(np.vstack([routed.candidates, draft.pairs]))
        bound = fair_rate_bound(network, used) * served_demand(network, used)
        routed = attrs.evolve(routed, throughput_bound=bound)
    return assemble(recolored(draft, physics, session, None), routed, recipe, physics, session)


def _on_same_plane(network: Network, old: Network) -> Network:
    """Project about the old origin, so that a site that stayed keeps its exact position."""
    if (network.origin is None) != (old.origin is None):
        raise InputError("one of the plan and the sites is in meters, the other in degrees")
    if old.origin is None or network.origin == old.origin:
        return network
    return attrs.evolve(network, nodes=projected(network.nodes, old.origin), origin=old.origin)


def _as_installed(network: Network, old: Network) -> Network:
    inherit_gateways = not network.is_gateway.any()

    def installed(node: Node) -> Node:
        was = _before(node, old)
        if was is None:
            return node
        kept: dict[str, Any] = {
            name: getattr(was, name) for name in _HARDWARE if name not in node.given
        }
        if kept.get("axis_bearing_deg", node.axis_bearing_deg) == was.axis_bearing_deg:
            kept["axis_north_deg"] = was.axis_north_deg
        extra = node.elements - node.radios
        if "elements" not in node.given and (extra or "elements" not in was.given):
            radios = kept.get("radios", node.radios)  # Elements that were not given follow them.
            kept["elements"] = max(1, radios + (extra or was.elements - was.radios))
        return attrs.evolve(
            node,
            gateway=was.gateway if inherit_gateways else node.gateway,
            antenna=node.antenna or was.antenna,
            extra={**was.extra, **node.extra},
            given={*node.given, *was.given, "axis_bearing_deg"},
            **kept,
        )

    names = network.own_id
    links = network.links or [
        attrs.evolve(link, source=names[link.source], target=names[link.target])
        for link in old.links
        if {link.source, link.target} <= names.keys() and names[link.source] != names[link.target]
    ]
    return attrs.evolve(network, nodes=map(installed, network.nodes), links=links)


def _before(node: Node, old: Network) -> Node | None:
    names = (old.own_id[name] for name in (node.id, *node.merged_ids) if name in old.own_id)
    return next((old.nodes[old.index[name]] for name in names), None)


def _differences(network: Network, old: Network) -> list[str]:
    """Say how the sites have changed, so that a slip in the file or the flags shows."""
    sites: dict[str, list[str]] = defaultdict(list)
    for node in network.nodes:
        if (was := _before(node, old)) is None:
            sites["Joined"].append(node.id)
            continue
        if (was.x_m, was.y_m) != (node.x_m, node.y_m):
            sites["Moved"].append(node.id)
        for name in ("gateway", *_HARDWARE, "antenna", "demand_weight", "extra"):
            if getattr(was, name) != getattr(node, name):
                sites[f"The input changes {name} at"].append(node.id)
    sites["Left"] = [name for name in old.ids if name not in network.own_id]
    return [f"{what}: {listed(names)}." for what, names in sites.items() if names]


def _essence(network: Network) -> tuple[set[Node], set[object]]:
    nodes = {attrs.evolve(node, given=(), merged_ids=()) for node in network.nodes}
    return nodes, {(frozenset((link.source, link.target)), link.channel) for link in network.links}


def _surviving(old: Plan, network: Network) -> Draft:
    place = {name: network.index[site] for name, site in network.own_id.items()}
    links = {
        frozenset((place[link.source], place[link.target])): link
        for link in old.links
        if {link.source, link.target} <= place.keys() and place[link.source] != place[link.target]
    }.values()
    return Draft(
        network=network,
        pairs=[(place[link.source], place[link.target]) for link in links],
        flow_mbps=[link.flow_mbps for link in links],
        rate_mbps=[link.rate_mbps for link in links],
        channel=[link.channel for link in links],
        **decisions_of(links),
    )
