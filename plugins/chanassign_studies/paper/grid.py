"""The paper's experiments: which runs each table needs, and their means."""

import csv
from collections import defaultdict
from collections.abc import Iterable, Sequence
from importlib.resources import files
from typing import Any, NamedTuple

from chanassign.toolkit import Estimate

TABLES = range(1, 12)
RATES = (12, 24, 36, 54)
EQUAL_RADIOS = ("3", "4", "5", "6")
MIXED_RADIOS = ("2-3", "2-4", "2-5", "2-6")
FIRST_FEASIBLE = "lab-ca:routing.first_feasible=true"


class Cell(NamedTuple):
    """One cell of a table: a method under one set of conditions. The defaults suit most tables."""

    scenario: str = "sparse"
    radios: str = "2-6"
    rate_mbps: int = 54
    extra_elements: int = 0
    method: str = "lab-ca"


def published() -> list[dict[str, str]]:
    """Return the values printed in Tables 3 to 11."""
    text = files(__package__).joinpath("published.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def cell_of(row: dict[str, Any]) -> Cell:
    """Return the cell that a published value, or a run, belongs to."""
    rate, extra = int(row["rate_mbps"]), int(row["extra_elements"])
    return Cell(row["scenario"], row["radios"], rate, extra, row["method"])


def cells_for(tables: Iterable[int], *, figures: bool) -> list[Cell]:
    """Return the cells of these tables, and those of Figures 3 to 5 if asked."""
    wanted, radios = set(tables), (*EQUAL_RADIOS, *MIXED_RADIOS)
    cells = [cell_of(row) for row in published() if int(row["table"]) in wanted]
    if wanted & {1, 2}:
        cells += [Cell(radios=r, method=m) for r in radios for m in ("lab-ca", FIRST_FEASIBLE)]
    if figures:
        cells += [Cell(radios=r, rate_mbps=rate) for r in radios for rate in RATES]
        cells += [Cell("sparse", r, rate, 0, "oap-ca") for r in EQUAL_RADIOS for rate in RATES]
    return list(dict.fromkeys(cells))


class Measured(dict[Cell, list[dict[str, Any]]]):
    """The runs that gave a plan, by cell."""

    def __init__(self, rows: Sequence[dict[str, Any]]) -> None:
        runs = defaultdict(list)
        for row in rows:
            if row["status"] == "ok":
                runs[cell_of(row)].append(row)
        super().__init__(runs)

    def estimate(self, cell: Cell, measure: str = "channels") -> Estimate:
        """Return a measure's mean in one cell, with its 95% confidence interval."""
        return Estimate.of(run[measure] for run in self.get(cell, ()))

    def mean(self, cell: Cell, measure: str = "channels") -> float:
        """Return a measure's mean. Raise `KeyError` if the cell has no plan."""
        return float(sum(run[measure] for run in self[cell]) / len(self[cell]))
