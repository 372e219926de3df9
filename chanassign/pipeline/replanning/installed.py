"""Match a changed network to the one of an old plan."""

from collections import Counter, defaultdict
from itertools import compress
from typing import Any

import attrs
import numpy as np

from chanassign.base.errors import InputError, listed
from chanassign.model.links.draft import Draft
from chanassign.model.links.plan import Plan, draft_with, sector_id_of
from chanassign.model.links.ways import (
    Ways,
    interface_rows,
    uncovered,
    ways_from_records,
    with_built_links,
)
from chanassign.model.network.geo import projected
from chanassign.model.network.network import Network, inherit_sectors, interfaces_of, sectors_by_id
from chanassign.model.network.node import Node
from chanassign.model.network.scans import latest_scans

_HARDWARE = ("radios", "elements", "height_m", "ground_m", "axis_bearing_deg")


def _on_same_plane(network: Network, old: Network) -> Network:
    """Project about the old origin, so that a site that stayed keeps its exact position."""
    if (network.origin is None) != (old.origin is None):
        raise InputError("one of the plan and the sites is in meters, the other in degrees")
    if old.origin is None or network.origin == old.origin:
        return network
    return attrs.evolve(network, nodes=projected(network.nodes, old.origin), origin=old.origin)


def as_installed(network: Network, plan: Plan) -> Network:
    """Return the network with all that it does not restate taken from an old plan."""
    old, network = plan.network, _on_same_plane(network, plan.network)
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
    cables = network.cables or [
        attrs.evolve(each, source=names[each.source], target=names[each.target])
        for each in old.cables * (not network.links)
        if {each.source, each.target} <= names.keys() and names[each.source] != names[each.target]
    ]
    older = (attrs.evolve(each, site=names[each.site]) for each in old.scans if each.site in names)
    scans = latest_scans(network.scans, older)
    network = inherit_sectors(
        attrs.evolve(
            network, nodes=map(installed, network.nodes), links=(), cables=cables, scans=scans
        ),
        old,
    )
    return with_built_links(network, links, plan.links if sectors_by_id(old) else ())


def surviving(old: Plan, network: Network) -> Draft:
    """Return the links of an old plan that the new network can still have as they were built."""
    names, links = network.own_id, {}
    for link in old.links:
        source, target = names.get(link.source), names.get(link.target)
        if source and target and source != target:
            links[frozenset((source, target))] = attrs.evolve(link, source=source, target=target)
    ways = ways_from_records(network, [*links.values()])
    on_one = np.array([sector_id_of(link) is not None for link in links.values()], dtype=bool)
    lost = uncovered(ways) | (on_one & ways.own_ends.all(axis=1))
    return draft_with([*compress(links.values(), ~lost)], network)


def _before(node: Node, old: Network) -> Node | None:
    names = (old.own_id[name] for name in (node.id, *node.merged_ids) if name in old.own_id)
    return next((old.nodes[old.index[name]] for name in names), None)


def differences(network: Network, old: Network) -> list[str]:
    """Say how the sites have changed, so that a slip in the file or the flags shows."""
    sites: dict[str, list[str]] = defaultdict(list)
    for node in network.nodes:
        if (was := _before(node, old)) is None:
            sites["Joined"].append(node.id)
            continue
        if (was.x_m, was.y_m) != (node.x_m, node.y_m):
            sites["Moved"].append(node.id)
        for name in (
            "gateway",
            *_HARDWARE,
            "antenna",
            "demand_weight",
            "excluded_channels",
            "extra",
        ):
            if getattr(was, name) != getattr(node, name):
                sites[f"The input changes {name} at"].append(node.id)
    sites["Left"] = [name for name in old.ids if name not in network.own_id]
    then, now = sectors_by_id(old), sectors_by_id(network)
    sites["Sectors changed"] = [name for name in then | now if then.get(name) != now.get(name)]
    pins = {(frozenset((link.source, link.target)), link.channel) for link in network.links}
    sites["The input drops or changes the pin of"] = [
        f"{link.source} - {link.target}"
        for link in old.links
        if link.channel and {link.source, link.target} <= network.index.keys()
        if (frozenset((link.source, link.target)), link.channel) not in pins
    ]
    return [f"{what}: {listed(names)}." for what, names in sites.items() if names]


def is_unchanged(network: Network, old: Plan) -> bool:
    """Say whether a network, as `as_installed` returns it, calls for the old plan."""
    were = old.links if sectors_by_id(old.network) else ()
    return _essence(network) == _essence(with_built_links(old.network, old.network.links, were))


def _essence(network: Network) -> tuple[object, ...]:
    nodes = {attrs.evolve(node, given=(), merged_ids=()) for node in network.nodes}
    links = {(frozenset((link.source, link.target)), link.channel) for link in network.links}
    label = interfaces_of(network).label
    ends = interface_rows(Ways.between(network, network.pairs(network.links)))
    built_on = {frozenset(label[row] for row in rows) for rows in ends}
    return (
        nodes,
        links,
        sectors_by_id(network),
        built_on,
        network.max_hops,
        Counter(network.scans),  # Two neighbors may give equal readings.
        {*network.cables},
    )
