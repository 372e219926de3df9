"""The rates of each 802.11 standard.

`rates.csv` has the standard's rates and thresholds, with capacities and SINRs from ns-3 3.37.
`python -m chanassign_ns3.calibrate rates.csv` measures them again.
"""

import csv
from functools import cache
from importlib.resources import files

from chanassign import InputError, Rate
from chanassign.toolkit import listed

STANDARDS = ("802.11a", "802.11n", "802.11ac", "802.11ax")


def standard_rates(standard: str, width_mhz: int, streams: int) -> list[Rate]:
    """Return the rate table. Thresholds and SINRs are those of one stream."""
    rows = [row for row in _table() if row["standard"] == standard]
    if str(width_mhz) not in (widths := dict.fromkeys(row["width_mhz"] for row in rows)):
        raise InputError(f"{standard} has channels of {listed(widths)} MHz, and not {width_mhz}")
    rates = [
        Rate(
            rate_mbps=round(float(row["phy_rate_mbps"]) * streams, 3),
            capacity_mbps=float(capacity),
            threshold_dbm=float(row["min_sensitivity_dbm"]),
            required_sir_db=float(row["required_sinr_db"]),
            mcs=int(row["mcs"]),
        )
        for row in rows
        if row["width_mhz"] == str(width_mhz) and (capacity := row[f"capacity_{streams}_mbps"])
    ]
    if not rates:
        raise InputError(f"{standard} has one stream, and not {streams}")
    return rates


def mcs_of(modulation: str, coding_rate: str) -> int | None:
    """Return the MCS index of a modulation and coding rate, such as `64-QAM` and `5/6`."""
    wanted = ("802.11ax", _bare(modulation), coding_rate)
    for row in _table():
        if (row["standard"], _bare(row["modulation"]), row["coding_rate"]) == wanted:
            return int(row["mcs"])
    return None


def _bare(text: str) -> str:
    return "".join(filter(str.isalnum, text.upper()))


@cache
def _table() -> list[dict[str, str]]:
    text = files(__package__).joinpath("rates.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))
