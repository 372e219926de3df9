"""A strategy that has been chosen and built, ready to be called."""

import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import attrs

from chanassign.base.context import Context
from chanassign.base.errors import ChanassignError, InputError, StrategyError, unknown
from chanassign.base.structuring import unstructure
from chanassign.hooks.data_files import file_hashes, relocated
from chanassign.hooks.entry import Entry, fields_of
from chanassign.hooks.hookspecs import KINDS, PROJECT, Kind
from chanassign.hooks.registry import Registry, load_registry
from chanassign.hooks.spec_syntax import parse_spec
from chanassign.model.links.plan import StageRecord
from chanassign.model.network.network import Network


@attrs.frozen
class Slot:
    """A place in a plan for a strategy.

    Attributes:
        real_channels: Whatever fills it deals in real channels, whether or not it says so.
        stored: Its result is in the plan, so that only its record is needed once it has run.
    """

    kind: str
    real_channels: bool = False
    stored: bool = False


FALLBACK = "fallback_topology"
SCHEDULING = "scheduling"
_METHOD_SLOTS = {
    "antenna": Slot("antenna"),
    "propagation": Slot("propagation"),
    "interference": Slot("interference"),
    "topology": Slot("topology"),
    FALLBACK: Slot("topology"),
    "routing": Slot("routing"),
    "coloring": Slot("coloring"),
    "refine": Slot("refiner"),
    "fit": Slot("refiner", real_channels=True),
    SCHEDULING: Slot("scheduling"),
    "radio": Slot("radio", stored=True),
}
SITE_ANTENNA = "site_antenna"  # Filled by the sites, once for each antenna that they name.
_SLOTS = _METHOD_SLOTS | {
    SITE_ANTENNA: Slot("antenna"),
    **{kind: Slot(kind) for kind in KINDS.keys() - {"method", "refiner", *_METHOD_SLOTS}},
}
STAGE_KINDS = {stage: slot.kind for stage, slot in _METHOD_SLOTS.items()}
UNREGISTERED = "unregistered"

_building: ContextVar[tuple[Registry, list["Stage"]] | None] = ContextVar("building", default=None)
_CORE = Path(__file__).parent.parent


@attrs.frozen
class Stage:
    """Calls a strategy, and puts its name on whatever goes wrong.

    Attributes:
        parts: Other strategies that it built with `strategy`, and that its results depend on.
    """

    record: StageRecord
    strategy: Any
    parts: tuple["Stage", ...] = ()

    @property
    def kind(self) -> Kind:
        """The kind of strategy that this stage takes."""
        return KINDS[_SLOTS[self.record.stage].kind]

    @property
    def real_channels(self) -> bool:
        """Whether this is a refiner that keeps to the band, power limits, pins and exclusions."""
        return self.declares("real_channels") or _SLOTS[self.record.stage].real_channels

    @property
    def shares(self) -> bool:
        """Whether this is a coloring or a refiner that lets links take turns."""
        return self.declares("shares_channels")

    @property
    def stored(self) -> bool:
        """Whether a plan holds its result, and so never needs it again."""
        return _SLOTS[self.record.stage].stored

    def declares(self, attribute: str) -> bool:
        """Say whether the strategy has an optional attribute, and it is true."""
        return getattr(self.strategy, attribute, False) is True

    def states(self, attribute: str) -> bool:
        """Say whether the strategy has an optional attribute that is either `True` or `False`."""
        return isinstance(getattr(self.strategy, attribute, None), bool)

    def with_files(self, network: Network, context: Context) -> "Stage":
        """Have it read any data files that it needs for these sites, and record their hashes."""
        if not callable(read := getattr(self.strategy, "read_files", None)):
            return self
        with self.blamed():
            paths = read(network, context)
            paths = list(paths) if isinstance(paths, Iterator) else paths
        with self.expecting(paths, "a list of paths"):
            files = file_hashes(paths)
        return attrs.evolve(self, record=attrs.evolve(self.record, files=files))

    def packed(self) -> "Stage | StageRecord":
        """Return what another process needs of it: a registered strategy travels as its record."""
        if self.stored:
            return Stage(self.record, None)
        return self if self.record.package == UNREGISTERED else self.record

    def __call__(self, *arguments: object) -> Any:
        method: Callable[..., Any] = getattr(self.strategy, self.kind.method, self.strategy)
        with self.blamed():
            return method(*arguments)

    def ask(self, method: str, *arguments: object) -> Any:
        """Call a method by its name. Even a refusal names a strategy that is not built in."""
        try:
            with self.blamed():
                return getattr(self.strategy, method)(*arguments)
        except InputError as error:
            if self.record.package == PROJECT:
                raise
            raise InputError(str(self.fault(f"says: {error}"))) from None

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Turn any unexpected exception into an error that names this strategy."""
        try:
            yield
        except ChanassignError:
            raise
        except (Exception, SystemExit) as error:
            raise self.fault(f"raised {type(error).__name__}: {error}{_place(error)}") from error

    @contextmanager
    def expecting(self, result: object, wanted: str) -> Iterator[None]:
        """Turn a failure to convert what the strategy returned into an error that shows it."""
        try:
            yield
        except ChanassignError:
            raise
        except (TypeError, ValueError, OverflowError):
            raise self.fault(f"returned {result!r:.60}, not {wanted}") from None

    def number(self, name: str, *arguments: object) -> float:
        """Return an optional attribute, or with `arguments` an optional method's result, or 0."""
        with self.blamed():
            value: Any = getattr(self.strategy, name, 0.0)
            if arguments:
                value = value(*arguments) if callable(value) else 0.0
        with self.expecting(value, f"a number for {name}"):
            return float(value)

    def fault(self, what: str) -> StrategyError:
        """Build the error for something that this strategy did wrong."""
        return StrategyError(
            f"{self.kind.name} {self.record.name!r} ({self.record.package}) {what}"
        )


