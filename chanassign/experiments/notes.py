"""The notes under a comparison's table: all that a reader must know before trusting its figures.

Each note is a function that takes the `Results` and yields complete sentences, or nothing if it
does not apply. To add one, write it here and put it in `_NOTES`. A comparison that an earlier
release saved can lack newer columns, so read those with `get`.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from statistics import fmean
from typing import Any, TypeAlias

import attrs

from chanassign.base.errors import counted
from chanassign.base.tolerances import SAME_THROUGHPUT
from chanassign.experiments.conditions import CONDITIONS, methods_by_condition, traits_of, varies
from chanassign.experiments.statistics import by_point_and_method
from chanassign.hooks.stage import SCHEDULING

Row: TypeAlias = Mapping[str, Any]

_DENSE_CONFLICTS = 0.95
_MOST_FAILURES = 10
_MOST_WARNINGS = 4  # For each method.
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z\d])")
_CAVEATS = {
    "links_failing_sir": "some links fail under the SIR model, so its figures are not comparable",
    "reworked": "a search reworked the links, rates or channels to fit the band, limits or pins",
    "stopped_by": "the run was stopped before its search had finished",
    "unreachable": "some sites were left out, so its figures are for a smaller network",
}


@attrs.frozen
class Results:
    """The `rows`, `summary` and `design` of a `Comparison`."""

    rows: Sequence[Row]
    summary: Sequence[Row]
    design: Mapping[str, Any]

    @property
    def fixed_channels(self) -> bool:
        """Whether the number of channels is fixed, so that a win is more throughput."""
        return bool(self.summary[0]["wins_in"] == "throughput_mbps")

    @property
    def baseline(self) -> str:
        """The first method, from which differences are taken."""
        return str(self.summary[0]["method"])

    @property
    def figures(self) -> list[str]:
        """The names of the measures' figures that at least one plan has a value for."""
        names = self.design.get("figures", ())
        return [name for name in names if any(row.get(name) is not None for row in self.rows)]

    @property
    def plans(self) -> dict[str, list[Row]]:
        """The runs that gave a plan, by method."""
        methods = dict.fromkeys(row["method"] for row in self.rows)
        planned = [row for row in self.rows if row["status"] == "ok"]
        return {method: [row for row in planned if row["method"] == method] for method in methods}

    @property
    def pairs(self) -> dict[str, list[tuple[Row, Row]]]:
        """For each other method, its plans beside the baseline's for the same network and point."""
        pairs = defaultdict(list)
        for methods in by_point_and_method(self.rows, list(self.design["sweep"])):
            first = {r["network"]: r for r in methods.pop(self.baseline, ()) if r["status"] == "ok"}
            for row in (row for runs in methods.values() for row in runs):
                if row["status"] == "ok" and row["network"] in first:
                    pairs[row["method"]].append((row, first[row["network"]]))
        return pairs


def notes_on(results: Results) -> list[str]:
    """Return every note that applies."""
    return [text for note in _NOTES for text in note(results)]


def _how_to_read(results: Results) -> Iterator[str]:
    means = "Means with 95% confidence intervals, leaving out failed runs."
    if results.fixed_channels:
        yield (
            f"{means} The difference in throughput is from {results.baseline}, on each network "
            "that both planned. A win is more throughput, or a plan where the other method has "
            "none."
        )
    else:
        yield (
            f"{means} The difference in channels is from {results.baseline}, network by network. "
            "A win is fewer channels."
        )


def _unequal_conditions(results: Results) -> Iterator[str]:
    for stage in CONDITIONS:
        if len(groups := methods_by_condition(results.design, stage)) > 1:
            subject = f"{stage} model" if stage in ("propagation", "interference") else stage
            who = "; ".join(f"{', '.join(methods)}: {spec}" for spec, methods in groups.items())
            yield (
                f"The {subject} differs, so a gain may not come from the algorithm ({who}). To "
                f"give all methods the same one, use --set {stage}=SPEC."
            )


