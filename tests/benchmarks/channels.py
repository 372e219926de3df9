"""Channels that each method needs. `compare` fails any run whose plan does not verify."""

import chanassign
from tests.benchmarks.common import show

METHODS = ["lab-ca", "oap-ca", "lab-ca:coloring=anneal", "lab-ca:coloring=exact", "joint"]
METHODS += [
    "joint-rates",
    "joint-full",
    "joint-nulls",
    "joint-nulls:refine.rates=true,refine.rotate=true",
]


def run(options):
    for scenario in ("sparse", "dense"):
        result = chanassign.compare(
            METHODS, scenario=scenario, networks=options.networks, measures=["bounds"]
        )
        rows = []
        for line in result.summary:
            runs = [row for row in result.rows if row["method"] == line["method"]]
            assert not line["failed"], runs
            rows.append(
                [
                    line["method"],
                    f"{line['channels']:.2f} ± {line['channels_ci95']:.2f}",
                    f"{line['channels_gap']:.2f}",
                    sum(row["channels_gap"] == 0 for row in runs),
                    f"{line['throughput_mbps']:.2f}",
                    f"{line['seconds']:.1f}",
                ]
            )
        show([scenario, "channels", "proved gap", "proved optimal", "Mbit/s", "seconds"], rows)
