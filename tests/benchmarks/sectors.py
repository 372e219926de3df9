"""Towns of masts with sectors, on real ground and in a band whose power limits bind."""

import time

import attrs

import chanassign
from tests.benchmarks.common import show
from tests.benchmarks.terrain import ground, town
from tests.support import DATA, DISH

SEEDS = range(3)


def with_sectors(network, masts):
    sectors = [
        chanassign.Sector(site=site, bearing_deg=bearing_deg, beamwidth_deg=120)
        for site in network.ids[:masts]
        for bearing_deg in (0, 120, 240)
    ]
    return attrs.evolve(network, sectors=sectors)


def row(name, network, spec, seed):
    world = {"antenna": DISH, "radio": "802.11ac", "channels": "nz-5ghz-outdoor"}
    started_s = time.process_time()
    plan = chanassign.plan(network, propagation=spec, seed=seed, measures=["hops"], **world)
    seconds, summary = time.process_time() - started_s, plan.summary
    throughput = f"{summary.throughput_mbps:.0f} of {summary.throughput_upper_bound_mbps:.0f}"
    hops = f"{plan.measures['mean_hops']:.1f}, {plan.measures['max_hops']:.0f}"
    return [name, seed, throughput, summary.channels, hops, f"{seconds:.0f}"]


def run(options):
    if options.data is None:
        print("Left out: give --data.")
        return
    tile, spec = ground(options.data)
    ours = chanassign.read_network(
        DATA / "sector-town.csv", sectors=DATA / "sector-town-sectors.csv"
    )
    row("", ours, spec, 0)  # Loads the kernels.
    rows = [row("sector-town.csv", ours, spec, seed) for seed in SEEDS]
    for number in range(1, 4):
        network = town(tile, spec, number, masts=5, farms=25, side_deg=0.08, radios=(3, 2))
        rows.append(row(f"town {number}", with_sectors(network, 5), spec, 0))
    show(["network", "seed", "Mbit/s", "channels", "hops: mean, most", "CPU seconds"], rows)
