"""From a method spec and overrides to a full set of stages."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs

from chanassign.base.context import Context
from chanassign.base.errors import InputError, blaming, unknown
from chanassign.hooks.entry import fields_of
from chanassign.hooks.registry import Registry
from chanassign.hooks.spec_syntax import parse_spec
from chanassign.hooks.stage import (
    FALLBACK,
    SCHEDULING,
    SITE_ANTENNA,
    STAGE_KINDS,
    Stage,
    build_stage,
    rebuild_stage,
)
from chanassign.model.links.plan import Plan, StageRecord, live_strategies, search_folders
from chanassign.model.network.network import Network, interfaces_of
from chanassign.model.network.radio import Radio

DEFAULT_RADIO = "paper"

_OPTIONAL_STAGES = FALLBACK, SCHEDULING


@attrs.frozen
class Recipe:
    """A method with every stage built. Only refiners and sites' antennas vary in number."""

    name: str
    stages: tuple[Stage, ...]

    def __getitem__(self, stage: str) -> Stage:
        return self.every(stage)[0]

    @property
    def active(self) -> list[Stage]:
        """The stages that run while a plan is made."""
        return [stage for stage in self.stages if not stage.stored]

    @property
    def shares(self) -> bool:
        """Whether the coloring or a refiner lets links take turns."""
        return any(stage.shares for stage in (*self.every("coloring"), *self.every("refine")))

    @property
    def schedules(self) -> bool:
        """Whether the plan gets a schedule."""
        return bool(self.every(SCHEDULING))

    def with_files(self, network: Network, context: Context) -> "Recipe":
        """Have each stage read the data files that it needs for these sites."""
        return Recipe(self.name, tuple(stage.with_files(network, context) for stage in self.stages))

    def every(self, stage: str) -> list[Stage]:
        """Return the strategies that run at one stage."""
        return [each for each in self.stages if each.record.stage == stage]

    def refiners(self, *, rules: bool) -> list[tuple[Stage, bool]]:
        """Return the refiners to run, and whether each is to deal in real channels.

        Where there are `rules` to keep, the last one must, so the method's own for that is added
        if need be. One that is followed by a refiner of abstract channels works on those too.
        """
        chosen = self.every("refine")
        if rules and not (chosen and chosen[-1].real_channels):
            chosen += self.every("fit")
        return [
            (refiner, rules and all(later.real_channels for later in chosen[place:]))
            for place, refiner in enumerate(chosen)
        ]


@attrs.define
class _Choice:
    """What was asked for at one stage, before it is built."""

    strategies: list[object] = attrs.Factory(list)
    settings: dict[str, object] = attrs.Factory(dict)
    widening: int = 0


def resolve(method: str, overrides: Mapping[str, Any], registry: Registry) -> Recipe:
    """Build a method's stages.

    An override has the form of a method's keys: `coloring` replaces that stage, and
    `coloring.effort` sets a parameter of it. `None` overrides nothing.
    """
    choices = _choices(method, registry, ())
    _apply(choices, overrides)
    stages: list[Stage] = []
    for stage in STAGE_KINDS:
        choice = choices[stage]
        if (
            len(choice.strategies) != 1
            and stage != "refine"
            and (choice.strategies or stage not in _OPTIONAL_STAGES)
        ):
            raise InputError(f"the method {method!r} needs exactly one {stage}")
        stages += _build(stage, choice, registry)
    return Recipe(parse_spec(method).name, tuple(stages))


def with_site_antennas(
    recipe: Recipe, network: Network, registry: Registry, known: Iterable[StageRecord] = ()
) -> Recipe:
    """Add a stage for each antenna that an interface has. A `known` one needs no file."""
    records = {record.spec: record for record in known if record.stage == SITE_ANTENNA}
    built: dict[str, Stage] = {}
    table = interfaces_of(network)
    for owner, spec in zip(table.label, table.antenna, strict=True):
        if not spec or spec in built:
            continue
        with blaming(f"the antenna of {owner}"):
            if spec in records:
                built[spec] = rebuild_stage(records[spec], registry)
            else:
                stage = build_stage(SITE_ANTENNA, spec, registry)
                built[spec] = attrs.evolve(stage, record=attrs.evolve(stage.record, spec=spec))
    return attrs.evolve(recipe, stages=(*recipe.stages, *built.values()))


def recipe_of(plan: Plan, stages: Iterable[str], registry: Registry) -> Recipe:
    """Build some of the stages that made a plan."""
    records = {record.stage: record for record in plan.stages}
    live = live_strategies(plan)
    built = []
    for stage in stages:
        if stage not in records:
            raise InputError(f"the plan does not say which {stage} it used")
        record = records[stage]
        built.append(
            Stage(record, live[stage])
            if stage in live
            else rebuild_stage(record, registry, search_folders(plan))
        )
    return Recipe(plan.method, tuple(built))


def _choices(text: str, registry: Registry, derived: tuple[str, ...]) -> dict[str, _Choice]:
    spec = parse_spec(text)
    if spec.name in derived:
        raise InputError(f"the method {spec.name!r} is its own base")
    method = registry.find("method", spec.name).target
    choices: dict[str, _Choice] = defaultdict(_Choice, radio=_Choice([DEFAULT_RADIO]))
    if method.base is not None:
        choices = _choices(method.base, registry, (*derived, spec.name))
    _apply(choices, {stage: getattr(method, stage) for stage in STAGE_KINDS})
    if method.widening is not None:
        choices["topology"].widening = method.widening
    _apply(choices, spec.settings)
    return choices


def _apply(choices: dict[str, _Choice], settings: Mapping[str, Any]) -> None:
    for key in sorted(settings, key=lambda key: ("." in key, key == FALLBACK)):  # Strategies first.
        stage, _, name = key.partition(".")
        value = settings[key]
        if stage not in STAGE_KINDS:
            hint = "A parameter follows its stage, as in propagation.sigma_db=6."
            raise InputError(f"{unknown('stage', stage, STAGE_KINDS)} {hint}")
        if key == "topology" and value is not None:  # One that is named is used, and no other.
            choices[FALLBACK] = _Choice()
        if name:
            choices[stage].settings[name] = value
        elif isinstance(value, str) and stage in ("refine", *_OPTIONAL_STAGES):
            choices[stage] = _Choice([] if value == "none" else [*value.split("+")])
        elif isinstance(value, Radio):
            choices[stage] = _Choice([_giving(value)])
        elif value is not None:
            choices[stage] = _Choice([*value] if isinstance(value, list | tuple) else [value])


def _giving(radio: Radio) -> Callable[[], Radio]:
    def given() -> Radio:
        return radio

    return given


def _build(stage: str, choice: _Choice, registry: Registry) -> list[Stage]:
    """Build a stage's strategies. With several, a setting goes to each that has that parameter."""
    if len(choice.strategies) == 1:
        only = build_stage(stage, choice.strategies[0], registry, choice.settings)
        widening = 0 if choice.settings else choice.widening
        return [attrs.evolve(only, record=attrs.evolve(only.record, widening=widening))]
    built: list[Stage] = []
    accepted: set[str] = set()
    for strategy in choice.strategies:
        fields: Iterable[str] = ()
        if isinstance(strategy, str):
            fields = fields_of(registry.find(STAGE_KINDS[stage], parse_spec(strategy).name).target)
        settings = {key: value for key, value in choice.settings.items() if key in fields}
        built.append(build_stage(stage, strategy, registry, settings))
        accepted.update(fields)
    if unused := sorted(choice.settings.keys() - accepted):
        raise unknown(f"{stage} parameter", unused[0], accepted)
    return built
