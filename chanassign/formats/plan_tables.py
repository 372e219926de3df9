"""A plan or a network as rows: of links, of radios for the installer, and of sites."""

from typing import Any

from chanassign.formats.networks.properties import described_sites, link_figures, site_position
from chanassign.model.arrays import to_db
from chanassign.model.geo import true_axis_bearings_deg, true_bearings_deg
from chanassign.model.network import Network
from chanassign.model.plan import Plan


def link_rows(plan: Plan) -> list[dict[str, Any]]:
    """Return a row for each link."""
    lengths_m = plan.network.lengths_m(plan.network.pairs(plan.links)).tolist()
    return [
        link_figures(link) | {"length_m": length_m}
        for link, length_m in zip(plan.links, lengths_m, strict=True)
    ]


def radio_rows(plan: Plan) -> list[dict[str, Any]]:
    """Return a row for each end of each link, site by site, rounded as an installer needs it."""
    network, pairs = plan.network, plan.network.pairs(plan.links)
    bearings_deg, axes_deg = true_bearings_deg(network, pairs), true_axis_bearings_deg(network)
    lengths_m, band = network.lengths_m(pairs), {each.number: each for each in plan.radio.band}
    rows = [
        {
            "site": site,
            "partner": partner,
            "channel": link.channel,
            "bearing_deg": round(float(bearings_deg[place, end]), 1) % 360,
            "distance_m": round(float(lengths_m[place]), 1),
            "rate_mbps": link.rate_mbps,
            "tx_power_dbm": round(float(to_db(link.tx_power_mw)), 2),
            "tx_power_mw": float(f"{link.tx_power_mw:.4g}"),
            "axis_bearing_deg": axes_deg[network.index[site]],
            **{
                rule: "yes" if getattr(band.get(link.channel), rule, False) else ""
                for rule in ("dfs", "weather_radar", "indoor")
            },
            **(
                {"antenna_spec": own} if (own := network.nodes[network.index[site]].antenna) else {}
            ),
            **{f"setting_{name}": _cell(ends[end]) for name, ends in link.settings.items()},
        }
        for place, link in enumerate(plan.links)
        for end, (site, partner) in enumerate(
            [(link.source, link.target), (link.target, link.source)]
        )
    ]
    return sorted(rows, key=lambda row: (network.index[str(row["site"])], row["bearing_deg"]))


def _cell(vector: tuple[float, ...]) -> float | str:
    return vector[0] if len(vector) == 1 else f"[{' '.join(f'{value:.6g}' for value in vector)}]"


def site_rows(network: Network) -> list[dict[str, Any]]:
    """Return a row for each site."""
    return [
        {"id": node.id, **site_position(node), **properties}
        | {"gateway": "yes" if node.gateway else "no"}
        for node, properties in described_sites(network)
    ]
