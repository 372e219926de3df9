"""The summary of a comparison as tables."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import attrs

from chanassign.experiments.conditions import varies
from chanassign.experiments.notes import Results, notes_on
from chanassign.report.tables import Table, number_format, with_margin

Lines: TypeAlias = Sequence[Mapping[str, Any]]

_FAILS = "(fails SIR)"
_NOTABLE_POWER_RATIO = 2.0


def summary_tables(rows: Lines, summary: Lines, design: Mapping[str, Any]) -> list[Table]:
    """Return the main table, and one of the measures if there are any. The last has the notes."""
    results, swept = Results(rows, summary, design), list(design["sweep"])
    main = (_throughput_table if results.fixed_channels else _channels_table)(summary, swept)
    tables = [_with_power(main, summary) if _power_matters(results) else main]
    if figures := results.figures:
        tables.append(_figures_table(summary, swept, figures))
    return [*tables[:-1], attrs.evolve(tables[-1], notes=notes_on(results))]


def _power_matters(results: Results) -> bool:
    """Say whether the antennas differ, or some method's power is far from the baseline's."""
    ratios = (
        sum(own["mean_tx_power_mw"] for own, _ in pairs)
        / sum(first["mean_tx_power_mw"] for _, first in pairs)
        for pairs in results.pairs.values()
    )
    return varies(results.design, "antenna") or any(
        not 1 / _NOTABLE_POWER_RATIO < ratio < _NOTABLE_POWER_RATIO for ratio in ratios
    )


def _with_power(table: Table, summary: Lines) -> Table:
    """Add a column with each line's mean transmit power, before the seconds."""
    powers_mw = (line["mean_tx_power_mw"] for line in summary)
    cells = (f"{10 * math.log10(each):.1f}" if each else "-" for each in powers_mw)
    at = table.headers.index("seconds", table.labels)
    headers, *rows = (
        [*row[:at], cell, *row[at:]]
        for row, cell in zip((table.headers, *table.rows), ("tx dBm", *cells), strict=True)
    )
    return attrs.evolve(table, headers=headers, rows=rows)


def _figures_table(summary: Lines, swept: list[str], figures: Sequence[str]) -> Table:
    cells = []
    for name in figures:
        form, change = number_format(line[name] for line in summary), f"{name}_difference"
        cells += [
            [
                name,
                *(str(line[key]) for key in (*swept, "method")),
                with_margin(line[name], line[f"{name}_ci95"], form),
                with_margin(line[change], line[f"{change}_ci95"], f"+{form}"),
            ]
            for line in summary
        ]
    return Table(["measure", *swept, "method", "mean", "difference"], cells, len(swept) + 2)


def _channels_table(summary: Lines, swept: list[str]) -> Table:
    """Return the main table for methods that minimize the number of channels."""
    headers = ["channels", "difference", "win/tie/loss", "Mbit/s", "seconds", "failed"]
    cells = [
        [
            *_labels(line, swept),
            *_versus_baseline(line, "channels", ".2f"),
            _mean_with_margin(line, "throughput_mbps", ".1f"),
            *_seconds_and_failures(line),
        ]
        for line in summary
    ]
    return Table([*swept, "method", *headers], cells, len(swept) + 1)


def _throughput_table(summary: Lines, swept: list[str]) -> Table:
    """Return the main table for methods that maximize throughput on a fixed number of channels."""
    antenna = [] if "antenna" in swept else ["antenna"]
    headers = [
        "candidates",
        "Mbit/s",
        "difference",
        "win/tie/loss",
        "channels",
        "seconds",
        "failed",
    ]
    cells = [
        [
            *_labels(line, swept),
            *(line[key] for key in antenna),
            with_margin(line["candidates"], None, ".0f"),
            *_versus_baseline(line, "throughput_mbps", ".1f"),
            with_margin(line["channels"], None, ".1f"),
            *_seconds_and_failures(line),
        ]
        for line in summary
    ]
    labels = [*swept, "method", *antenna]
    return Table([*labels, *headers], cells, len(labels))


def _labels(line: Mapping[str, Any], swept: list[str]) -> list[str]:
    method = f"{line['method']} {_FAILS}" if line["links_failing_sir"] else line["method"]
    return [*(str(line[key]) for key in swept), method]


def _mean_with_margin(line: Mapping[str, Any], measure: str, form: str) -> str:
    return with_margin(line[measure], line[f"{measure}_ci95"], form)


def _versus_baseline(line: Mapping[str, Any], measure: str, form: str) -> list[str]:
    """Return the mean, its difference from the first method's, and the wins."""
    paired = line["wins"] or line["ties"] or line["losses"]
    return [
        _mean_with_margin(line, measure, form),
        _mean_with_margin(line, f"{measure}_difference", f"+{form}"),
        "{wins}/{ties}/{losses}".format_map(line) if paired else "-",
    ]


def _seconds_and_failures(line: Mapping[str, Any]) -> list[str]:
    runs = line["failed"] + line["plans"]
    return [with_margin(line["seconds"], None, ".2f"), f"{line['failed']}/{runs}"]
