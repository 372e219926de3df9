"""Means with their intervals, sized for a paper and readable in black and white."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from chanassign import Comparison
from chanassign.toolkit import number_format
from chanassign_maps.canvas import INK, printable

Lines = Sequence[Mapping[str, Any]]

_TITLES = {
    "channels": "Channels",
    "max_channels": "Channels available",
    "throughput_mbps": "Throughput (Mbit/s)",
}
_APART = 0.007  # Of the x-axis: between the methods at one value, so that their intervals show.
_NO_PLAN: dict[str, Any] = {"marker": "x", "linestyle": "none", "clip_on": False, "zorder": 3}
COLORS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")  # Okabe and Ito's.
_MARKERS = "osD^vP*"
_DASHES = ("-", "--", ":", "-.")


def chart_of(comparison: Comparison, measure: str) -> Callable[[Figure], None]:
    """Return what draws one measure of a comparison."""
    swept = list(comparison.design["sweep"])
    return partial(draw_comparison, summary=comparison.summary, swept=swept, measure=measure)


def draw_comparison(figure: Figure, summary: Lines, swept: Sequence[str], measure: str) -> None:
    """Draw a bar for each method. In a sweep, draw lines along its first setting, in panels."""
    figure.set_layout_engine("constrained")
    if not swept:
        figure.set_size_inches(6, 1 + 0.4 * len(summary))
        _draw_bars(figure.add_subplot(), summary, measure, _labels(summary, swept))
        return
    panels = _grouped(summary, swept[1:])
    columns = math.ceil(math.sqrt(len(panels)))
    rows = math.ceil(len(panels) / columns)
    figure.set_size_inches(2 + 3 * columns, 1 + 2.5 * rows)
    for place, lines in enumerate(panels.values(), start=1):
        axes = figure.add_subplot(rows, columns, place, sharey=next(iter(figure.axes), None))
        _draw_lines(axes, lines, swept[0], measure)
        axes.set_title(printable(", ".join(f"{k} = {lines[0][k]}" for k in swept[1:]), 60), size=10)
    figure.axes[0].set_ylim(bottom=min(0, figure.axes[0].dataLim.ymin))
    labels = _labels(summary, swept)
    handles: list[Any] = [*figure.axes[0].containers]
    if any(line.get("plans") == 0 for line in summary):
        handles, labels = [*handles, Line2D([], [], color=INK, **_NO_PLAN)], [*labels, "no plan"]
    across = min(len(labels), 1 + 20 * (1 + columns) // (8 + max(map(len, labels))))
    down = math.ceil(len(labels) / across)
    legend = figure.legend(
        handles, labels, loc="outside upper center", ncols=math.ceil(len(labels) / down)
    )
    figure.set_figwidth(
        max(figure.get_figwidth(), legend.get_window_extent().width / figure.dpi + 0.2)
    )
    figure.set_figheight(figure.get_figheight() + 0.2 * max(0, down - 2))
    if any(line.get("failed") and line["plans"] for line in summary):
        figure.supxlabel("n/m: a mean of the n networks, of m, that got a plan", size=8)


def _labels(summary: Lines, swept: Sequence[str]) -> list[str]:
    """Name each method. On a fixed number of channels, add whatever not all of them were given."""
    methods = list(_grouped(summary, ["method"]).values())
    details: list[list[str]] = [[] for _ in methods]
    if summary[0].get("wins_in") == "throughput_mbps":
        for key in (key for key in ("antenna", "radio", "topology") if key not in swept):
            if len({lines[0][key] for lines in methods}) > 1:
                for own, lines in zip(details, methods, strict=True):
                    own += _candidates(lines) if key == "topology" else [lines[0][key]]
        for own, lines in zip(details, methods, strict=True):
            if any(line["links_failing_sir"] for line in lines):
                own.append("fails SIR")
    return [
        printable(lines[0]["method"], 45) + (f" ({printable(', '.join(own), 45)})" if own else "")
        for lines, own in zip(methods, details, strict=True)
    ]


def _candidates(lines: Lines) -> list[str]:
    counts = [line["candidates"] for line in lines if line["candidates"] is not None]
    return [f"{np.mean(counts):,.0f} candidates"] if counts else []


def _planned(line: Mapping[str, Any]) -> str:
    return f"{line['plans']}/{line['plans'] + line['failed']}"


def _title(measure: str) -> str:
    return _TITLES.get(measure, printable(measure))


def _draw_bars(axes: Axes, lines: Lines, measure: str, labels: Sequence[str]) -> None:
    means, margins = _estimates(lines, measure)
    places = np.arange(len(lines))
    bars = axes.barh(places, np.nan_to_num(means), 0.6, xerr=margins, color="#9cc3e0", ecolor=INK)
    texts = ["none" if math.isnan(mean) else f"{mean:{number_format([mean])}}" for mean in means]
    notes = [f" ({_planned(line)} planned)" if line.get("failed") else "" for line in lines]
    axes.bar_label(bars, [text + note for text, note in zip(texts, notes, strict=True)], padding=4)
    axes.set_yticks(places, [label.replace(" (", "\n(", 1) for label in labels])
    axes.margins(x=0.45 if any(notes) else 0.12)
    axes.set(xlabel=f"{_title(measure)}: mean and 95% interval", ylim=(len(lines) - 0.5, -0.5))


def _draw_lines(axes: Axes, lines: Lines, along: str, measure: str) -> None:
    methods = _grouped(lines, ["method"]).values()
    styles = zip(*map(itertools.cycle, (COLORS, _MARKERS, _DASHES)), strict=False)
    for number, (series, (color, marker, dash)) in enumerate(zip(methods, styles, strict=False)):
        values = [line[along] for line in series]
        numeric = all(type(value) in (int, float) for value in values)
        if numeric:
            series, values = sorted(series, key=lambda line: line[along]), sorted(values)
        ticks = np.array(values if numeric else range(len(values)), dtype=np.float64)
        crowded = along == "max_channels" or any(line.get("failed") for line in lines)
        places = ticks + crowded * _APART * np.ptp(ticks) * (number - (len(methods) - 1) / 2)
        means, margins = _estimates(series, measure)
        axes.errorbar(places, means, margins, fmt=marker + dash, color=color, mfc="none", capsize=3)
        axes.set_xticks(ticks, [printable(str(value), 20) for value in values])
        for place, mean, line in zip(places, means, series, strict=True):
            _mark_failures(axes, line, (place, mean), color)
    axes.set(xlabel=_title(along), ylabel=_title(measure))
    axes.grid(axis="y")


def _mark_failures(
    axes: Axes, line: Mapping[str, Any], point: tuple[float, float], color: str
) -> None:
    """Put a cross on the x-axis for no plan at all. Beside a mean of only some runs, count them."""
    if line.get("plans") == 0:
        axes.plot(point[0], 0, color=color, transform=axes.get_xaxis_transform(), **_NO_PLAN)
        axes.update_datalim([(point[0], 0)], updatey=False)
    elif line.get("failed") and not math.isnan(point[1]):
        axes.annotate(_planned(line), point, (5, -10), "data", "offset points", color=color, size=8)


def _estimates(lines: Lines, measure: str) -> tuple[list[float], list[float]]:
    means = [math.nan if line[measure] is None else line[measure] for line in lines]
    return means, [line[f"{measure}_ci95"] or 0.0 for line in lines]


def _grouped(lines: Lines, keys: Sequence[str]) -> dict[str, list[Mapping[str, Any]]]:
    groups = defaultdict(list)
    for line in lines:
        groups[repr([line[key] for key in keys])].append(line)
    return groups
