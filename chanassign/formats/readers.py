"""What a reader must do, and which reader gets a file."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Protocol, TypeVar

import attrs

from chanassign.base.context import notify
from chanassign.base.errors import ChanassignError, InputError, StrategyError
from chanassign.formats.records import Records
from chanassign.formats.source import Source
from chanassign.formats.tables.fields import Columns
from chanassign.formats.text import read_bytes
from chanassign.hooks.entry import Entry
from chanassign.hooks.hookspecs import PROJECT
from chanassign.hooks.registry import Registry
from chanassign.hooks.stage import Stage, build_stage

T = TypeVar("T")


class Reader(Protocol):
    """A format of input.

    A class attribute `sample`, if present, is the bytes of a small file for `check-plugin` to try.
    These methods, if present, read what is no network. The last three return `None` for what is not
    theirs.

    - `read_graph(source)`: a networkx graph, for `color`.
    - `read_sheets(source, notices)`: for any table, each sheet as (name, rows, hidden).
    - `read_scan(source)`: for `--scans`, mappings of the fields of `ScanReading` but its `site`.
      An optional key `bssid` makes a network that is heard in several scans count once.
    - `read_geometry(cell)`: for a site's `position`, (kind, points, coordinate system or `None`).
    """

    def recognizes(self, source: Source, /) -> bool:
        """Say whether a file is in this format. An `InputError` is a no, with its reason."""

    def read(self, source: Source, /) -> Records:
        """Return the sites and links. Raise `InputError` with the place of any mistake."""


@attrs.frozen
class Readers:
    """The readers that are loaded, and how the user wants files read."""

    registry: Registry
    encoding: str | None = None
    columns: Columns = attrs.Factory(Columns)
    _stages: dict[Entry, Stage] = attrs.field(factory=dict, init=False)

    def open(self, path: str | Path) -> Source:
        """Read a file's bytes, within the limit."""
        return Source(
            name=Path(path).name,
            data=read_bytes(path),
            path=Path(path),
            encoding=self.encoding,
            columns=self.columns,
            read_sheets=partial(self.first_answer, "read_sheets"),
        )

    def named(self, choice: object) -> Stage:
        """Build the reader that the user chose."""
        return build_stage("reader", choice, self.registry)

    def first_answer(self, method: str, *arguments: object) -> Any:
        """Return the first result of an optional method that is not `None`, built-ins first."""
        able = (self._built(entry) for entry in self._entries if hasattr(entry.target, method))
        answers = (reader.ask(method, *arguments) for reader in able)
        return next((answer for answer in answers if answer is not None), None)

    def read(self, source: Source, use: Callable[[Stage, Source], T], method: str = "read") -> T:
        """Have a file used by the reader that it belongs to, of those with a method.

        A built-in keeps every file that it can read. Any other file goes to the one other reader
        that recognizes it. If there is none, the error is the built-in's.
        """
        reasons: list[ChanassignError] = []
        for reader in self._claiming(source, method, reasons, built_in=True):
            try:
                return use(reader, source)
            except InputError as error:
                reasons.insert(0, error)
        reason = reasons[0] if reasons else UnrecognizedError("it is in no format that is known")
        claiming = list(self._claiming(source, method, reasons, built_in=False))
        broken = "; ".join(str(each) for each in reasons if isinstance(each, StrategyError))
        if broken and not claiming:
            raise StrategyError(f"{source.name}: {broken}. No other reader took it: {reason}")
        if not claiming:
            raise reason
        if len(claiming) > 1:
            names = " and ".join(f"{r.record.name!r} ({r.record.package})" for r in claiming)
            raise InputError(f"the readers {names} each recognize it: choose one with --format")
        if broken:
            notify(f"{source.name}: {broken}. It was read by {claiming[0].record.name!r}.")
        return use(claiming[0], attrs.evolve(source, notices=[]))

    def _claiming(
        self, source: Source, method: str, reasons: list[ChanassignError], *, built_in: bool
    ) -> Iterator[Stage]:
        for entry in self._entries:
            if (entry.package == PROJECT) == built_in and hasattr(entry.target, method):
                try:
                    if recognizes(reader := self._built(entry), source, reasons):
                        yield reader
                except StrategyError as error:
                    reasons.append(error)

    def _built(self, entry: Entry) -> Stage:
        if entry not in self._stages:  # `read_geometry` is asked once for each site.
            self._stages[entry] = self.named(self.registry.name_of(entry))
        return self._stages[entry]

    @cached_property
    def _entries(self) -> list[Entry]:
        """One that needs a parameter reads only what it is given with `--format`."""
        entries = self.registry.entries("reader")
        usable = (each for each in entries if not any(p.required for p in each.parameters))
        return sorted(usable, key=lambda each: each.package != PROJECT)


class UnrecognizedError(InputError):
    """No reader recognizes a file, and none says why."""


def recognizes(reader: Stage, source: Source, reasons: list[ChanassignError]) -> bool:
    """Ask a reader whether a file is its own, and keep any reason that it gives for a no."""
    try:
        with reader.blamed():
            return bool(reader.strategy.recognizes(source))
    except InputError as error:
        reasons.append(error)
        return False


def checked_records(reader: Stage, source: Source) -> Records:
    """Ask a reader for its rows."""
    if not isinstance(records := reader.ask("read", source), Records):
        raise reader.fault(f"returned {records!r:.60}, not a chanassign.Records")
    for row in (*records.sites, *records.links):
        if not isinstance(row, Mapping):
            raise reader.fault(f"returned the row {row!r:.60}, not a mapping of headers to values")
    return records
