"""The most that K channels carry. `compare` fails any run whose plan does not verify."""

import chanassign
from tests.benchmarks.common import in_a_new_process, peak_gb, show, timed

BASELINES = ["common-channel", "mestic", "dga", "tabu", "hyacinth"]
CASES = [
    ("sparse", "omni", (3, 6, 12, 18), [*BASELINES, "joint-shared:topology=select-x"]),
    ("sparse", "linear-array", (3, 6, 12), ["hyacinth"]),
    ("dense", "omni", (3, 6, 12, 30), BASELINES),
]


def throughput(scenario, antenna, counts, baselines, networks, output=None):
    methods = [*baselines, "joint-shared"]
    result = chanassign.compare(
        methods,
        scenario=scenario,
        networks=networks,
        settings={"antenna": antenna},
        sweep={"max_channels": counts},
        output=output,
    )
    assert not any(line["failed"] for line in result.summary)
    mbps = {
        (line["max_channels"], line["method"]): line["throughput_mbps"] for line in result.summary
    }
    rows = [[count, *(f"{mbps[count, method]:.1f}" for method in methods)] for count in counts]
    show([f"{scenario}, {antenna}: K", *methods], rows)


def times(sites, counts, networks=3):
    def seconds(method, count):
        each = [chanassign.generate(sites, seed=seed) for seed in range(networks)]
        return (
            sum(
                timed(chanassign.plan, n, method, antenna="omni", max_channels=count)[1]
                for n in each
            )
            / networks
        )

    for method in ("joint", "joint-shared"):  # Loads the kernels.
        chanassign.plan(
            chanassign.generate(16),
            method,
            antenna="omni",
            max_channels=3 if "-" in method else None,
        )
    row = [seconds("joint", None), *(seconds("joint-shared", count) for count in counts)]
    show(
        ["sites", "joint", *(f"K = {count}" for count in counts)],
        [[sites, *(f"{each:.1f}" for each in row)]],
    )


def large():
    network = chanassign.generate(1600, side_m=2000, gateways=4)
    plan, seconds = timed(chanassign.plan, network, "joint-shared", max_channels=12)
    return f"{plan.summary.throughput_mbps:.1f}", f"{seconds:.0f}", f"{peak_gb():.2f}"


def within_a_limit(method):
    """1,000 sites with omnis on 3 channels, where each link has hundreds of rivals."""
    options = {"antenna": "omni", "max_channels": 3, "time_limit_s": 10}
    chanassign.plan(chanassign.generate(16), method, **options)  # Loads the kernels.
    network = chanassign.generate(1000, side_m=2560, gateways=11).equipped(radios=2)
    plan, seconds = timed(chanassign.plan, network, method, **options)
    assert chanassign.verify(plan)
    return method, f"{plan.summary.throughput_mbps:.1f}", f"{seconds:.0f}"


def run(options):
    for case in CASES:
        throughput(*case, options.networks, options.output and options.output / "-".join(case[:2]))
    times(36, (3, 12, 18))
    times(100, (3, 12, 30))
    show(["1,600 sites on 12 channels: Mbit/s", "seconds", "GB"], [in_a_new_process(large)])
    rows = [within_a_limit(method) for method in ("joint-shared", "common-channel")]
    show(["1,000 sites, with 10 s allowed", "Mbit/s", "seconds"], rows)