def _cost_of_gain(results: Results) -> Iterator[str]:
    if varies(results.design, "antenna"):
        yield (
            "Each link transmits the power that it needs, so low antenna gain shows in the mean "
            "transmit power (tx dBm). It costs channels or throughput only under a power limit, "
            "such as --max-power-dbm."
        )


def _unequal_candidates(results: Results) -> Iterator[str]:
    """Report candidates that differ although the topology does not."""
    if len(methods_by_condition(results.design, "topology")) > 1:
        return
    for method, pairs in results.pairs.items():
        counts = [(own.get("candidates"), first.get("candidates")) for own, first in pairs]
        if unequal := sum(own != first for own, first in counts):
            own, first = (fmean(each or 0 for each in side) for side in zip(*counts, strict=True))
            yield (
                f"{_in_plans(method, unequal, len(pairs))}, it had other candidate links than "
                f"{results.baseline}: {own:,.1f} on average, against {first:,.1f}."
            )


def _unequal_sharing(results: Results) -> Iterator[str]:
    def having(trait: str, value: bool, methods: Iterable[str]) -> list[str]:
        return [each for each in methods if traits_of(results.design, each).get(trait) is value]

    sharing = having("shares_channels", True, results.plans)
    if sharing and (others := having("shares_channels", False, results.plans)):
        yield (
            f"Links may share a channel by taking turns in {', '.join(sharing)}, but must all be "
            f"able to transmit at once in {', '.join(others)}."
        )
    if (many := having("serves_many", True, sharing)) and (
        dishes := having("serves_many", False, sharing)
    ):
        yield (
            f"One radio can serve many links in {', '.join(many)}, but only one link in "
            f"{', '.join(dishes)}, where the antenna does not have serves_many = True."
        )


def _unequal_scheduling(results: Results) -> Iterator[str]:
    if len(groups := methods_by_condition(results.design, SCHEDULING)) > 1:
        who = "; ".join(
            f"{', '.join(methods)}: {spec or 'none'}" for spec, methods in groups.items()
        )
        yield (
            f"The scheduling differs, so a gain may not come from the links or channels ({who}). "
            "A schedule needs TDMA radios, and can carry far more than the airtime rule allows. "
            "To give all methods the same one, use --scheduling SPEC."
        )


def _unequal_throughput(results: Results) -> Iterator[str]:
    """Report throughput that was given up, which makes a count of channels no fair match."""
    if results.fixed_channels:
        return
    for pairs in results.pairs.values():
        for own_and_other in (pairs, [(first, own) for own, first in pairs]):
            behind = [
                (own, other)
                for own, other in own_and_other
                if own["throughput_mbps"] < other["throughput_mbps"] * (1 - SAME_THROUGHPUT)
            ]
            if behind:
                slower, faster = (row["method"] for row in behind[0])
                loss = fmean(1 - a["throughput_mbps"] / b["throughput_mbps"] for a, b in behind)
                fewer = sum(own["channels"] < other["channels"] for own, other in behind)
                yield (
                    f"{_in_plans(slower, len(behind), len(pairs))}, its throughput is lower than "
                    f"that of {faster}, by {100 * loss:.3g}% on average. It uses fewer channels in "
                    f"{fewer} of those, and fewer channels count only at equal throughput."
                )


def _dense_conflicts(results: Results) -> Iterator[str]:
    dense = {
        method: values
        for method, plans in results.plans.items()
        if (values := [d for row in plans if (d := row["conflict_density"]) > _DENSE_CONFLICTS])
    }
    if dense:
        who = "; ".join(
            f"{_in_plans(method, len(values), len(results.plans[method]))}, {fmean(values):.1%}"
            for method, values in dense.items()
        )
        measured = (
            "throughput measures the hop counts of the routes"
            if results.fixed_channels
            else "the number of channels measures the number of links"
        )
        yield (
            f"Nearly all pairs of links conflict ({who}). With a conflict density above "
            f"{_DENSE_CONFLICTS:.0%} there is almost no spatial reuse, so {measured}, not how well "
            "interference is avoided. Try directional antennas, or a higher path-loss exponent."
        )


