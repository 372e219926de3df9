"""A small band, replanning, and fading."""

import attrs
import numpy as np
from joblib import Parallel, delayed

import chanassign
from tests.benchmarks.common import show


def band(networks):
    rows = []
    for scenario in ("sparse", "dense"):
        runs = {"scenario": scenario, "networks": networks}
        free = chanassign.compare(["lab-ca:routing=fast"], **runs).rows
        fitted = chanassign.compare(["joint-full"], settings={"channels": "us-5ghz-no-dfs"}, **runs)
        shares = [
            row["throughput_mbps"] / best["throughput_mbps"]
            for row, best in zip(fitted.rows, free, strict=True)
            if row["status"] == "ok"
        ]
        mean_mbps = fitted.summary[0]["throughput_mbps"]
        rows.append(
            [
                scenario,
                len(shares),
                f"{mean_mbps:.1f}",
                f"{np.mean(shares):.1%}",
                f"{min(shares):.1%}",
            ]
        )
    show(["us-5ghz-no-dfs", "plans", "Mbit/s", "of unrestricted", "least"], rows)


def churned(network, seed):
    """One source leaves, and one site joins anywhere in the square."""
    rng = np.random.default_rng([seed, 1])
    leaving = rng.choice(np.flatnonzero(~network.is_gateway))
    x_m, y_m = rng.uniform(0, 500, 2).tolist()
    joining = chanassign.Node(id="new", x_m=x_m, y_m=y_m, radios=int(rng.integers(2, 7)))
    return attrs.evolve(
        network, nodes=[*network.nodes[:leaving], *network.nodes[leaving + 1 :], joining]
    )


def one_dense_network(seed):
    network = chanassign.generate(100, seed=seed)
    old, changed = chanassign.plan(network, seed=seed), churned(network, seed)
    new, fresh = chanassign.replan(old, changed), chanassign.plan(changed, "lab-ca:routing=fast")
    touched = sum(job.action in ("remove", "retune") for job in chanassign.changes(old, new))
    guarded = chanassign.plan(network, "joint:interference.max_outage=0.1", seed=seed)
    outages = [chanassign.simulate_outage(plan, seed=seed + 1000) for plan in (old, guarded)]
    return [
        touched / len(old.links),
        new.summary.throughput_mbps / fresh.summary.throughput_mbps,
        new.summary.channels - old.summary.channels,
        *(
            figure
            for plan, outage in zip((old, guarded), outages, strict=True)
            for figure in (plan.summary.channels, outage.mean(), outage.max())
        ),
    ]


def run(options):
    band(networks := min(options.networks, 10))
    found = np.array(Parallel(-1)(delayed(one_dense_network)(seed) for seed in range(networks)))
    touched, kept, added = found[:, :3].T
    rows = [
        ["old links dropped or retuned", f"{touched.mean():.1%}", f"{touched.max():.1%}"],
        ["throughput, of a fresh plan's", f"{kept.mean():.1%}", f"{kept.min():.1%}"],
        ["channels added", f"{added.mean():.2f}", f"{added.max():.0f}"],
    ]
    show(["replan", "mean", "worst"], rows)
    rows = [
        [name, f"{channels.mean():.2f}", f"{mean.mean():.1%}", f"{worst.max():.1%}"]
        for name, (channels, mean, worst) in (
            ("joint", found[:, 3:6].T),
            ("joint:interference.max_outage=0.1", found[:, 6:].T),
        )
    ]
    show(["fading", "channels", "mean outage", "worst link"], rows)
