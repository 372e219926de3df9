"""The paper's tables, with our values beside the published ones."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from chanassign.toolkit import Table, with_margin
from chanassign_studies.paper.grid import (
    EQUAL_RADIOS,
    FIRST_FEASIBLE,
    MIXED_RADIOS,
    Cell,
    Measured,
    cell_of,
    published,
)

TITLES = {
    1: "Time to route",
    2: "Networks whose first feasible routing is optimal",
    3: "Power and conflicts, equal against mixed radios",
    4: "Channels, sparse",
    5: "Channels, dense",
    6: "Links, power and conflicts, sparse",
    7: "Links, power and conflicts, dense",
    8: "Links per channel",
    9: "Throughput",
    10: "Throughput per node",
    11: "More elements than radios",
}
_CONFLICT_DENSITY_TOLERANCE = 0.05  # An absolute difference.
_POWER_TOLERANCE, _OTHER_TOLERANCE = 0.20, 0.08  # Relative differences.
_LEAST_THROUGHPUT_RATIO = 0.92
_SOLVER_TOLERANCE = 1e-6  # A throughput within this share of the optimum counts as optimal.
_SOLVER_NOTE = "Ours alone: the paper's values describe CPLEX 12.2 on its authors' computer."
_RATE_NOTE = "Our routes are the same at every rate, so one row stands for all four."


def side_by_side(measured: Measured, table: int) -> list[dict[str, Any]]:
    """Return a table's published rows, each with our mean and whether it agrees."""
    rows = []
    for row in published():
        if int(row["table"]) == table:
            ours = measured.estimate(cell_of(row), row["metric"])
            close = ours.mean is not None and agrees(
                row["metric"], ours.mean, float(row["published"])
            )
            rows.append(row | ours.columns("measured") | {"agrees": "yes" if close else "no"})
    return rows


def agrees(metric: str, ours: float, theirs: float) -> bool:
    """Return whether our value is within the metric's tolerance of the published one.

    Throughput has no upper limit, because the paper's routing stops before the optimum.
    """
    if metric == "conflict_density":
        return abs(ours - theirs) <= _CONFLICT_DENSITY_TOLERANCE
    if metric.startswith("throughput"):
        return ours >= _LEAST_THROUGHPUT_RATIO * theirs
    tolerance = _POWER_TOLERANCE if metric == "mean_tx_power_mw" else _OTHER_TOLERANCE
    return abs(ours / theirs - 1) <= tolerance


def tables_of(measured: Measured, table: int) -> Iterator[Table]:
    """Yield one of the paper's tables, then the percentages that the paper derives from it."""
    if table in (1, 2):
        yield _solver_table(measured, table)
        return
    rows = side_by_side(measured, table)
    labels = [key for key in (*Cell._fields, "metric") if len({row[key] for row in rows}) > 1]
    cells = [[*(row[key] for key in labels), *_compared(row)] for row in rows]
    yield Table([*labels, "paper", "ours", "difference", "agrees"], cells, len(labels))

    theirs = {(cell_of(row), row["metric"]): float(row["published"]) for row in rows}
    with suppress(KeyError):
        title, cases, percent = _EQUATIONS[table]
        lines = [
            [
                case,
                *(f"{percent(mean, case):.1f}%" for mean in (lambda *k: theirs[k], measured.mean)),
            ]
            for case in cases
        ]
        yield Table([title, "paper", "ours"], lines)


def _compared(row: dict[str, Any]) -> list[str]:
    ours, theirs = row["measured"], float(row["published"])
    form = ".4f" if theirs < 1 or row["metric"] == "throughput_per_node_mbps" else ".2f"
    if ours is None:
        difference = "-"
    elif row["metric"] == "conflict_density":
        difference = f"{ours - theirs:+.3f}"
    else:
        difference = f"{ours / theirs - 1:+.1%}"
    margin = (float(row["ci_high"]) - float(row["ci_low"])) / 2 if row["ci_low"] else None
    return [
        with_margin(theirs, margin, form),
        with_margin(ours, row["measured_ci95"], form),
        difference,
        row["agrees"],
    ]


def _solver_table(measured: Measured, table: int) -> Table:
    def seconds(cell: Cell) -> str:
        estimate = measured.estimate(cell, "routing_seconds")
        return with_margin(estimate.mean, estimate.margin, ".2f")

    rows = []
    for radios in (*EQUAL_RADIOS, *MIXED_RADIOS):
        best, first = Cell(radios=radios), Cell(radios=radios, method=FIRST_FEASIBLE)
        optimum = {run["network"]: run["throughput_mbps"] for run in measured.get(best, ())}
        reached = [
            run["throughput_mbps"] >= optimum[run["network"]] * (1 - _SOLVER_TOLERANCE)
            for run in measured.get(first, ())
            if run["network"] in optimum
        ]
        count = [f"{sum(reached)} of {len(reached)}"]
        rows.append([radios, *([seconds(first), seconds(best)] if table == 1 else count)])
    headers = ["first feasible (s)", "optimum (s)"] if table == 1 else ["networks"]
    return Table(["radios", *headers], rows, notes=[f"{_SOLVER_NOTE} {_RATE_NOTE}"])


Mean = Callable[[Cell, str], float]


def saving_by_beams(mean: Mean, radios: str, scenario: str) -> float:
    """Equation 8: the percentage of OAP-CA's channels that LAB-CA saves."""
    omni = mean(Cell(scenario, radios, method="oap-ca"), "channels")
    return 100 * (1 - mean(Cell(scenario, radios), "channels") / omni)


def reuse_when_dense(mean: Mean, radios: str) -> float:
    """Equation 9: the percentage by which links per channel rise from sparse to dense."""
    sparse, dense = (mean(Cell(each, radios), "links_per_channel") for each in ("sparse", "dense"))
    return 100 * (dense / sparse - 1)


def saving_by_elements(mean: Mean, extra: str) -> float:
    """Equation 10: the percentage of channels that extra elements save."""
    more = mean(Cell("dense", extra_elements=int(extra)), "channels")
    return 100 * (1 - more / mean(Cell("dense"), "channels"))


_SAVED = "channels saved (equation 8), by radios"
_EQUATIONS: dict[int, tuple[str, tuple[str, ...], Callable[[Mean, str], float]]] = {
    4: (_SAVED, MIXED_RADIOS, lambda mean, radios: saving_by_beams(mean, radios, "sparse")),
    5: (_SAVED, MIXED_RADIOS, lambda mean, radios: saving_by_beams(mean, radios, "dense")),
    8: ("gain when dense (equation 9), by radios", MIXED_RADIOS, reuse_when_dense),
    11: ("channels saved (equation 10), by extra elements", tuple("123456"), saving_by_elements),
}
