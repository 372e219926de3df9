"""Measure the capacity and the required SINR of 802.11 rates, on one link in ns-3.

    python -m chanassign_ns3.calibrate RATES.csv > MEASURED.csv

Each row of the input has a `standard`, `mcs`, `width_mhz` and `phy_rate_mbps`. It is printed with
these columns added or replaced:

    capacity_1_mbps ... capacity_4_mbps   the saturated goodput of 1,500-byte packets, by streams
    required_sinr_db                      the least, to 0.25 dB, that keeps 99% of the lowest

The signal stays far above −82 dBm, where a preamble would be missed, and noise stands in for
interference.
"""

import csv
import math
import sys
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from chanassign import Context
from chanassign_ns3.build import driver
from chanassign_ns3.simulation import Hop, Level, Mesh, Simulation, Site, mode_name

_PACKET_BYTES = 1500
_SIGNAL_DBM = -30.0
_CLEAN_DB = 60.0
_PACKETS, _TRIAL_PACKETS = 8000, 3000  # Offered at the raw rate, for a capacity and for a SINR.
_STEP_DB = 0.25
_MOST_STREAMS = 4
# 802.11ac leaves these out, as MCS, width and streams: their bits do not divide evenly.
_NOT_IN_VHT = {(9, 20, 1), (9, 20, 2), (9, 20, 4), (6, 80, 3), (9, 160, 3)}
_driver = cache(driver)


def allowed_streams(row: Mapping[str, str]) -> list[int]:
    """Return the numbers of streams with which the standard has this rate."""
    most = 1 if row["standard"] == "802.11a" else _MOST_STREAMS
    left_out = _NOT_IN_VHT if row["standard"] == "802.11ac" else set()
    rate = int(row["mcs"]), int(row["width_mhz"])
    return [streams for streams in range(1, most + 1) if (*rate, streams) not in left_out]


def goodput_mbps(row: Mapping[str, str], streams: int, sinr_db: float, packets: int) -> float:
    """Return what one saturated link carries."""
    rate_mbps = float(row["phy_rate_mbps"]) * streams
    seconds = packets * _PACKET_BYTES * 8e-6 / rate_mbps
    simulation = Simulation(
        program=_driver(),
        standard=row["standard"],
        width_mhz=float(row["width_mhz"]),
        streams=streams,
        noise_dbm=_SIGNAL_DBM - sinr_db,
        packet_bytes=_PACKET_BYTES,
        seconds=seconds,
        warm_up_s=seconds / 20,
        seed=1,
        time_limit_s=600,
    )
    mode = mode_name(row["standard"], rate_mbps, int(row["mcs"]), streams)
    mesh = Mesh(
        [Site(rate_mbps, is_gateway=False), Site(0.0, is_gateway=True)],
        [Hop(mode, rate_mbps, sites=(0, 1), radios=(0, 1))],
        [Level(0, 1, _SIGNAL_DBM), Level(1, 0, _SIGNAL_DBM)],
    )
    offered, received = simulation.count(mesh).hops[0]
    return float(rate_mbps * received / offered)


def required_sinr_db(row: Mapping[str, str]) -> float:
    """Return the lowest SINR that keeps 99% of the goodput, by bisection with a fixed seed."""
    streams = allowed_streams(row)[0]
    wanted_mbps = 0.99 * goodput_mbps(row, streams, _CLEAN_DB, _TRIAL_PACKETS)
    failing, passing = 0, round(48 / _STEP_DB)
    while passing - failing > 1:
        middle = (failing + passing) // 2
        if goodput_mbps(row, streams, middle * _STEP_DB, _TRIAL_PACKETS) >= wanted_mbps:
            passing = middle
        else:
            failing = middle
    return passing * _STEP_DB


def measured(row: dict[str, str]) -> dict[str, object]:
    """Return the row with its measurements."""
    figures: dict[str, object] = {**row, "required_sinr_db": required_sinr_db(row)}
    for streams in range(1, _MOST_STREAMS + 1):
        figures[f"capacity_{streams}_mbps"] = (
            math.floor(10 * goodput_mbps(row, streams, _CLEAN_DB, _PACKETS)) / 10
            if streams in allowed_streams(row)
            else ""
        )
    return figures


def main(path: str) -> None:
    """Print the table."""
    _driver()
    lines = Path(path).read_text(encoding="utf-8").splitlines()
    rows = Context().in_parallel(measured, csv.DictReader(lines))
    writer = csv.DictWriter(sys.stdout, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
