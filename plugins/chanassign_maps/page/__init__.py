"""One self-contained web page for exploring a plan.

This module gathers the page's data as JSON, with `air` for interference and `timeline` for a
schedule. The scripts only display it: `page.js` builds the table and the details, `map.js` draws
the map with `room.js` placing its labels, and the other scripts each draw one chart.
"""

import base64
import io
from importlib.resources import files
from itertools import chain, compress
from typing import Any

import jinja2
import numpy as np

from chanassign import LinkSet, Network, Physics, WriteProblem
from chanassign.toolkit import IntArray, summary_lines, to_db, true_bearings_deg
from chanassign_formats.writers.wedges import wedges
from chanassign_maps.looks import CABLE, IDLE, Looks, short_name
from chanassign_maps.page.air import interferers, packed_rivals, rival_pairs
from chanassign_maps.page.timeline import timeline
from chanassign_maps.relief import profiles, shaded_relief
from chanassign_standard.resilience import losses

_BEAM_STEP_DEG = 2
_BEAM_RANGE_DB = 30
_LIGHT_M_PER_US = 299.792458


def render_page(problem: WriteProblem) -> bytes:
    """Return the page. It loads nothing, and holds users' text only as escaped text or JSON."""

    def asset(name: str) -> str:
        return files(__name__).joinpath(name).read_text(encoding="utf-8")

    environment = jinja2.Environment(autoescape=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    template = environment.from_string(asset("page.html"))
    return template.render(
        plan=problem.plan,
        summary=summary_lines(problem.plan),
        data=_data(problem),
        style=asset("page.css"),
        script="".join(
            asset(f"{name}.js")
            for name in ("map", "room", "key", "profile", "spectrum", "timeline", "page")
        ),
    ).encode()


def _data(problem: WriteProblem) -> dict[str, Any]:
    plan, physics, links = problem.plan, problem.physics, problem.links
    rivals, beams = rival_pairs(problem), _beams(links, physics)
    packed, heard = packed_rivals(problem, rivals), interferers(problem, rivals)
    shapes = {beam: place for place, beam in enumerate(dict.fromkeys(chain(*beams)))}
    lengths_m = links.length_m.round(2).tolist()
    bearings_deg = (links.beam_bearing_deg % 360).round(1).tolist()
    looks, lost = Looks.of(plan), losses(plan.network, links.nodes)
    idle = [("idle", IDLE)] if any(not link.flow_mbps for link in plan.links) else []
    grounds = _profiles(links, physics)
    true_deg = true_bearings_deg(plan.network, links.nodes).round(3).tolist()
    return {
        "colors": looks.colors,
        "channelKey": [*looks.channel_key().items()],
        "flowKey": [*idle, *looks.flow_key().items()],
        "byImportance": looks.by_importance.tolist(),
        "shares": plan.shares_channels,
        "airtime": plan.radio.airtime,
        "beams": list(shapes),
        "beamRange": _BEAM_RANGE_DB,
        "leaks": plan.radio.leaks,
        "relief": _relief(physics),
        "sectors": [
            {"channel": wedge.radio.channel, "outline": wedge.on_the_plane_m.round(1).tolist()}
            for wedge in wedges(plan)
        ],
        "cableStrokes": CABLE,
        "cables": plan.network.cable_pairs.tolist(),
        "spectrum": _spectrum(problem),
        "schedule": timeline(plan),
        "sites": _sites(plan.network, looks, lost.by_site),
        "links": [
            {
                "ends": links.nodes[place].tolist(),
                "channel": link.channel,
                "stroke": looks.link(link.channel, link.flow_mbps),
                "cutsOff": int(lost.by_link[place]),
                "length": lengths_m[place],
                "bearings": bearings_deg[place],
                "trueBearings": true_deg[place],
                "flow": _short(link.flow_mbps),
                "rate": link.rate_mbps,
                "utilization": _short(link.utilization),
                "airtime": _short(link.airtime_used),
                "signal": _short(link.signal_dbm),
                "fade": _short(link.fade_margin_db),
                "clearance": _short(link.clearance),
                "power": _short(link.tx_power_mw),
                "sir": _short(link.sir_db),
                "required": plan.radio.rate(link.rate_mbps).required_sir_db,
                "interferers": heard[place],
                "rivalBits": packed[place],
                "beams": [shapes[beam] for beam in beams[place]],
                "sector": link.sector,
                "leakage": _short(link.leakage_share),
                "profile": grounds[place],
            }
            for place, link in enumerate(plan.links)
        ],
    }


def _sites(network: Network, looks: Looks, cuts_off: IntArray) -> list[dict[str, Any]]:
    """Return each site's position and marks. Marks that are false are left out, to save space."""
    sites = []
    for place, node in enumerate(network.nodes):
        marks = {
            "label": short_name(node.id) != node.id and short_name(node.id),
            "gateway": node.gateway,
            "relay": not node.demand_weight,
            "unreachable": not looks.reached[place],
            "prominent": bool(looks.prominent[place]),
            "cutsOff": int(cuts_off[place]),
        }
        site = {"id": node.id, "x": round(node.x_m, 2), "y": round(node.y_m, 2)}
        sites.append(site | {name: value for name, value in marks.items() if value})
    return sites


def _spectrum(problem: WriteProblem) -> dict[str, Any] | None:
    """Return the band's channels, and each scanned site's busy shares and noise on them."""
    network = problem.plan.network
    if (spectrum := network.spectrum(problem.plan.radio)) is None:
        return None
    order = np.argsort(spectrum.numbers)
    scanned = sorted(
        {network.index[each.site] for each in compress(network.scans, spectrum.in_band)}
    )
    return {
        "channels": spectrum.numbers[order].tolist(),
        "sites": {
            site: [
                (round(float(busy), 3), round(float(to_db(mw)), 1) if mw else None)
                for busy, mw in zip(
                    spectrum.busy[site, order], spectrum.noise_mw[site, order], strict=True
                )
            ]
            for site in scanned
        },
    }


def _short(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.6g}")


def _relief(physics: Physics) -> dict[str, Any] | None:
    from matplotlib.image import imsave

    low_m, high_m = physics.network.positions_m.min(axis=0), physics.network.positions_m.max(axis=0)
    center_m, side_m = (low_m + high_m) / 2, 1.2 * float((high_m - low_m).max())
    if (pixels := shaded_relief(physics, center_m, side_m)) is None:
        return None
    imsave(image := io.BytesIO(), pixels, format="png")
    source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
    return {"source": source, "x": center_m[0], "y": center_m[1], "side": side_m}


def _profiles(links: LinkSet, physics: Physics) -> list[dict[str, Any] | None]:
    if (found := profiles(physics, links)) is None:
        return [None] * len(links)
    return [
        {
            "ground": ground_m.round(1).tolist(),
            "top": top_m.round(1).tolist() if (top_m > ground_m).any() else None,
            "masts": masts_m.tolist(),
            "wavelength": _LIGHT_M_PER_US / frequency_mhz,
        }
        for ground_m, top_m, masts_m, frequency_mhz in zip(
            *found, links.height_m, links.frequency_mhz, strict=True
        )
    ]


def _beams(links: LinkSet, physics: Physics) -> list[list[str]]:
    """For each end, a byte a direction, clockwise from its partner: 255 is the peak."""
    gain = physics.gain(physics.beams(links, np.arange(0.0, 360, _BEAM_STEP_DEG)))
    radius = (1 + to_db(gain / gain.max(axis=1, keepdims=True)) / _BEAM_RANGE_DB).clip(0, 1)
    packed = np.rint(255 * radius).astype(np.uint8).reshape(len(links), 2, -1)
    return [[base64.b64encode(end.tobytes()).decode() for end in ends] for ends in packed]
