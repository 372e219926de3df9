"""Profiles beside a plain NumPy loop, and towns on real ground."""

import zipfile

import networkx as nx
import numpy as np
from scipy.ndimage import map_coordinates

import chanassign
from chanassign.toolkit import to_db
from chanassign_terrain.diffraction import EARTH_RADIUS_KM, loss_db
from tests.benchmarks.common import in_a_new_process, peak_gb, show, timed
from tests.support import DATA, DISH, physics_for


def heights_m(tile, lat, lon):
    return map_coordinates(tile, [(42 - lat) * 1200, (lon - 1) * 1200], order=1)


def knife_edge(x_km, above_m, length_km):
    rest_km = length_km - x_km
    if above_m.max() < 0:
        return (above_m * np.sqrt(0.002 * length_km / (x_km * rest_km))).max()
    return np.sqrt(0.002 * length_km * (above_m / x_km).max() * (above_m / rest_km).max())


def one_loss_db(tile, one, other, length_km):
    """One profile in NumPy. The last few scalar formulas are ours, run uncompiled."""
    along = np.linspace(0, 1, max(2, int(np.ceil(length_km / 0.03))) + 1)
    lat, lon = one.lat + along * (other.lat - one.lat), one.lon + along * (other.lon - one.lon)
    ground_m, x_km, inner = heights_m(tile, lat, lon), along * length_km, np.s_[1:-1]
    tx_m, rx_m = ground_m[0] + one.height_m, ground_m[-1] + other.height_m
    over_m = (ground_m - tx_m - (rx_m - tx_m) * along)[inner]

    area = (np.diff(x_km) * (ground_m[1:] + ground_m[:-1])).sum()
    arms = ground_m[1:] * (2 * x_km[1:] + x_km[:-1]) + ground_m[:-1] * (x_km[1:] + 2 * x_km[:-1])
    moment = (np.diff(x_km) * arms).sum()
    base_m = np.array([2 * area * length_km - moment, moment - area * length_km]) / length_km**2
    if over_m.max() > 0:
        slopes = np.array([(over_m / each[inner]).max() for each in (x_km, length_km - x_km)])
        base_m -= over_m.max() * slopes / slopes.sum()
    low_tx_m, low_rx_m = np.array([tx_m, rx_m]) - np.minimum(base_m, ground_m[[0, -1]])

    bulge_m = (500 * x_km * (length_km - x_km) / EARTH_RADIUS_KM)[inner]
    smooth_m = bulge_m - low_tx_m - (low_rx_m - low_tx_m) * along[inner]
    edges = (knife_edge(x_km[inner], each, length_km) for each in (over_m + bulge_m, smooth_m))
    return loss_db((*edges, low_tx_m, low_rx_m), length_km, 5.805, EARTH_RADIUS_KM, 0.0, False)


def network_of(lat, lon, masts, radios=(8, 3)):
    graph = nx.Graph()
    for number, place in enumerate(zip(lat, lon, strict=True)):
        height_m, count = (20, radios[0]) if number < masts else (8, radios[1])
        position = dict(zip(("lat", "lon"), map(float, place), strict=True))
        graph.add_node(
            f"s{number}", **position, height_m=height_m, radios=count, gateway=not number
        )
    return chanassign.read_network(graph)


def scattered(tile, seed, masts, farms, side_deg):
    """Each mast is on the highest of 200 random places, and the farms are anywhere."""
    rng = np.random.default_rng(seed)
    lat, lon = rng.uniform([41.3, 1.1], [41.95 - side_deg, 1.9 - side_deg])[
        :, None, None
    ] + rng.uniform(0, side_deg, (2, masts + farms, 200))
    best = heights_m(tile, lat, lon).argmax(axis=1) * (np.arange(masts + farms) < masts)
    return lat[np.arange(len(best)), best], lon[np.arange(len(best)), best]


def town(tile, spec, seed, masts=10, farms=50, side_deg=0.13, radios=(8, 3)):
    """Some masts, and farms that each see two of them. `radios` has a mast's and a farm's."""
    lat, lon = scattered(tile, seed, masts, 600, side_deg)
    every = network_of(lat, lon, masts)
    free, real = (
        physics_for(every, propagation=each).path_gains(range(masts), 5805) + 1e-300
        for each in ("free-space", spec)
    )
    seen = (to_db(free / real) < 1)[:, masts:].sum(axis=0) >= 2
    kept = np.append(np.arange(masts), masts + np.flatnonzero(seen)[:farms])
    return network_of(lat[kept], lon[kept], masts, radios)


def ground(folder):
    """Return the heights of the SRTM tile in the data folder, and the spec of its terrain."""
    path = folder / "terrain" / "N41E001.hgt.zip"
    with zipfile.ZipFile(path) as archive:
        raw = archive.read(next(name for name in archive.namelist() if name.endswith(".hgt")))
    return np.frombuffer(raw, ">i2").reshape(1201, 1201).clip(0) * 1.0, f"terrain:file={path}"


def row(name, network, method, spec):
    world = {"antenna": DISH, "max_power_dbm": 27, "propagation": spec}
    plan, seconds = timed(chanassign.plan, network, method, **world)
    summary, served = plan.summary, len(network.nodes) - len(plan.unreachable)
    throughput = f"{summary.throughput_mbps:.0f} of {summary.throughput_ceiling_mbps:.0f}"
    figures = summary.channels, throughput, f"{seconds:.1f}", f"{peak_gb():.1f}"
    return [name, f"{served} of {len(network.nodes)}", *figures]


def profiles(tile, spec, network):
    physics_for(network_of([41.5, 41.51], [1.5, 1.5], 1), propagation=spec).path_gains([0], 5805)
    pairs = np.column_stack(np.triu_indices(len(network.nodes), 1))
    links = chanassign.LinkSet.between(network, pairs, rate_mbps=54, frequency_mhz=5805)
    chanassign.strategy("propagation", spec).read_files(network, chanassign.Context())
    gain, ours_s = timed(physics_for(network, propagation=spec).link_path_gain, links)
    some, nodes = np.arange(0, len(pairs), 100), network.nodes
    ends = zip(pairs[some], links[some].length_m / 1000, strict=True)
    plain_db, plain_s = timed(
        lambda: [one_loss_db(tile, nodes[a], nodes[b], km) for (a, b), km in ends]
    )
    free = physics_for(network, propagation="free-space").link_path_gain(links[some])
    assert np.median(np.abs(to_db(free / gain[some]) - plain_db)) < 0.1
    ours, plain = len(pairs) / ours_s, len(some) / plain_s
    show(
        ["profiles a second", "ours", "a NumPy loop", "faster"],
        [
            [
                f"{links.length_m.mean() / 1000:.0f} km on average",
                f"{ours:,.0f}",
                f"{plain:,.0f}",
                f"{ours / plain:.0f}×",
            ]
        ],
    )


def run(options):
    if options.data is None:
        print("Left out: give --data.")
        return
    tile, spec = ground(options.data)
    large = network_of(*scattered(tile, 0, 100, 900, 0.25), 100)
    profiles(tile, spec, large)
    towns = [("hill-town.csv", chanassign.read_network(DATA / "hill-town.csv"))]
    towns += [(f"town {seed}", town(tile, spec, seed)) for seed in range(1, 5)]
    rows = [in_a_new_process(row, *each, "joint", spec) for each in towns]
    method = "lab-ca:routing=fast,topology=least-loss"
    rows.append(in_a_new_process(row, "1,000 sites", large, method, spec))
    show(["network", "sites served", "channels", "Mbit/s", "seconds", "peak GB"], rows)
