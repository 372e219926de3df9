"""The pluggy hooks: one for each kind of strategy."""

from collections.abc import Callable
from typing import Any, TypeAlias

import attrs
import pluggy

from chanassign.base.validators import Range

PROJECT = "chanassign"

hookimpl = pluggy.HookimplMarker(PROJECT)
_hookspec = pluggy.HookspecMarker(PROJECT)

Register: TypeAlias = Callable[[str, Any], None]


@attrs.frozen
class Kind:
    """A kind of strategy: its name, the hook that registers it, and the method that runs it."""

    name: str
    hook: str
    method: str


KINDS = {
    kind.name: kind
    for kind in (
        Kind("method", "chanassign_methods", ""),
        Kind("antenna", "chanassign_antennas", "gain"),
        Kind("propagation", "chanassign_propagation", "path_gain"),
        Kind("interference", "chanassign_interference", "load"),
        Kind("topology", "chanassign_topology", "candidates"),
        Kind("routing", "chanassign_routing", "route"),
        Kind("coloring", "chanassign_coloring", "color"),
        Kind("refiner", "chanassign_refiners", "refine"),
        Kind("scheduling", "chanassign_scheduling", "schedule"),
        Kind("radio", "chanassign_radios", "radio"),
        Kind("band", "chanassign_bands", "channels"),
        Kind("scenario", "chanassign_scenarios", "network"),
        Kind("measure", "chanassign_measures", "measure"),
        Kind("reader", "chanassign_readers", "read"),
        Kind("writer", "chanassign_writers", "write"),
        Kind("study", "chanassign_studies", "run"),
    )
}


@attrs.frozen(kw_only=True)
class Method:
    """A named bundle of strategies, each given as a spec. Stages left out come from `base`.

    Attributes:
        citation: Where it was published. A method does not take its base's.
        refine: Refiners, run in order.
        fit: The refiner that runs last, and only when there are real channels, pins, a power
            limit, or an installed plan to keep.
        radio: Default: the paper's.
        scheduling: Runs last. With none, links that share a channel keep to the airtime rule.
        fallback_topology: Takes over where `topology` would cost throughput or leave a site out.
            Replacing the topology turns it off.
        widening: What the topology's `widening` starts at, so that a search has more links to
            choose from. Replacing the topology, or setting a parameter of it, makes it 0.
    """

    description: str = ""
    citation: str | None = None
    base: str | None = None
    antenna: str | None = None
    propagation: str | None = None
    interference: str | None = None
    topology: str | None = None
    routing: str | None = None
    coloring: str | None = None
    refine: tuple[str, ...] | None = None
    fit: str | None = None
    radio: str | None = None
    scheduling: str | None = None
    fallback_topology: str | None = None
    widening: int | None = attrs.field(default=None, validator=Range(at_least=0, whole=True))


def parameter(
    default: Any = attrs.NOTHING,
    *,
    help: str,
    at_least: float | None = None,
    above: float | None = None,
    at_most: float | None = None,
    below: float | None = None,
) -> Any:
    """Declare a field of a strategy, with its help and, for a number, its range."""
    limits = Range(at_least=at_least, above=above, at_most=at_most, below=below)
    validator = None if limits == Range() else limits
    return attrs.field(default=default, validator=validator, metadata={"help": help})


class Hooks:
    """Each hook is called once, with a callback `register(name, cls)`."""

    @_hookspec
    def chanassign_methods(self, register: Register) -> None:
        """Register `Method` values."""

    @_hookspec
    def chanassign_antennas(self, register: Register) -> None:
        """Register classes that meet `Antenna`."""

    @_hookspec
    def chanassign_propagation(self, register: Register) -> None:
        """Register classes that meet `Propagation`."""

    @_hookspec
    def chanassign_interference(self, register: Register) -> None:
        """Register classes that meet `Interference`."""

    @_hookspec
    def chanassign_topology(self, register: Register) -> None:
        """Register classes that meet `Topology`."""

    @_hookspec
    def chanassign_routing(self, register: Register) -> None:
        """Register classes that meet `Routing`."""

    @_hookspec
    def chanassign_coloring(self, register: Register) -> None:
        """Register classes that meet `Coloring`."""

    @_hookspec
    def chanassign_refiners(self, register: Register) -> None:
        """Register classes that meet `Refiner`."""

    @_hookspec
    def chanassign_scheduling(self, register: Register) -> None:
        """Register classes that meet `Scheduling`."""

    @_hookspec
    def chanassign_radios(self, register: Register) -> None:
        """Register classes that meet `RadioType`."""

    @_hookspec
    def chanassign_bands(self, register: Register) -> None:
        """Register classes that meet `Band`."""

    @_hookspec
    def chanassign_scenarios(self, register: Register) -> None:
        """Register classes that meet `Scenario`."""

    @_hookspec
    def chanassign_measures(self, register: Register) -> None:
        """Register classes that meet `Measure`."""

    @_hookspec
    def chanassign_readers(self, register: Register) -> None:
        """Register classes that meet `Reader`."""

    @_hookspec
    def chanassign_writers(self, register: Register) -> None:
        """Register classes that meet `Writer`."""

    @_hookspec
    def chanassign_studies(self, register: Register) -> None:
        """Register classes that meet `Study`."""
