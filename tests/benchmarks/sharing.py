"""The most that K channels carry. `compare` fails any run whose plan does not verify."""

import chanassign
from tests.benchmarks.common import in_a_new_process, peak_gb, show, timed

BASELINES = ["common-channel", "mestic", "dga", "tabu", "hyacinth"]
ARRAYS, OMNIS = {"antenna": "linear-array"}, {"antenna": "omni"}
OMNIS_WITH_REUSE = OMNIS | {"interference": "protocol:range_m=100"}
CASES = [  # The name, the scenario, the settings and the baselines.
    ("sparse, arrays", "sparse", ARRAYS, BASELINES),
    ("sparse, omnis", "sparse", OMNIS, BASELINES),
    ("sparse, omnis, range of 100 m", "sparse", OMNIS_WITH_REUSE, BASELINES),
    ("dense, arrays", "dense", ARRAYS, ["hyacinth"]),
]
CHANNELS = 3, 6
MOST_NETWORKS = 10  # For these tables, whose methods are many.


def both_ways(names):
    """Each method by the airtime rule and with its optimal schedule, and `joint-scheduled`."""
    methods = {name: name for name in names}
    methods |= {f"{name}, scheduled": f"{name}:scheduling=optimal" for name in names}
    return methods | {"joint-scheduled": "joint-scheduled"}


def compared(methods, scenario, settings, channels, networks, **options):
    result = chanassign.compare(
        methods,
        scenario=scenario,
        networks=networks,
        settings=settings | {"topology": "select-x:factor=2"},
        sweep={"max_channels": channels},
        **options,
    )
    assert not any(line["failed"] for line in result.summary), str(result)
    return {(line["max_channels"], line["method"]): line for line in result.summary}


def throughput(title, scenario, settings, baselines, networks):
    names = [*baselines, "joint-shared"]
    lines = compared(both_ways(names), scenario, settings, CHANNELS, networks, measures=["bounds"])

    def cells(method, count):
        if (line := lines.get((count, method))) is None:
            return ["", ""]
        return [f"{line['throughput_mbps']:.1f}", f"{line['throughput_gap_percent']:.1f}%"]

    def row(name, by_rule, scheduled):
        pairs = (cells(method, count) for count in CHANNELS for method in (by_rule, scheduled))
        return [name, *(cell for pair in pairs for cell in pair)]

    rows = [row(name, name, f"{name}, scheduled") for name in names]
    headers = [header for k in CHANNELS for header in (f"K = {k}: rule", "gap", "scheduled", "gap")]
    show([title, *headers], [*rows, row("joint-scheduled", None, "joint-scheduled")])


def figure(output):
    """The README's figure."""
    methods = both_ways(["hyacinth", "joint-shared"])
    compared(methods, "sparse", ARRAYS, (1, 2, 3, 4, 6), 5, output=output)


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
        throughput(*case, min(options.networks, MOST_NETWORKS))
    if options.output:
        figure(options.output)
    show(["1,600 sites on 12 channels: Mbit/s", "seconds", "GB"], [in_a_new_process(large)])
    rows = [within_a_limit(method) for method in ("joint-shared", "common-channel")]
    show(["1,000 sites, with 10 s allowed", "Mbit/s", "seconds"], rows)
