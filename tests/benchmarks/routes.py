"""What short routes cost, and what a small change to a real town takes."""

import attrs
import numpy as np

import chanassign
from chanassign.model.network.geo import projected
from chanassign.toolkit import count_hops
from tests.benchmarks.common import show
from tests.support import DATA, DISH

TOWN = {"antenna": DISH, "radio": "802.11ac", "channels": "es-5ghz-outdoor"}


def limits(networks):
    result = chanassign.compare(
        ["joint"],
        scenario="dense",
        networks=networks,
        sweep={"max_hops": [8, 6]},
        measures=["hops"],
    )
    free = chanassign.compare(["joint"], scenario="dense", networks=networks, measures=["hops"])
    names, rows = ["channels", "throughput_mbps", "mean_hops", "max_hops"], []
    for limit in (None, 8, 6):
        own = [row for row in (*free.rows, *result.rows) if row.get("hop_limit") == limit]
        rows.append([limit or "none", *(f"{np.mean([r[n] for r in own]):.2f}" for n in names)])
    show(["--max-hops", "channels", "Mbit/s", "mean hops", "longest route"], rows)


def towns(town, ground):
    plans = {
        "none": chanassign.plan(town, propagation=ground, **TOWN),
        "clearance=0.6, --fade-margin-db 10, --max-hops 6": chanassign.plan(
            town, propagation=f"{ground},clearance=0.6", fade_margin_db=10, max_hops=6, **TOWN
        ),
    }
    rows = [
        [
            name,
            len(town.nodes) - len(plan.unreachable),
            f"{plan.summary.throughput_mbps:.1f}",
            "{:.1f}, {}".format(*count_hops(plan)),
            f"{min(link.fade_margin_db for link in plan.links):.1f}",
            f"{min(link.clearance for link in plan.links):.2f}",
        ]
        for name, plan in plans.items()
    ]
    show(
        ["requirements", "served", "Mbit/s", "hops: mean, most", "least margin", "least clearance"],
        rows,
    )
    return plans["none"]


def changed(town, trial, rng):
    """Take away a farm, or add one within some hundred meters of another."""
    farm = rng.choice([node for node in town.nodes if node.id.startswith("farm")])
    if trial % 2:
        return farm.id, attrs.evolve(town, nodes=[node for node in town.nodes if node is not farm])
    north, east = rng.uniform(-0.004, 0.004, 2)
    new = attrs.evolve(farm, id="new", lat=farm.lat + north, lon=farm.lon + east)
    return new.id, attrs.evolve(town, nodes=projected([*town.nodes, new], town.origin))


def replans(town, old):
    rng, rows = np.random.default_rng(0), []
    for trial in range(10):
        farm, network = changed(town, trial, rng)
        new = chanassign.replan(old, network)
        jobs = [
            job.action
            for job in chanassign.changes(old, new)
            if farm not in ((job.old or job.new).source, (job.old or job.new).target)
        ]
        kept = 100 * new.summary.throughput_mbps / old.summary.throughput_mbps
        rows.append([*map(jobs.count, ("remove", "add", "retune")), kept])
    figures = [
        ["mean", *np.mean(rows, 0).round(1)],
        ["worst", *np.max(rows, 0)[:3], round(np.min(rows, 0)[3], 1)],
    ]
    show(["other links", "removed", "added", "retuned", "throughput kept, %"], figures)


def run(options):
    limits(options.networks)
    if options.data:
        town = chanassign.read_network(DATA / "hill-town.csv")
        replans(town, towns(town, f"terrain:file={options.data / 'terrain' / 'N41E001.hgt.zip'}"))
