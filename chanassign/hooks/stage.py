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
class _Role:
    """What a stage requires of the strategy that runs in it.

    Attributes:
        kind: The kind of strategy that the stage takes.
        real_channels: Whether the strategy must assign real channels, even if it does not declare
            that it does.
        stored: Whether the plan holds the strategy's result, so that it never has to run again.
    """

    kind: str
    real_channels: bool = False
    stored: bool = False


FALLBACK = "fallback_topology"
SCHEDULING = "scheduling"
_METHOD_ROLES = {
    "antenna": _Role("antenna"),
    "propagation": _Role("propagation"),
    "interference": _Role("interference"),
    "topology": _Role("topology"),
    FALLBACK: _Role("topology"),
    "routing": _Role("routing"),
    "coloring": _Role("coloring"),
    "refine": _Role("refiner"),
    "fit": _Role("refiner", real_channels=True),
    SCHEDULING: _Role("scheduling"),
    "radio": _Role("radio", stored=True),
}
SITE_ANTENNA = "site_antenna"  # This stage occurs once for each antenna that the sites name.
_ROLES = _METHOD_ROLES | {
    SITE_ANTENNA: _Role("antenna"),
    **{kind: _Role(kind) for kind in KINDS.keys() - {"method", "refiner", *_METHOD_ROLES}},
}
STAGE_KINDS = {stage: role.kind for stage, role in _METHOD_ROLES.items()}
UNREGISTERED = "unregistered"  # The package of a strategy that was passed as an object.

# While a strategy is being built, this holds the registry and the parts built so far.
_building: ContextVar[tuple[Registry, list["Stage"]] | None] = ContextVar("building", default=None)
_CORE = Path(__file__).parent.parent


@attrs.frozen
class Stage:
    """A built strategy. Calling the stage calls the strategy, and names it in any error.

    Attributes:
        record: The stage's name and the strategy's name, package and parameters, as a plan
            records them.
        strategy: The strategy object, or a plain function in place of its method.
        parts: The other strategies that this one built with `strategy`. Its results depend on them.
    """

    record: StageRecord
    strategy: Any
    parts: tuple["Stage", ...] = ()

    @property
    def kind(self) -> Kind:
        """The kind of strategy that this stage takes."""
        return KINDS[_ROLES[self.record.stage].kind]

    @property
    def real_channels(self) -> bool:
        """Whether this is a refiner that keeps to the band, power limits, pins and exclusions."""
        return self.declares("real_channels") or _ROLES[self.record.stage].real_channels

    @property
    def shares(self) -> bool:
        """Whether this is a coloring or a refiner that lets contending links share time."""
        return self.declares("shares_channels")

    @property
    def stored(self) -> bool:
        """Whether a plan holds this stage's result, so that the strategy is not needed again."""
        return _ROLES[self.record.stage].stored

    def declares(self, attribute: str) -> bool:
        """Say whether the strategy sets an optional attribute to `True`."""
        return getattr(self.strategy, attribute, False) is True

    def states(self, attribute: str) -> bool:
        """Say whether the strategy sets an optional attribute to either `True` or `False`."""
        return isinstance(getattr(self.strategy, attribute, None), bool)

    def with_files(self, network: Network, context: Context) -> "Stage":
        """Return the stage with the hashes of the data files that it reads for a network."""
        if not callable(read := getattr(self.strategy, "read_files", None)):
            return self
        with self.blamed():
            paths = read(network, context)
            paths = list(paths) if isinstance(paths, Iterator) else paths
        with self.expecting(paths, "a list of paths"):
            files = file_hashes(paths)
        return attrs.evolve(self, record=attrs.evolve(self.record, files=files))

    def packed(self) -> "Stage | StageRecord":
        """Return the form in which to send this stage to another process.

        A registered strategy is sent as its record, from which the other process rebuilds it.
        """
        if self.stored:
            return Stage(self.record, None)
        return self if self.record.package == UNREGISTERED else self.record

    def __call__(self, *arguments: object) -> Any:
        method: Callable[..., Any] = getattr(self.strategy, self.kind.method, self.strategy)
        with self.blamed():
            return method(*arguments)

    def ask(self, method: str, *arguments: object) -> Any:
        """Call one of the strategy's methods by name.

        If a third-party strategy raises `InputError`, the strategy's name is added to the message.
        """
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
            raise self.fault(
                f"raised {type(error).__name__}: {error}{_error_location(error)}"
            ) from error

    @contextmanager
    def expecting(self, result: object, wanted: str) -> Iterator[None]:
        """Turn a failure to convert the strategy's `result` into an error that shows the result."""
        try:
            yield
        except ChanassignError:
            raise
        except (TypeError, ValueError, OverflowError):
            raise self.fault(f"returned {result!r:.60}, not {wanted}") from None

    def number(self, name: str, *arguments: object) -> float:
        """Return an optional numeric attribute of the strategy, or 0 if it has none.

        With `arguments`, the attribute is a method, and its result is returned.
        """
        with self.blamed():
            value: Any = getattr(self.strategy, name, 0.0)
            if arguments:
                value = value(*arguments) if callable(value) else 0.0
        with self.expecting(value, f"a number for {name}"):
            return float(value)

    def fault(self, what: str) -> StrategyError:
        """Return an error that names this strategy. `what` completes the sentence."""
        return StrategyError(
            f"{self.kind.name} {self.record.name!r} ({self.record.package}) {what}"
        )


