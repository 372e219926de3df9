"""A radio whose rates come from its manufacturer's table."""

from collections.abc import Callable
from pathlib import Path
from typing import ClassVar

import attrs

from chanassign import InputError, Radio, Rate, parameter, read_table
from chanassign.toolkit import counted, listed, notify
from chanassign_radios.datasheet_rows import (
    FIELDS,
    UNITS,
    RateRow,
    by_stream,
    counts_streams,
    headers_for,
    rate_rows,
)
from chanassign_radios.hardware import Hardware
from chanassign_radios.rates import STANDARDS, standard_rates

_MOST_RATES = 64
_MOST_ROWS = 10_000
_LEGACY_RATES_MBPS = (1, 2, 5.5, 11, 6, 9, 12, 18, 24, 36, 48, 54)  # Of 802.11a, b and g.


@attrs.frozen(kw_only=True)
class Datasheet(Hardware):
    """A radio whose rates and sensitivities come from your own table, such as a datasheet.

    Only the rows for the radio's standard, band, channel width and number of streams are used. Any
    figure that a row lacks is taken from the matching rate of `standard`.
    """

    file: str = parameter(
        help="The path of a table with the columns threshold_dbm, and rate_mbps or mcs."
    )
    standard: str = parameter(
        "802.11ac", help="The standard that supplies missing figures, matched by MCS or by rate."
    )
    columns: str | None = parameter(
        None, help="The table's own column headers, as in threshold_dbm=RX;mcs=Index."
    )
    table_fields: ClassVar = FIELDS

    def radio(self) -> Radio:
        if self.standard not in STANDARDS:
            raise InputError(f"standard must be one of {listed(STANDARDS)}, not {self.standard!r}")
        table = read_table(
            self.file,
            headers_for(self.width_mhz, self._band_ghz, self.streams),
            required=["threshold_dbm"],
            numbers=UNITS,
            columns=self.columns,
            most_rows=_MOST_ROWS,
        )
        rows = self._own_rows(list(rate_rows(table)))
        if len(rows) > _MOST_RATES:
            raise InputError(f"{self.file} has {len(rows):,} rates, but the limit is {_MOST_RATES}")
        rates: dict[float, Rate] = {}
        for each in rows:
            if rates.setdefault((rate := self._rate(each)).rate_mbps, rate) is not rate:
                raise each.row.error(
                    "rate_mbps",
                    f"{rate.rate_mbps:g} Mbit/s is there twice. If a column tells the rows apart, "
                    "name it with --column as standard, band, width_mhz or streams",
                )
        return self._with_rates([rates[each] for each in sorted(rates)], self.standard)

    @property
    def _band_ghz(self) -> int:
        return 2 if self.frequency_mhz < 3000 else 5 if self.frequency_mhz < 5925 else 6

    def _own_rows(self, rows: list[RateRow]) -> list[RateRow]:
        """Return the rows that apply to this radio, with a notice for those that are skipped."""

        def keep(wanted: Callable[[RateRow], object], why: str) -> list[RateRow]:
            kept, others = [*filter(wanted, rows)], [e.row.where for e in rows if not wanted(e)]
            if not kept:
                raise InputError(f"{self.file} has only rows {why}")
            if others:
                self._notify(f"Skipped {counted(len(others), 'row')} {why}: {listed(others, 4)}.")
            return kept

        rows = keep(lambda each: each.figure("threshold_dbm") is not None, "with no threshold")
        if len({each.band_ghz for each in rows} - {None}) > 1:
            why = f"for another band than that of frequency_mhz={self.frequency_mhz:g}"
            rows = keep(lambda each: each.band_ghz in (None, self._band_ghz), why)
        why = f"for another width than width_mhz={self.width_mhz}"
        rows = keep(lambda each: each.width_mhz in (None, self.width_mhz), why)
        why = f"for another standard than standard={self.standard}"
        if len({each.standards for each in rows} - {frozenset()}) > 1:
            rows = keep(lambda each: not each.standards or self.standard in each.standards, why)
        old = self._legacy_rows(rows)
        if self.standard != "802.11a":
            rows = keep(lambda each: each.row.where not in old, f"{why} (802.11a, b or g)")
        elif old:
            rows = keep(lambda each: each.mcs is None and self._standard_rate(each), why)

        rows = self._by_stream(rows)
        if len({each.streams for each in rows} - {None}) > 1:
            own = self._of_own_streams(rows)
            why = f"for another number of streams than streams={self.streams}"
            rows = keep(lambda each: each.row.where in own, why)
        self._notify_of_mismatches(rows)
        return keep(
            lambda each: each.mcs is None or self._standard_rate(each) or _is_complete(each),
            f"whose MCS {self._description} lacks",
        )

    def _by_stream(self, rows: list[RateRow]) -> list[RateRow]:
        """Split 802.11n's MCS indexes into streams and an MCS, if the table uses that numbering."""
        indexed = [each for each in rows if each.mcs is not None]
        if self.standard != "802.11n" and any(each.standards != {"802.11n"} for each in indexed):
            if not counts_streams(indexed):
                return rows
            self._notify(
                "Read MCS 8 and up as rates of several streams, as 802.11n counts them. To "
                "confirm, add standard=802.11n."
            )
        return [*map(by_stream, rows)]

    def _notify_of_mismatches(self, rows: list[RateRow]) -> None:
        """Warn if the whole table is for another standard or more streams. It is used anyway."""
        stated = sorted({name for each in rows for name in each.standards}.intersection(STANDARDS))
        if stated and self.standard not in stated:
            self._notify(
                f"Its rows are for {stated[-1]}, but what they lack comes from {self.standard}. "
                f"To match them, add standard={stated[-1]}."
            )
        if (fewest := min(each.streams or 1 for each in rows)) > self.streams:
            self._notify(
                f"Its rows are for {fewest} streams, but the radio has {self.streams}. To match "
                f"them, add streams={fewest}."
            )

    def _notify(self, text: str) -> None:
        notify(f"{Path(self.file).name}: {text}")

    def _legacy_rows(self, rows: list[RateRow]) -> set[str]:
        """Return the locations of the 802.11a, b and g rows.

        A rate alone does not decide that: at 40 MHz, 54 Mbit/s may also be MCS 3.
        """
        old, follows_one = set(), False
        indexed = any(each.mcs is not None for each in rows)
        for each in rows:
            may_be = each.mcs is None and each.figure("rate_mbps") in _LEGACY_RATES_MBPS
            follows_one = may_be and (indexed or follows_one or not self._standard_rate(each))
            if follows_one and not _is_complete(each):
                old.add(each.row.where)
        return old

    def _of_own_streams(self, rows: list[RateRow]) -> set[str]:
        """Return the locations of the rows for this radio's number of streams.

        If those lack an MCS, the row with the nearest number of streams supplies its threshold.
        """
        nearest: dict[int, str] = {}
        for each in sorted(rows, key=lambda each: abs((each.streams or 0) - self.streams)):
            if each.mcs is not None and (
                each.streams == self.streams or not each.figure("rate_mbps")
            ):
                nearest.setdefault(each.mcs, each.row.where)
        own = {each.row.where for each in rows if each.streams in (None, self.streams)}
        return own.union(nearest.values())

    @property
    def _description(self) -> str:
        return f"{self.standard} at {self.width_mhz} MHz with streams={self.streams}"

    def _rate(self, each: RateRow) -> Rate:
        """Return the row's rate, with any missing figures taken from the standard."""
        given = {field: value for field in UNITS if (value := each.figure(field)) is not None}
        if not given["threshold_dbm"] < 0:
            raise each.row.error("threshold_dbm", "expected a level in dBm, such as -65")
        standard_rate = self._standard_rate(each)
        if standard_rate is None and (missing := [field for field in UNITS if field not in given]):
            raise each.row.error(
                "rate_mbps",
                f"{self._description} has no such rate, so the row needs {listed(missing)}. "
                "Or give its mcs",
            )
        if standard_rate is not None:
            share = given.get("rate_mbps", standard_rate.rate_mbps) / standard_rate.rate_mbps
            given = (
                attrs.asdict(standard_rate)
                | {"capacity_mbps": round(standard_rate.capacity_mbps * share, 2)}
                | given
            )
        if not 0 < given["capacity_mbps"] <= given["rate_mbps"]:
            raise each.row.error("capacity_mbps", "must be above 0, and no more than the rate")
        try:
            return Rate(**given)  # type: ignore[arg-type]
        except InputError as error:
            raise each.row.error("required_sir_db", str(error)) from None

    def _standard_rate(self, each: RateRow) -> Rate | None:
        """Return the standard's rate with the row's index, or else within 1% of its rate."""
        try:
            rates = standard_rates(self.standard, self.width_mhz, self.streams)
        except InputError:
            return None
        if each.mcs is not None:
            return next((rate for rate in rates if rate.mcs == each.mcs), None)
        mbps = each.figure("rate_mbps") or 0
        return next((r for r in rates if abs(r.rate_mbps - mbps) < r.rate_mbps / 100), None)


def _is_complete(each: RateRow) -> bool:
    """Return whether the row has every figure, and so needs nothing from a standard."""
    return all(each.figure(field) is not None for field in UNITS)
