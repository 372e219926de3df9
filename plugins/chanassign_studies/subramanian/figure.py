"""Our values as bars, with the published ones on them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from chanassign_maps.canvas import INK
from chanassign_maps.charts import COLORS
from chanassign_studies.subramanian.cases import CASES, METHODS

_WIDTH = 0.2  # Of a bar. The cases are 1 apart.
_HATCHES = ("", "//", "..", "xx")


def draw(figure: Figure, rows: Sequence[Mapping[str, Any]]) -> None:
    """Draw a group of bars for each case."""
    figure.set(size_inches=(7, 3.8), layout_engine="constrained")
    axes, centers = figure.add_subplot(), np.arange(len(CASES))
    handles: list[Any] = []
    for number, method in enumerate(METHODS):
        means, margins, published = (
            [math.nan if row[key] is None else row[key] for row in rows if row["method"] == method]
            for key in ("measured", "measured_ci95", "published")
        )
        positions = centers + (number - (len(METHODS) - 1) / 2) * _WIDTH
        style: dict[str, Any] = {"color": COLORS[number], "hatch": _HATCHES[number], "ec": "white"}
        handles.append(axes.bar(positions, means, _WIDTH, yerr=margins, ecolor=INK, **style))
        (points,) = axes.plot(positions, published, "D", mfc="white", mec=INK, markersize=5)
    half = len(METHODS) * _WIDTH / 2
    bound = axes.hlines(
        [case.bound for case in CASES], centers - half, centers + half, INK, "dashed"
    )
    axes.set_xticks(centers, [f"{case.channels} channels\n{case.radios} radios" for case in CASES])
    axes.set(ylabel="Fractional interference", axisbelow=True)
    axes.grid(axis="y")
    labels = [*METHODS, "published value", "published bound"]
    figure.legend([*handles, points, bound], labels, loc="outside upper center", ncols=3)
