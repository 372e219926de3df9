"""How near `joint-scheduled` comes to the gateway's ceiling, and how long scheduling takes."""

import chanassign
from tests.benchmarks.common import show

LIMIT_S = 30


def near_the_ceiling(scenario, networks):
    result = chanassign.compare(
        ["joint-scheduled"], scenario=scenario, networks=networks, sweep={"max_channels": (3, 6)}
    )
    for line in result.summary:
        assert not line["failed"], str(result)
        count = line["max_channels"]
        runs = [row for row in result.rows if row["max_channels"] == count]
        shares = [row["throughput_mbps"] / row["throughput_ceiling_mbps"] for row in runs]
        seconds = [row["seconds"] for row in runs]
        yield [
            f"{scenario}, K = {count}",
            f"{sum(shares) / len(runs):.1%}",
            f"{min(shares):.1%}",
            f"{sum(seconds) / len(runs):.1f}",
            f"{max(seconds):.1f}",
        ]


def on_a_thousand_sites(scheduling):
    network = chanassign.generate(1000, side_m=1580, gateways=3)
    options = {"antenna": "linear-array", "max_channels": 3, "time_limit_s": LIMIT_S}
    plan = chanassign.plan(network, "common-channel", scheduling=scheduling, **options)
    assert chanassign.verify(plan)
    print(*plan.notices, sep="\n")
    return [
        scheduling,
        f"{plan.summary.throughput_mbps:.1f}",
        len(plan.schedule or ()),
        f"{plan.seconds.get('scheduling', 0):.1f}",
        f"{sum(plan.seconds.values()):.1f}",
    ]


def run(options):
    rows = [row for name in ("sparse", "dense") for row in near_the_ceiling(name, options.networks)]
    show(["joint-scheduled", "of the ceiling", "least", "mean seconds", "most seconds"], rows)
    rows = [on_a_thousand_sites(name) for name in ("none", "greedy-physical", "optimal")]
    show(["1,000 sites", "Mbit/s", "slots", "seconds to schedule", "seconds in all"], rows)
