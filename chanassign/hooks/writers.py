"""What a writer is asked, and which writer gets a file."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import ClassVar, Protocol

import attrs

from chanassign.base.errors import InputError, listed, unknown
from chanassign.hooks.entry import Entry
from chanassign.hooks.hookspecs import PROJECT
from chanassign.hooks.registry import Registry
from chanassign.hooks.stage import Stage, build_stage
from chanassign.model.links.link_set import LinkSet
from chanassign.model.links.plan import Plan, draft_of
from chanassign.model.physics.physics import Physics

MAX_OUTPUT_BYTES = 500_000_000


@attrs.frozen(kw_only=True, eq=False)
class WriteProblem:
    """What a writer is asked.

    Attributes:
        plan: A verified plan.
        physics: That under which it was made.
    """

    plan: Plan
    physics: Physics

    @property
    def links(self) -> LinkSet:
        """The plan's links, in the same order, each at the frequency of its channel."""
        return draft_of(self.plan).links(self.plan.radio)


class Writer(Protocol):
    """A format of output. It returns bytes, and the core writes the file.

    Methods `check(network)` and `check_radio(radio)`, if present, can raise `InputError` before any
    planning. Others, if present, return the bytes of what is no plan:

    - `write_network(network)`: the sites alone.
    - `write_pattern(title, direction_deg, gain_dbi, others_deg)`: an antenna's pattern.
    - `write_chart(comparison, measure)`: a chart, which `compare` saves under its first ending.
    - `write_inline(content, physics)`: a plan or a comparison, as an element for a notebook.
    """

    endings: ClassVar[Sequence[str]]

    def write(self, problem: WriteProblem, /) -> bytes:
        """Return the whole file."""


def endings_for(method: str, registry: Registry) -> list[str]:
    """Return the first ending of each writer that has a method."""
    return sorted({each.endings[0] for each in _having(method, registry)})


def writer_for(name: str, registry: Registry, method: str = "write") -> Stage:
    """Return, of the writers with a method, the one with the longest ending that a name has.

    A built-in keeps its ending. Between two others, only the user can choose.
    """
    writers = _having(method, registry)
    endings = {ending for each in writers for ending in each.endings}
    if not (matching := [ending for ending in endings if name.lower().endswith(ending)]):
        if name.lower().endswith(tuple(endings_for("write", registry))):
            raise InputError(f"that format is for plans. Choose from: {listed(sorted(endings))}.")
        raise unknown("ending", PurePath(name).suffix, endings)
    longest = max(matching, key=len)
    claiming = [each for each in writers if longest in each.endings]
    first, *others = [each for each in claiming if each.package == PROJECT] or claiming
    if others:
        names = " and ".join(f"{each.name!r} ({each.package})" for each in claiming)
        raise InputError(f"the writers {names} have the same ending, {longest}: load only one")
    return build_stage("writer", registry.name_of(first), registry)


def written(writer: Stage, method: str, *arguments: object) -> bytes:
    """Ask a writer for the content of a file."""
    data = writer.ask(method, *arguments)
    if not isinstance(data, bytes | bytearray):
        raise writer.fault(f"returned {data!r:.60}, not bytes. For text, return text.encode()")
    if len(data) > MAX_OUTPUT_BYTES:
        raise writer.fault(f"returned more than the limit of {MAX_OUTPUT_BYTES // 10**6} MB")
    return bytes(data)


def _having(method: str, registry: Registry) -> list[Entry]:
    return [each for each in registry.entries("writer") if hasattr(each.target, method)]