def stage_for(kind: str) -> str:
    """Return the first stage that takes a kind of strategy."""
    return next(stage for stage, slot in _SLOTS.items() if slot.kind == kind)


def build_stage(
    stage: str, choice: object, registry: Registry, settings: Mapping[str, object] | None = None
) -> Stage:
    """Build a stage from a spec, or adopt an object, a class or a plain function."""
    kind = KINDS[_SLOTS[stage].kind]
    if isinstance(choice, str):
        spec = parse_spec(choice)
        entry = registry.find(kind.name, spec.name)
        built, parts = _built(entry, {**spec.settings, **(settings or {})}, registry)
        return attrs.evolve(
            _named(stage, built, entry.name, entry.package, entry.version), parts=parts
        )

    if settings:
        raise InputError(f"the {kind.name} was given as an object: set its parameters on it")
    strategy = choice() if isinstance(choice, type) else choice
    if not callable(getattr(strategy, kind.method, strategy)):
        raise InputError(
            f"the {kind.name} must be a spec, a function, or an object with a method "
            f"{kind.method}(), not {choice!r}"
        )
    for entry in registry.entries(kind.name):
        if entry.target is type(strategy):
            named = _named(stage, strategy, entry.name, entry.package, entry.version)
            if entry.rebuilds(strategy, named.record.parameters):
                return named
    name = getattr(strategy, "__name__", type(strategy).__name__)
    return _named(stage, strategy, name, UNREGISTERED, "")


def rebuild_stage(record: StageRecord, registry: Registry, folders: Sequence[Path] = ()) -> Stage:
    """Build a stage again from a plan's record of it. Only registered names are ever run."""
    kind = _SLOTS[record.stage].kind
    for name in (f"{record.package}/{record.name}", record.name):
        if len(found := registry.matches(kind, name)) == 1:
            parameters = relocated(record, folders) if record.files else record.parameters
            return Stage(
                attrs.evolve(record, parameters=parameters), *_built(found[0], parameters, registry)
            )
    if record.package == UNREGISTERED:
        raise InputError(
            f"the plan needs the {kind} {record.name!r}, which was handed over as an object. "
            "Register it under that name in a file, and give that with --plugin."
        )
    raise InputError(
        f"the plan needs the {kind} {record.name!r} from {record.package}, which is not loaded. "
        "Install its package, or give its file with --plugin."
    )


def strategy(kind: str, spec: str) -> Any:
    """Build a strategy by its spec, to use by hand or as a part of another.

    Called while another is being built, it also finds those of the same `--plugin` files.
    """
    if kind not in KINDS or kind == "method":
        raise unknown("kind", kind, KINDS.keys() - {"method"})
    registry, parts = _building.get() or (load_registry(), [])
    parts.append(build_stage(stage_for(kind), spec, registry))
    return parts[-1].strategy


def _built(
    entry: Entry, settings: Mapping[str, object], registry: Registry
) -> tuple[object, tuple[Stage, ...]]:
    parts: list[Stage] = []
    token = _building.set((registry, parts))
    try:
        return entry.build(settings), tuple(each for part in parts for each in (part, *part.parts))
    finally:
        _building.reset(token)


def _place(error: BaseException) -> str:
    """Return the last line that the error passed in the strategy's own file."""
    frames = traceback.extract_tb(error.__traceback__)
    outside = [frame for frame in frames if not Path(frame.filename).is_relative_to(_CORE)]
    own = [frame for frame in outside if frame.filename == outside[0].filename]
    return f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""


def _named(stage: str, strategy: object, name: str, package: str, version: str) -> Stage:
    parameters = {
        key: unstructure(getattr(strategy, field.name))
        for key, field in fields_of(type(strategy)).items()
    }
    record = StageRecord(
        stage=stage, name=name, package=package, version=version, parameters=parameters
    )
    return Stage(record, strategy)
