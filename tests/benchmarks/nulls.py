"""What a bearing error costs a plan with steered nulls, with and without a tolerance."""

import attrs
import numpy as np

import chanassign
from chanassign.model.links.plan import draft_of
from chanassign.toolkit import to_db
from tests.benchmarks.common import show
from tests.support import physics


def margins_db(plan, error_deg, rng):
    """Turn each array by the error, to either side. Weights and powers stay as planned."""
    draft, world = draft_of(plan), physics(plan)
    links = draft.links(plan.radio)
    planned_mw, weights = world.tx_power_mw(links), draft.settings["weights"]
    element = np.arange(weights.shape[2] // 2)
    cosine = np.cos(np.radians(links.beam_bearing_deg - links.axis_bearing_deg))
    pointing = np.exp(1j * np.pi * cosine[..., None] * element).view(np.float64)
    turn_deg = rng.choice([-error_deg, error_deg], len(plan.network.nodes))[links.nodes]
    off = attrs.evolve(
        links,
        axis_bearing_deg=links.axis_bearing_deg + turn_deg,
        settings={"weights": np.where(weights.any(axis=2, keepdims=True), weights, pointing)},
    )
    share = planned_mw / world.tx_power_mw(off)  # Of the power that each link would now need.
    sharing = (draft.channel[:, None] == draft.channel) & ~np.eye(len(links), dtype=np.bool_)
    return to_db(share / np.where(sharing, world.load(off) * share, 1e-30).sum(axis=1))


def run(options):
    rows, rng = [], np.random.default_rng(0)
    for tolerance_deg in (0, 1, 2):
        result = chanassign.compare(
            [f"joint-nulls:refine.tolerance_deg={tolerance_deg}"],
            scenario="dense",
            networks=min(options.networks, 4),
            save_plans=True,
        )
        plans = [result.plan(row) for row in result.rows]
        rows.append([f"{tolerance_deg}°", f"{result.summary[0]['channels']:.2f}"])
        for error_deg in (1, 2):
            found = np.concatenate([margins_db(p, error_deg, rng) for p in plans * 20])
            rows[-1] += [f"{(found < 0).mean():.1%}", f"{max(0, -found.min()):.1f}"]
    show(
        ["tolerance", "channels", "1°: links short", "worst dB", "2°: links short", "worst dB"],
        rows,
    )
