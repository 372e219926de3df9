"""The 802.11 radios.

`rates.csv` has the standard's rates and thresholds, with capacities and SINRs from ns-3 3.37.
`python -m chanassign_ns3.calibrate rates.csv` measures them again.
"""

import csv
from functools import cache
from importlib.resources import files
from typing import ClassVar

import attrs

from chanassign import InputError, Radio, Rate
from chanassign.toolkit import listed
from chanassign_radios.hardware import Hardware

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


@cache
def _table() -> list[dict[str, str]]:
    text = files(__package__).joinpath("rates.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


@attrs.frozen(kw_only=True)
class _Wifi(Hardware):
    standard: ClassVar[str]

    def radio(self) -> Radio:
        return self._with_rates(
            standard_rates(self.standard, self.width_mhz, self.streams), self.standard
        )


@attrs.frozen(kw_only=True)
class WifiA(_Wifi):
    """802.11a: up to 54 Mbit/s in 20 MHz, with noise, power steps and leakage."""

    standard = "802.11a"


@attrs.frozen(kw_only=True)
class WifiN(_Wifi):
    """802.11n (Wi-Fi 4): 20 or 40 MHz."""

    standard = "802.11n"


@attrs.frozen(kw_only=True)
class WifiAc(_Wifi):
    """802.11ac (Wi-Fi 5): 20, 40, 80 or 160 MHz."""

    standard = "802.11ac"


@attrs.frozen(kw_only=True)
class WifiAx(_Wifi):
    """802.11ax (Wi-Fi 6): 20, 40, 80 or 160 MHz."""

    standard = "802.11ax"
