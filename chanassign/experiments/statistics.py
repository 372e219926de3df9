"""Means with Student's 95% intervals, and paired differences between methods."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

import attrs

from chanassign.base.tolerances import SAME_THROUGHPUT

MEASURES = (
    "channels",
    "channels_lower_bound",
    "throughput_mbps",
    "throughput_per_node_mbps",
    "links",
    "links_per_channel",
    "conflict_density",
    "mean_tx_power_mw",
    "seconds",
    "links_failing_sir",
    "candidates",
)
EQUIPMENT = ("antenna", "radio", "topology")  # What a method is given, apart from its algorithm.


def summary_columns(measure: str) -> set[str]:
    """Return the columns that a summary can have for one measure."""
    return {measure + each for each in ("", "_ci95", "_difference", "_difference_ci95")}


@attrs.frozen
class Estimate:
    """A sample mean with its 95% confidence interval, from Student's t distribution.

    Attributes:
        mean: The sample mean, or `None` if the sample is empty.
        margin: The half-width of the interval, or `None` if there are fewer than two values.

    Example:
        >>> from chanassign.toolkit import Estimate
        >>> estimate = Estimate.of([10, 12, 14])
        >>> estimate.mean, round(estimate.margin, 2)
        (12.0, 4.97)
    """

    mean: float | None
    margin: float | None

    @classmethod
    def of(cls, sample: Iterable[float]) -> Self:
        """Estimate the mean of a population from a sample.

        Args:
            sample: Independent values, such as one result for each network.

        Returns:
            The mean and its margin, in the unit of the values.
        """
        from scipy.special import stdtrit

        values = list(sample)
        if len(values) < 2:
            return cls(float(values[0]) if values else None, None)
        error = statistics.stdev(values) / math.sqrt(len(values))
        return cls(statistics.fmean(values), float(stdtrit(len(values) - 1, 0.975)) * error)

    def columns(self, name: str) -> dict[str, float | None]:
        """Return the estimate as two columns of a table.

        Args:
            name: The name of the quantity, such as `channels`.

        Returns:
            The mean under that name, and the margin under the name followed by `_ci95`.
        """
        return {name: self.mean, f"{name}_ci95": self.margin}


def by_point_and_method(
    rows: Sequence[Mapping[str, Any]], swept: Sequence[str]
) -> list[dict[str, list[Mapping[str, Any]]]]:
    """Return, for each point of the sweep, the runs of each method."""
    points: dict[str, dict[str, list[Mapping[str, Any]]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        points[repr([row[key] for key in swept])][row["method"]].append(row)
    return list(points.values())


def summarize(
    rows: Sequence[Mapping[str, Any]], swept: Sequence[str], figures: Sequence[str] = ()
) -> list[dict[str, Any]]:
    """Return a row for each method at each point of the sweep.

    Means leave out failed runs. A difference is from the first method, over the networks on which
    both gave a plan. A win is fewer channels or, if their number is fixed, more throughput.
    `figures` are those of the user's measures, which a run may lack.
    """
    fixed = any(row.get("max_channels") for row in rows)
    summary = []
    for methods in by_point_and_method(rows, swept):
        baseline = None
        for method, runs in methods.items():
            planned = {run["network"]: run for run in runs if run["status"] == "ok"}
            line = {key: runs[0][key] for key in swept}
            line |= {"method": method, "plans": len(planned), "failed": len(runs) - len(planned)}
            for measure in (*MEASURES, *figures):
                values = (run[measure] for run in planned.values() if run.get(measure) is not None)
                line |= Estimate.of(values).columns(measure)
            line |= _differences(planned, baseline or {}, figures)
            line |= _score(planned, baseline, fixed=fixed)
            for key in (key for key in EQUIPMENT if key in runs[0] and key not in swept):
                line[key] = "; ".join(dict.fromkeys(run[key] for run in runs))
            summary.append(line)
            baseline = planned if baseline is None else baseline
    return summary


def _differences(
    planned: Mapping[str, Any], baseline: Mapping[str, Any], figures: Sequence[str]
) -> dict[str, Any]:
    def differences(measure: str) -> list[float]:
        both = ((run[measure], baseline[n][measure]) for n, run in planned.items() if n in baseline)
        return [own - first for own, first in both if None not in (own, first)]

    estimates: dict[str, Any] = {}
    for measure in ("channels", "throughput_mbps", *figures):
        estimates |= Estimate.of(differences(measure)).columns(f"{measure}_difference")
    return estimates


def _score(
    planned: Mapping[str, Any], baseline: Mapping[str, Any] | None, *, fixed: bool
) -> dict[str, Any]:
    """Count wins, ties and losses. If the channels are `fixed`, a plan also beats a failure."""
    if baseline is None:
        gains = []
    elif fixed:
        carried = (
            [runs[n]["throughput_mbps"] if n in runs else 0.0 for runs in (planned, baseline)]
            for n in {*planned, *baseline}
        )
        gains = [
            0.0 if math.isclose(own, first, rel_tol=SAME_THROUGHPUT) else own - first
            for own, first in carried
        ]
    else:
        gains = [baseline[n]["channels"] - planned[n]["channels"] for n in planned if n in baseline]
    return {
        "wins": sum(each > 0 for each in gains),
        "ties": sum(each == 0 for each in gains),
        "losses": sum(each < 0 for each in gains),
        "wins_in": "throughput_mbps" if fixed else "channels",
    }
