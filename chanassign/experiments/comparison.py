"""The results of a comparison, and the files that hold them."""

import importlib.metadata
import platform
from collections import Counter
from collections.abc import Mapping
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

import attrs

from chanassign.experiments.statistics import summarize
from chanassign.formats.networks import delimited
from chanassign.formats.parsing.source import Source
from chanassign.formats.plan_file import check_format
from chanassign.formats.saving import json_bytes, save
from chanassign.model.errors import blaming, counted
from chanassign.model.structuring import structure
from chanassign.report.tables import Table, with_margin
from chanassign.toolkit.text import read_bytes

FORMAT = "chanassign-comparison"
FORMAT_VERSION = 1
RECORD_FILE = "record.json"

_LIBRARIES = ("chanassign", "highspy", "networkx", "numba", "numpy", "pulp", "scipy")
_MOST_REASONS = 10
_CAVEATS = {
    "reworked": "a search reworked the links, rates or channels to fit the band, limits or pins",
    "stopped_by": "a clock cut the work short",
    "unreachable": "some sites were left out",
}


@attrs.frozen(kw_only=True, repr=False)
class Comparison:
    """What `compare` found. Both `rows` and `summary` go straight into `pandas.DataFrame`.

    Attributes:
        rows: One for each run: the swept settings, `network`, `method`, `seed`, `status` (`ok` or
            `failed`), `error`, `notices`, whether fitting `reworked` the plan, and its measures.
        design: What was asked for, with each strategy's package, version and parameters.
        versions: Of Python and of the libraries that can affect a result.
    """

    rows: list[dict[str, Any]]
    design: dict[str, Any]
    versions: dict[str, str]

    @cached_property
    def summary(self) -> list[dict[str, Any]]:
        """One row for each method and swept point: means, 95% margins and paired differences."""
        return summarize(self.rows, list(self.design["sweep"]))

    def __repr__(self) -> str:
        return "\n\n".join([_table(self).text(), *_notes(self)])


def read_comparison(folder: str | Path) -> Comparison:
    """Read the results that `compare`, of any release, wrote to a folder."""
    path = Path(folder, RECORD_FILE)
    source = Source(read_bytes(path))
    with blaming(path):
        check_format(source.json, FORMAT, FORMAT_VERSION)
        return structure(source.json, Comparison)


@cache
def library_versions() -> dict[str, str]:
    """Return the versions to record."""
    libraries = {name: importlib.metadata.version(name) for name in _LIBRARIES}
    return {"python": platform.python_version(), **libraries}


def save_runs(comparison: Comparison, folder: Path) -> None:
    """Write every run, as a table and as the record that `read_comparison` reads."""
    header = {"format": FORMAT, "format_version": FORMAT_VERSION}
    save(folder / "results.csv", delimited.render(comparison.rows))
    save(folder / RECORD_FILE, json_bytes(header | attrs.asdict(comparison)))


def save_summary(comparison: Comparison, folder: Path) -> None:
    """Write the summary as CSV, Markdown and LaTeX, and plot it."""
    from chanassign.report.canvas import picture
    from chanassign.report.charts import draw_comparison

    table = attrs.evolve(_table(comparison), notes=_notes(comparison))
    save(folder / "summary.csv", delimited.render(comparison.summary))
    save(folder / "summary.md", table.markdown().encode())
    save(folder / "summary.tex", table.latex().encode())
    swept = list(comparison.design["sweep"])
    for name, measure in (("channels", "channels"), ("throughput", "throughput_mbps")):
        draw = partial(draw_comparison, summary=comparison.summary, swept=swept, measure=measure)
        for ending in ("png", "pdf"):
            save(folder / f"{name}.{ending}", picture(draw, ending))


def _table(comparison: Comparison) -> Table:
    swept = list(comparison.design["sweep"])

    def cells(line: Mapping[str, Any]) -> list[str]:
        def shown(name: str, form: str) -> str:
            return with_margin(line[name], line[f"{name}_ci95"], form)

        paired = line["channels_difference"] is not None
        return [
            *(str(line[key]) for key in (*swept, "method")),
            shown("channels", ".2f"),
            shown("channels_difference", "+.2f"),
            "{wins}/{ties}/{losses}".format_map(line) if paired else "-",
            shown("throughput_mbps", ".1f"),
            with_margin(line["seconds"], None, ".2f"),
            f"{line['failed']}/{line['failed'] + line['plans']}",
        ]

    headers = ["channels", "difference", "win/tie/loss", "Mbit/s", "seconds", "failed"]
    return Table(
        [*swept, "method", *headers], [cells(line) for line in comparison.summary], len(swept) + 1
    )


def _notes(comparison: Comparison) -> list[str]:
    reasons = Counter((r["method"], r["error"]) for r in comparison.rows if r["status"] != "ok")
    notes = [
        "Means with 95% confidence intervals, leaving out failed runs. The difference in channels "
        f"is from {comparison.rows[0]['method']}, network by network; a win is fewer."
    ]
    notes += _caveats(comparison.rows)
    for (method, reason), times in reasons.most_common(_MOST_REASONS):
        notes.append(f"{method} failed {counted(times, 'time')}: {reason}")
    if len(reasons) > _MOST_REASONS:
        notes.append("The results list the other failures.")
    return notes


def _caveats(rows: list[dict[str, Any]]) -> list[str]:
    """Say which methods' figures are not what their names alone would give."""
    plans = Counter(row["method"] for row in rows if row["status"] == "ok")
    return [
        f"{method}: in {times} of {counted(plans[method], 'plan')}, {caveat}."
        for column, caveat in _CAVEATS.items()
        for method, times in Counter(row["method"] for row in rows if row.get(column)).items()
    ]
