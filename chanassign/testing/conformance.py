"""The checks that every strategy must pass, ours included."""

import contextlib
import copy
import pickle
import textwrap
from collections.abc import Callable
from functools import partial
from typing import Any

import attrs
import hypothesis
import numpy as np

from chanassign.base.context import PROGRESS, Context
from chanassign.base.errors import ChanassignError, StrategyError, unknown
from chanassign.hooks.recipe import resolve
from chanassign.hooks.registry import PluginPaths, load_registry, plugin_files
from chanassign.hooks.stage import build_stage, stage_for
from chanassign.model.links.plan import Plan
from chanassign.model.network.network import Network
from chanassign.testing.kinds import SHARING_SUITES, SUITES, Suite


@attrs.frozen(kw_only=True)
class Check:
    """The outcome of one check: if it failed, why, and the smallest case found.

    Attributes:
        note: Advice about a check that passed.
    """

    name: str
    failure: str | None = None
    case: dict[str, Any] | None = attrs.field(default=None, eq=False)
    note: str | None = None

    @property
    def passed(self) -> bool:
        """Whether no case failed."""
        return self.failure is None

    def __str__(self) -> str:
        if self.passed and self.note:
            return f"note    {self.name}\n{textwrap.indent(self.note, ' ' * 8)}"
        if self.passed:
            return f"ok      {self.name}"
        values = [f"{name} =\n{_shown(value)}" for name, value in (self.case or {}).items()]
        lines = "\n".join([str(self.failure), "Smallest failing case:", *values])
        return f"FAILED  {self.name}\n{textwrap.indent(lines, ' ' * 8)}"


def check_strategy(
    kind: str, strategy: object, *, examples: int = 40, plugins: PluginPaths = ()
) -> list[Check]:
    """Run a kind's checks on a spec, an object or a function. The cases are the same each time.

    The other checks run only once the strategy gives valid results and leaves its inputs alone.
    """
    if kind not in SUITES:
        raise unknown("kind", kind, SUITES)
    suite, registry = SUITES[kind], load_registry(files := plugin_files(plugins))
    examples = min(examples, suite.most_examples or examples)
    if suite.takes_plugins:
        suite = attrs.evolve(suite, argument=partial(suite.argument, plugins=files))
    subject: Any
    if kind == "method":
        subject = resolve(str(strategy), {}, registry)
    else:
        subject = build_stage(stage_for(kind), strategy, registry)
        suite = SHARING_SUITES.get(kind, suite) if subject.shares else suite

    def own(check: Callable[[Any, Any], None], fresh: Callable[[], Any]) -> None:
        check(subject, fresh())

    basic = {"valid results": _valid, "untouched inputs": _untouched}
    checks = [
        _run(name, partial(test, suite, subject), suite, examples) for name, test in basic.items()
    ]
    if all(check.passed for check in checks):
        further = {
            "repeatable from a seed": partial(_repeatable, suite, subject),
            "survives pickling": partial(_picklable, suite, subject),
            **{name: partial(own, check) for name, check in suite.own_checks.items()},
        }
        checks += [_run(name, test, suite, examples) for name, test in further.items()]
    notes = {name: note(subject) for name, note in suite.notes.items()}
    return [attrs.evolve(c, note=notes.get(c.name)) if c.passed else c for c in checks]


def assert_conforms(
    kind: str, strategy: object, *, examples: int = 40, plugins: PluginPaths = ()
) -> None:
    """Raise an `AssertionError` that describes each check that fails."""
    checks = check_strategy(kind, strategy, examples=examples, plugins=plugins)
    if failed := [str(check) for check in checks if not check.passed]:
        raise AssertionError("\n".join(failed))


def _run(
    name: str, test: Callable[[Callable[[], Any]], None], suite: Suite, examples: int
) -> Check:
    """Search for a failing case. Hypothesis shrinks it, and runs the smallest one last."""
    PROGRESS.info(name)
    outcome = Check(name=name)

    @hypothesis.settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
        phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(suite.cases)
    def search(case: dict[str, Any]) -> None:
        nonlocal outcome
        try:
            test(lambda: suite.argument(**copy.deepcopy(case)))
        except ChanassignError as error:
            outcome = Check(name=name, failure=str(error), case=case)
            raise

    with contextlib.suppress(ChanassignError, hypothesis.errors.Flaky):
        search()
    return outcome


def _valid(suite: Suite, subject: Any, fresh: Callable[[], Any]) -> None:
    try:
        suite.ask(subject, fresh())
    except StrategyError as error:
        if not _wrote_to_input(error):
            raise


def _untouched(suite: Suite, subject: Any, fresh: Callable[[], Any]) -> None:
    argument = fresh()
    before = _plain(argument)
    try:
        suite.ask(subject, argument)
    except ChanassignError as error:
        if _wrote_to_input(error):
            raise StrategyError(f"{error}. Copy an array before changing it") from None
    if _plain(argument) != before:
        raise StrategyError("it changed its argument. Copy an array before changing it")


def _repeatable(suite: Suite, subject: Any, fresh: Callable[[], Any]) -> None:
    if _plain(suite.ask(subject, fresh())) != _plain(suite.ask(subject, fresh())):
        raise StrategyError(
            "two calls with one seed gave different results. "
            "Take randomness only from the context or the seed, and keep no state"
        )


def _picklable(suite: Suite, subject: Any, fresh: Callable[[], Any]) -> None:
    try:
        restored = pickle.loads(pickle.dumps(subject))
    except Exception as error:
        raise StrategyError(f"it cannot be pickled for a worker process: {error}") from None
    suite.ask(restored, fresh())


def _wrote_to_input(error: BaseException) -> bool:
    return isinstance(error.__cause__, ValueError) and "read-only" in str(error.__cause__)


def _plain(value: object) -> object:
    """Reduce a value to one that `==` compares in full."""
    if isinstance(value, np.ndarray):
        return value.shape, value.tobytes()
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, Plan):
        return value, dict(value.seconds), dict(value.measures)
    if isinstance(value, Network):
        return value, _plain((value.positions_m, value.radios, value.is_gateway))
    if attrs.has(cls := type(value)) and cls is not Context:
        return [_plain(getattr(value, field.name)) for field in attrs.fields(cls)]
    return value


def _shown(value: object) -> str:
    if isinstance(value, Network):
        value = "\n".join(
            f"{node.id}: at ({node.x_m:g}, {node.y_m:g}), {node.radios} radios, "
            f"{node.height_m:g} m over ground at {node.ground_m:g} m, "
            f"axis {node.axis_bearing_deg:g}, "
            f"{'gateway' if node.gateway else f'demand {node.demand_weight:g}'}"
            for node in value.nodes
        )
    return textwrap.indent(str(value), "  ")
