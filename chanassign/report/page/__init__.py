"""One self-contained web page for exploring a plan."""

import base64
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np

from chanassign.model.arrays import IntArray, to_db
from chanassign.model.conflicts import channel_members
from chanassign.model.geo import true_bearings_deg
from chanassign.model.links import LinkSet
from chanassign.model.palette import channel_colors
from chanassign.model.physics import Physics
from chanassign.model.plan import Plan, draft_of
from chanassign.report.summary import summary_lines
from chanassign.verification.derived import budget_shares

_BEAM_STEP_DEG = 2
_BEAM_RANGE_DB = 30
_INTERFERERS = 5


def render_page(plan: Plan, physics: Physics) -> bytes:
    """Return the page. It loads nothing, and holds users' text only as escaped text or JSON."""

    def asset(name: str) -> str:
        return files(__name__).joinpath(name).read_text(encoding="utf-8")

    template = jinja2.Environment(autoescape=True).from_string(asset("page.html"))
    return template.render(
        plan=plan,
        summary=summary_lines(plan),
        data=_data(plan, physics),
        style=asset("page.css"),
        script=asset("map.js") + asset("page.js"),
    ).encode()


def _data(plan: Plan, physics: Physics) -> dict[str, Any]:
    draft = draft_of(plan)
    links = draft.links(plan.radio)
    interferers, beams = _interferers(links, draft.channel, physics), _beams(links, physics)
    lengths_m, bearings_deg = links.length_m.tolist(), (links.beam_bearing_deg % 360).tolist()
    true_deg = true_bearings_deg(plan.network, draft.pairs).tolist()
    return {
        "colors": channel_colors(draft.channel.tolist()),
        "beamRange": _BEAM_RANGE_DB,
        "sites": [
            {"id": node.id, "x": node.x_m, "y": node.y_m, "gateway": node.gateway}
            for node in plan.network.nodes
        ],
        "links": [
            {
                "ends": draft.pairs[place].tolist(),
                "channel": link.channel,
                "length": lengths_m[place],
                "bearings": bearings_deg[place],
                "trueBearings": true_deg[place],
                "flow": link.flow_mbps,
                "rate": link.rate_mbps,
                "utilization": link.utilization,
                "power": link.tx_power_mw,
                "sir": link.sir_db,
                "required": plan.radio.rate(link.rate_mbps).required_sir_db,
                "interferers": interferers[place],
                "beams": beams[place],
            }
            for place, link in enumerate(plan.links)
        ],
    }


def _interferers(
    links: LinkSet, channel: IntArray, physics: Physics
) -> dict[int, list[tuple[int, float]]]:
    """For each link, the strongest others on its channel, and their shares of its budget."""
    strongest = {}
    for members in channel_members(channel):
        shares = budget_shares(links[members], physics)
        for link, row in zip(members.tolist(), shares, strict=True):
            worst = np.argsort(-row, kind="stable")[:_INTERFERERS]
            strongest[link] = [(int(members[k]), float(f"{row[k]:.4g}")) for k in worst if row[k]]
    return strongest


def _beams(links: LinkSet, physics: Physics) -> list[list[str]]:
    """For each end, a byte a direction, clockwise from its partner: 255 is the peak."""
    gain = physics.gain(physics.beams(links, np.arange(0.0, 360, _BEAM_STEP_DEG)))
    radius = (1 + to_db(gain / gain.max(axis=1, keepdims=True)) / _BEAM_RANGE_DB).clip(0, 1)
    packed = np.rint(255 * radius).astype(np.uint8).reshape(len(links), 2, -1)
    return [[base64.b64encode(end.tobytes()).decode() for end in ends] for ends in packed]
