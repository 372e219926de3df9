"""What plans deliver in ns-3."""

import chanassign
from tests.benchmarks.common import show

METHODS = [
    "lab-ca",
    "oap-ca",
    "joint",
    "joint-rates",
    "joint-nulls",
    "lab-ca:interference=protocol",
    "lab-ca:interference=protocol,interference.range_factor=0.1",
]


def rows(methods, scenario, networks, **options):
    result = chanassign.compare(
        methods, scenario=scenario, networks=networks, measures=["ns3"], **options
    )
    for line in result.summary:
        runs = [row for row in result.rows if row["method"] == line["method"]]
        assert not any(row["error"] or row["measure_error"] for row in runs), runs
        yield [
            line["method"],
            f"{line['channels']:.1f}",
            f"{line['throughput_mbps']:.0f}",
            f"{line['ns3_delivered']:.1%}",
            f"{min(row['ns3_delivered'] for row in runs):.1%}",
            f"{min(row['ns3_worst_link'] for row in runs):.1%}",
        ]


HEADERS = ["channels", "Mbit/s", "delivered", "worst network", "worst link"]


def run(options):
    for scenario in ("sparse", "dense"):
        show([scenario, *HEADERS], rows(METHODS, scenario, min(options.networks, 5)))