def _caveats(results: Results) -> Iterator[str]:
    """Report the methods whose figures are not what their names alone would give."""
    for column, caveat in _CAVEATS.items():
        for method, plans in results.plans.items():
            if times := sum(bool(row.get(column)) for row in plans):
                yield f"{_in_plans(method, times, len(plans))}, {caveat}."


def _unequal_networks(results: Results) -> Iterator[str]:
    """Report means that cover different networks, because some runs failed."""
    for methods in by_point_and_method(results.rows, list(results.design["sweep"])):
        planned = {
            frozenset(row["network"] for row in runs if row["status"] == "ok")
            for runs in methods.values()
        }
        if len(planned - {frozenset()}) > 1:
            yield (
                "The methods' means cover different networks, and those that a method failed on "
                "may be the harder ones. The difference covers only networks that both planned."
            )
            return


def _missing_values(results: Results) -> Iterator[str]:
    for figure in results.figures:
        for method, plans in results.plans.items():
            if times := sum(row.get(figure) is None for row in plans):
                yield (
                    f"{_in_plans(method, times, len(plans))}, {figure} has no value, and its mean "
                    "and difference leave those plans out."
                )


def _warnings(results: Results) -> Iterator[str]:
    """Quote one example of each kind of notice. Methods with the same example share a note."""
    methods_with: dict[tuple[str, int, int], list[str]] = defaultdict(list)
    cut_short = False
    for method, plans in results.plans.items():
        examples = _notice_examples(plans)
        cut_short |= len(examples) > _MOST_WARNINGS
        for text, times in examples[:_MOST_WARNINGS]:
            methods_with[text, times, len(plans)].append(method)
    for (text, times, total), methods in methods_with.items():
        yield f"{_in_plans(', '.join(methods), times, total)}, there is a warning like this: {text}"
    if cut_short:
        yield "The other warnings are in the column `notices` of the results."


def _failures(results: Results) -> Iterator[str]:
    rows = results.rows
    reasons = Counter((r["method"], r["error"]) for r in rows if r["status"] != "ok")
    reasons.update(
        (f"A measure of {r['method']}", r["measure_error"]) for r in rows if r.get("measure_error")
    )
    for (method, reason), times in reasons.most_common(_MOST_FAILURES):
        yield f"{method} failed {counted(times, 'time')}: {reason}"
    if len(reasons) > _MOST_FAILURES:
        yield "The results list the other failures."


def _in_plans(method: str, some: int, total: int) -> str:
    return f"{method}: in {some} of {counted(total, 'plan')}"


def _notice_examples(plans: Sequence[Row]) -> list[tuple[str, int]]:
    """Return the first notice of each kind, with the number of plans that have that kind.

    A row holds its notices as one text, so sentences that occur in the same plans count as one.
    """
    examples: dict[str, str] = {}
    plans_with: dict[str, set[int]] = defaultdict(set)
    for index, row in enumerate(plans):
        for sentence in filter(None, _SENTENCE_END.split(row.get("notices") or "")):
            examples.setdefault(kind := _kind_of(sentence), sentence)
            plans_with[kind].add(index)
    together = defaultdict(list)
    for kind, sentence in examples.items():
        together[frozenset(plans_with[kind])].append(sentence)
    return [(" ".join(sentences), len(where)) for where, sentences in together.items()]


def _kind_of(sentence: str) -> str:
    """Reduce a sentence to what notices of one kind have in common: no names, counts or plurals."""
    return re.sub(r"\(.*?\)|[-\d.,]+|s\b", "", sentence.partition(": ")[0])


_NOTES: tuple[Callable[[Results], Iterable[str]], ...] = (
    _how_to_read,
    _unequal_conditions,
    _cost_of_gain,
    _unequal_candidates,
    _unequal_sharing,
    _unequal_scheduling,
    _unequal_throughput,
    _dense_conflicts,
    _caveats,
    _unequal_networks,
    _missing_values,
    _warnings,
    _failures,
)
