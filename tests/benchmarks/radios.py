"""Real radios: in ns-3, on a band with leakage, and as one sector's stations."""

import numpy as np

import chanassign
from tests.benchmarks import packets
from tests.benchmarks.common import show
from tests.support import DISH

SPOT_CHECKS = [f"802.11{kind}:width_mhz={width}" for kind in ("n", "ax") for width in (20, 40)]


def delivered(networks):
    cases = [("802.11ac", "dense", networks), *((radio, "sparse", 2) for radio in SPOT_CHECKS)]
    rows = [
        [f"{radio}, {count} {scenario}", *row[1:]]
        for radio, scenario, count in cases
        for row in packets.rows(["joint-rates"], scenario, count, settings={"radio": radio})
    ]
    show(["joint-rates", *packets.HEADERS], rows)


def on_a_band(networks):
    rows = []
    for band in ({}, {"channels": "us-5ghz"}):
        settings = {"radio": "802.11ac:width_mhz=40", **band}
        result = chanassign.compare(
            ["joint-full"], scenario="sparse", networks=networks, settings=settings
        )
        line, least = result.summary[0], min(row["throughput_mbps"] or 0 for row in result.rows)
        figures = f"{line['channels']:.1f}", f"{line['throughput_mbps']:.0f}", f"{least:.0f}"
        rows.append([band.get("channels", "no band"), networks - line["failed"], *figures])
    show(["joint-full, 802.11ac at 40 MHz", "plans", "channels", "Mbit/s", "least"], rows)


def one_cell(stations, airtime):
    angles = np.radians(np.linspace(-50, 50, stations))
    nodes = [chanassign.Node(id="mast", x_m=0, y_m=0, gateway=True, height_m=20)]
    nodes += [
        chanassign.Node(id=f"s{n}", x_m=1500 * np.sin(angle), y_m=1500 * np.cos(angle))
        for n, angle in enumerate(angles)
    ]
    sector = chanassign.Sector(site="mast", bearing_deg=0, beamwidth_deg=120, airtime=airtime)
    links = [chanassign.ExistingLink(source=node.id, target="mast") for node in nodes[1:]]
    return chanassign.Network(nodes=nodes, links=links, sectors=[sector])


def cells():
    rows = []
    for stations in (2, 5, 10):
        rows.append([stations])
        for airtime in (1, 0.7):
            plan = chanassign.plan(
                one_cell(stations, airtime),
                "lab-ca:topology=existing,routing=all-links",
                antenna=DISH,
                radio="802.11ac",
            )
            for rts in ("false", "true"):
                found = chanassign.verify(plan, measures=[f"ns3:seconds=2,rts={rts}"]).measures
                rows[-1].append(f"{found['ns3_delivered']:.0%}")
    show(["stations", "airtime 1", "with RTS/CTS", "airtime 0.7", "with RTS/CTS"], rows)


def run(options):
    cells()
    on_a_band(min(options.networks, 10))
    delivered(min(options.networks, 10))
