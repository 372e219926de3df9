"""A plan or a network as rows: of links, of radios for the installer, and of sites."""

from typing import Any

import attrs

from chanassign.formats.networks.properties import site_position, site_properties
from chanassign.model.arrays import to_db
from chanassign.model.network import Network
from chanassign.model.plan import Plan, draft_of


def link_rows(plan: Plan) -> list[dict[str, Any]]:
    """Return a row for each link."""
    lengths_m = plan.network.lengths_m(plan.network.pairs(plan.links)).tolist()
    return [
        attrs.asdict(link) | {"length_m": length_m}
        for link, length_m in zip(plan.links, lengths_m, strict=True)
    ]


def radio_rows(plan: Plan) -> list[dict[str, Any]]:
    """Return a row for each end of each link, site by site, rounded as an installer needs it."""
    network, geometry = plan.network, draft_of(plan).links(plan.radio)
    rows = [
        {
            "site": site,
            "partner": partner,
            "channel": link.channel,
            "bearing_deg": round(float(geometry.beam_bearing_deg[place, end]), 1) % 360,
            "distance_m": round(float(geometry.length_m[place]), 1),
            "rate_mbps": link.rate_mbps,
            "tx_power_dbm": round(float(to_db(link.tx_power_mw)), 2),
            "tx_power_mw": float(f"{link.tx_power_mw:.4g}"),
            "axis_bearing_deg": network.nodes[network.index[site]].axis_bearing_deg,
        }
        for place, link in enumerate(plan.links)
        for end, (site, partner) in enumerate(
            [(link.source, link.target), (link.target, link.source)]
        )
    ]
    return sorted(rows, key=lambda row: (network.index[str(row["site"])], row["bearing_deg"]))


def site_rows(network: Network) -> list[dict[str, Any]]:
    """Return a row for each site."""
    return [
        {"id": node.id, **site_position(node), **site_properties(node)}
        | {"gateway": "yes" if node.gateway else "no"}
        for node in network.nodes
    ]
