"""Plan again for a network that has changed, keeping what is installed."""

from typing import Any, Literal

import attrs
import numpy as np

from chanassign.hooks.physics import PHYSICAL_STAGES, build_physics
from chanassign.hooks.protocols import RefineProblem
from chanassign.hooks.recipe import recipe_of
from chanassign.hooks.registry import PluginPaths, load_registry
from chanassign.model.arrays import to_db
from chanassign.model.draft import Draft
from chanassign.model.errors import InputError, listed
from chanassign.model.geo import project
from chanassign.model.network import Network, Node
from chanassign.model.plan import Link, Plan
from chanassign.pipeline.assembly import assemble, recolored
from chanassign.pipeline.orchestrator import first_draft
from chanassign.pipeline.refining import checked_refinement
from chanassign.pipeline.routes import route, with_gateway
from chanassign.pipeline.session import Session
from chanassign.verification import verify_with

_NOTICEABLE_DB = 0.05


@attrs.frozen(kw_only=True)
class Change:
    """One job for the installer. `retune` changes a channel; `adjust`, only a rate or a power."""

    action: Literal["remove", "retune", "adjust", "add"]
    old: Link | None
    new: Link | None


def replan(
    old: Plan,
    network: Network,
    *,
    seed: int | None = None,
    time_limit_s: float | None = None,
    plugins: PluginPaths = (),
) -> Plan:
    """Plan `network` with the strategies and radio of `old`, changing as little as possible.

    Sites are matched by id. One that is in both keeps the hardware and the bearing that it has
    in `old`, unless `network` gives others. If `network` has no gateway or lists no links, those
    of `old` stay.
    """
    stages = (*PHYSICAL_STAGES, "topology", "routing", "fit")
    recipe = recipe_of(old, stages, load_registry(plugins))
    physics = build_physics(recipe, old.radio)
    if faults := verify_with(old, physics).faults:
        raise InputError(f"the old plan does not pass verification: {listed(faults, 3)}")
    network = with_gateway(_as_installed(_on_same_plane(network, old.network), old.network))
    if _essence(network) == _essence(old.network):
        return old

    session = Session(seed=old.seed if seed is None else seed, time_limit_s=time_limit_s)
    with session.catching_interrupt():
        routed = route(network, recipe, session, {})
        fresh = first_draft(network, routed, physics)
        installed = _surviving(old, fresh.network)
        candidates = np.unique(np.sort(np.vstack([routed.candidates, installed.pairs])), axis=0)
        with session.stage("fit", 0.9) as context:
            problem = RefineProblem(
                draft=fresh,
                candidates=routed.candidates if routed.keep_all else candidates,
                physics=physics,
                keep_all=routed.keep_all,
                installed=installed,
                context=context,
            )
            draft = checked_refinement(recipe["fit"], problem, routed.unreachable)
        new = assemble(recolored(draft, physics, session, None), routed, recipe, physics, session)
    return attrs.evolve(new, stages=old.stages)


def changes(old: Plan, new: Plan) -> list[Change]:
    """List the work that turns one plan into another, removals first."""
    renamed = _new_names(new.network)
    before = {
        frozenset(renamed.get(end, end) for end in (link.source, link.target)): link
        for link in old.links
    }
    work = []
    for link in new.links:
        was = before.pop(frozenset((link.source, link.target)), None)
        if was is None:
            work.append(Change(action="add", old=None, new=link))
        elif was.channel != link.channel:
            work.append(Change(action="retune", old=was, new=link))
        elif (
            was.rate_mbps != link.rate_mbps
            or abs(to_db(link.tx_power_mw / was.tx_power_mw)) > _NOTICEABLE_DB
        ):
            work.append(Change(action="adjust", old=was, new=link))
    work += [Change(action="remove", old=link, new=None) for link in before.values()]
    return sorted(work, key=lambda job: ("remove", "retune", "adjust", "add").index(job.action))


def _new_names(network: Network) -> dict[str, str]:
    return {name: node.id for node in network.nodes for name in (*node.merged_ids, node.id)}


def _on_same_plane(network: Network, old: Network) -> Network:
    """Project about the old origin, so that a site that stayed keeps its exact position."""
    if (network.origin is None) != (old.origin is None):
        raise InputError("one of the plan and the sites is in meters, the other in degrees")
    if old.origin is None or network.origin == old.origin:
        return network
    lat, lon = np.array([(node.lat, node.lon) for node in network.nodes], dtype=np.float64).T
    nodes = [
        attrs.evolve(node, x_m=x_m, y_m=y_m)
        for node, (x_m, y_m) in zip(
            network.nodes, project(lat, lon, old.origin).tolist(), strict=True
        )
    ]
    return attrs.evolve(network, nodes=nodes, origin=old.origin)


def _as_installed(network: Network, old: Network) -> Network:
    known = {name: node for node in old.nodes for name in (*node.merged_ids, node.id)}
    inherit_gateways = not network.is_gateway.any()

    def installed(node: Node) -> Node:
        was = next((known[name] for name in (node.id, *node.merged_ids) if name in known), None)
        if was is None:
            return node
        kept: dict[str, Any] = {
            name: getattr(was, name)
            for name in ("radios", "elements", "height_m", "axis_bearing_deg")
            if name not in node.given
        }
        if "radios" in node.given and node.radios != was.radios and "elements" not in was.given:
            kept.pop("elements", None)
        return attrs.evolve(
            node,
            gateway=was.gateway if inherit_gateways else node.gateway,
            given={*node.given, *was.given, "axis_bearing_deg"},
            **kept,
        )

    names = _new_names(network)
    links = network.links or [
        attrs.evolve(link, source=names[link.source], target=names[link.target])
        for link in old.links
        if {link.source, link.target} <= names.keys() and names[link.source] != names[link.target]
    ]
    return attrs.evolve(network, nodes=map(installed, network.nodes), links=links)


def _essence(network: Network) -> tuple[set[Node], set[object]]:
    nodes = {attrs.evolve(node, given=(), merged_ids=()) for node in network.nodes}
    return nodes, {(frozenset((link.source, link.target)), link.channel) for link in network.links}


def _surviving(old: Plan, network: Network) -> Draft:
    place = {name: network.index[site] for name, site in _new_names(network).items()}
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
    )