def stage_for(kind: str) -> str:
    """Return the first stage that takes a kind of strategy."""
    return next(stage for stage, role in _ROLES.items() if role.kind == kind)


def build_stage(
    stage: str, choice: object, registry: Registry, settings: Mapping[str, object] | None = None
) -> Stage:
    """Build a stage from a spec, or wrap an object, a class or a plain function as one.

    An object is recorded under its registered name only if its parameters reproduce it, so that a
    saved plan never names a strategy that would behave differently.
    """
    kind = KINDS[_ROLES[stage].kind]
    if isinstance(choice, str):
        spec = parse_spec(choice)
        entry = registry.find(kind.name, spec.name)
        built, parts = _build_with_parts(entry, {**spec.settings, **(settings or {})}, registry)
        return attrs.evolve(
            _recorded_stage(stage, built, entry.name, entry.package, entry.version), parts=parts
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
            named = _recorded_stage(stage, strategy, entry.name, entry.package, entry.version)
            if entry.rebuilds(strategy, named.record.parameters):
                return named
    name = getattr(strategy, "__name__", type(strategy).__name__)
    return _recorded_stage(stage, strategy, name, UNREGISTERED, "")


def rebuild_stage(record: StageRecord, registry: Registry, folders: Sequence[Path] = ()) -> Stage:
    """Rebuild a stage from a plan's record of it, looking in `folders` for moved data files.

    Only registered strategies are built, so a plan file cannot cause arbitrary code to run.
    """
    kind = _ROLES[record.stage].kind
    for name in (f"{record.package}/{record.name}", record.name):
        if len(found := registry.matches(kind, name)) == 1:
            parameters = relocated(record, folders) if record.files else record.parameters
            built, parts = _build_with_parts(found[0], parameters, registry)
            return Stage(attrs.evolve(record, parameters=parameters), built, parts)
    if record.package == UNREGISTERED:
        raise InputError(
            f"the plan needs the {kind} {record.name!r}, which was passed as an object. "
            "Register it under that name in a file, and use --plugin to load that file."
        )
    raise InputError(
        f"the plan needs the {kind} {record.name!r} from {record.package}, which is not loaded. "
        "Install its package, or use --plugin to load its file."
    )


def strategy(kind: str, spec: str) -> Any:
    """Build a registered strategy from its spec, to call directly or to wrap in another.

    When this is called while another strategy is being built, it also finds the strategies in the
    single-file plugins of that run.

    Args:
        kind: The kind of strategy, such as `"coloring"` or `"antenna"`. It cannot be `"method"`.
        spec: The strategy's name and any parameters, as in `"sector:gain_dbi=16"`.

    Returns:
        The strategy object, which implements the protocol of its kind.

    Raises:
        InputError: The kind, the name or a parameter is unknown, or a value is not allowed.
        StrategyError: The strategy failed while it was being built.

    Example:
        >>> import chanassign
        >>> antenna = chanassign.strategy("antenna", "sector:gain_dbi=16")
        >>> antenna.gain_dbi
        16.0
    """
    if kind not in KINDS or kind == "method":
        raise unknown("kind", kind, KINDS.keys() - {"method"})
    registry, parts = _building.get() or (load_registry(), [])
    parts.append(build_stage(stage_for(kind), spec, registry))
    return parts[-1].strategy


def _build_with_parts(
    entry: Entry, settings: Mapping[str, object], registry: Registry
) -> tuple[object, tuple[Stage, ...]]:
    """Build a strategy. Return it with the stages that it built through `strategy`."""
    parts: list[Stage] = []
    token = _building.set((registry, parts))
    try:
        return entry.build(settings), tuple(each for part in parts for each in (part, *part.parts))
    finally:
        _building.reset(token)


def _error_location(error: BaseException) -> str:
    """Return the last line of the strategy's own file in a traceback, as text for a message."""
    frames = traceback.extract_tb(error.__traceback__)
    outside = [frame for frame in frames if not Path(frame.filename).is_relative_to(_CORE)]
    own = [frame for frame in outside if frame.filename == outside[0].filename]
    return f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""


def _recorded_stage(stage: str, strategy: object, name: str, package: str, version: str) -> Stage:
    """Wrap a strategy as a stage whose record has the current values of its parameters."""
    parameters = {
        key: unstructure(getattr(strategy, field.name))
        for key, field in fields_of(type(strategy)).items()
    }
    record = StageRecord(
        stage=stage, name=name, package=package, version=version, parameters=parameters
    )
    return Stage(record, strategy)
