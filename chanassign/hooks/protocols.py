"""The one method of each kind of strategy, with its argument and its result.

Arguments may gain fields in later releases. Their arrays are read-only.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, Protocol

import attrs
import numpy as np
from numpy.typing import ArrayLike

from chanassign.base.arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    bools,
    floats,
    index_pairs,
    ints,
    optional_floats,
    optional_indexes,
    pair_places,
)
from chanassign.base.context import Context
from chanassign.base.errors import InputError
from chanassign.model.interference.conflicts import conflict_matrix, largest_clique
from chanassign.model.links.draft import Draft
from chanassign.model.links.link_set import LinkSet
from chanassign.model.links.plan import Plan
from chanassign.model.links.ways import Ways, usable_ways
from chanassign.model.network.network import Network
from chanassign.model.network.radio import Channel, Radio
from chanassign.model.physics.beams import Beams
from chanassign.model.physics.paths import Paths
from chanassign.model.physics.physics import LinkPairs, Physics

NOT_A_WAY = "chose a sector, or none, that is not among the ways of its link"


def _unknown_loss_db(pairs: ArrayLike) -> FloatArray:
    raise InputError("this problem was built with no propagation model: give it loss_db=FUNCTION")


def _unknown_flow(channel: IntArray) -> tuple[float, FloatArray]:
    raise InputError("a plain graph carries no traffic, so this coloring needs a network")


def _full_capacity(pairs: ArrayLike, sector: ArrayLike | None = None) -> FloatArray:
    return np.ones(len(index_pairs(pairs)))


@attrs.frozen(kw_only=True, eq=False)
class _AboutLinks:
    """A problem that can ask about links. Its result is reused only where the answers agree."""

    _loss_db: Callable[[ArrayLike], FloatArray] = attrs.field(default=_unknown_loss_db, repr=False)
    _capacity: Callable[..., FloatArray] = attrs.field(default=_full_capacity, repr=False)
    _unit_mbps: float = 1.0

    def loss_db(self, pairs: ArrayLike) -> FloatArray:
        """Shape (pairs,): the path loss between two sites, in the weaker direction."""
        return self._loss_db(pairs)

    def capacity(self, pairs: ArrayLike, sector: ArrayLike | None = None) -> FloatArray:
        """Shape (pairs,): the capacity at the best rate within the limits, in that of the top rate.

        It is 0 for a link that cannot close. `sector` is as in `Ways`; by default, none is used.
        """
        return (
            self._capacity(pairs)
            if optional_indexes(sector) is None
            else self._capacity(pairs, sector)
        )


@attrs.frozen(kw_only=True, eq=False)
class TopologyProblem(_AboutLinks):
    """What a topology is asked. Elements and bearings are hidden, so that routes can be shared.

    Attributes:
        widening: Usually 0 at first. Each time the radios allow no routing, the topology is asked
            again with one more, until it offers no new link.
        installed: Shape (links, 2): when replanning, the old plan's. They stay only if offered.
    """

    network: Network
    widening: int = 0
    installed: IntArray = attrs.field(default=(), converter=index_pairs)
    context: Context = attrs.Factory(Context)

    def ways(self, pairs: ArrayLike) -> Ways:
        """Return the ways to join these pairs that can close, with their capacities."""
        return usable_ways(self.network, pairs, self.capacity, self._unit_mbps)


@attrs.frozen(kw_only=True, eq=False)
class RoutingProblem(_AboutLinks):
    """What a routing is asked. A link at the top rate carries 1; elements and bearings are hidden.

    Attributes:
        candidates: Shape (candidates, 2): node indexes, each pair once, the lower first.
        may_leave_out: Some sites are out of range or past `max_hops`: connect as many as possible.
    """

    network: Network
    candidates: IntArray = attrs.field(converter=index_pairs)
    may_leave_out: bool = False
    context: Context = attrs.Factory(Context)

    @cached_property
    def ways(self) -> Ways:
        """The ways to build the candidates, with their capacities. With no sectors, one each."""
        return usable_ways(self.network, self.candidates, self.capacity, self._unit_mbps)


@attrs.frozen(kw_only=True, eq=False)
class Routes:
    """The links that a routing chose. The core finds the best fair flow over them.

    Attributes:
        pairs: Shape (links, 2): candidates, in either direction.
        fair_rate_bound: A proved limit on any routing's fair rate, in link capacities.
        keep_all: Keep links that carry no flow, let no refiner drop any, and give each site
            whose radios were not given one radio for each of its links.
        sector: Shape (links,): as in `Ways`. Default: each link's first way.
    """

    pairs: IntArray = attrs.field(converter=index_pairs)
    fair_rate_bound: float | None = None
    keep_all: bool = False
    sector: ArrayLike | None = None


def chosen_ways(routes: Routes, pairs: IntArray, among: Ways) -> Ways:
    """Return the way that some routes name for each of their pairs, or else its first."""
    place = pair_places(pairs, among.pairs)
    if routes.sector is not None:
        named = np.asarray(routes.sector)
        if named.shape != (len(routes.pairs),) or (named % 1).any():
            raise ValueError(f"returned sectors that are not {(len(routes.pairs),)} integers")
        place = Ways.of(among.network, pairs, named[pair_places(pairs, routes.pairs)]).places(among)
    if (place < 0).any():
        raise ValueError(NOT_A_WAY)
    return among[place]


def holds_for_all_ways(routes: Routes, network: Network) -> bool:
    """Say whether a routing's bound counts. One that knows no sectors leaves them out of it."""
    return routes.sector is not None or not (network.sectors or network.cables)


@attrs.frozen(kw_only=True, eq=False)
class ColoringProblem:
    """What a coloring is asked. The links of a sector have one row, and so count as one link.

    Attributes:
        load: Shape (links, links). `load[i, j]` is the share of link i's interference budget that
            link j uses; the diagonal is infinite. A channel is valid when, for each link on it,
            the loads from the others sum to less than 1.
        links: The link of each row of `load`, or its first. `None` for a plain graph.
        flow_mbps: Shape (links,): what each carries as it was routed. `None` for a plain graph.
        max_channels: K, from the user or the band's size; or `None`.
        radios: Shape (nodes,): the most channels that each site can have. `None` for a plain graph.
        serves_many: Shape (nodes,): false at a site with dishes, where no two links may share one.
        sites: For each row, the sites whose radios it takes: its two ends, or a cell's stations.
        pairs: Shape (all links, 2): the ends of every link, those within cells too.
        row: Shape (all links,): the row of each of those.
    """

    load: FloatArray = attrs.field(converter=floats)
    links: LinkSet | None = None
    flow_mbps: FloatArray | None = attrs.field(default=None, converter=optional_floats)
    context: Context = attrs.Factory(Context)
    max_channels: int | None = None
    radios: IntArray | None = None
    serves_many: BoolArray | None = attrs.field()
    pairs: IntArray = attrs.field(converter=index_pairs)
    row: IntArray = attrs.field()
    sites: tuple[tuple[int, ...], ...] = attrs.field()
    _fair_flow: Callable[[IntArray], tuple[float, FloatArray]] = attrs.field(
        default=_unknown_flow, repr=False
    )

    @serves_many.default
    def _at_every_site(self) -> BoolArray | None:
        return None if self.radios is None else np.ones(len(self.radios), dtype=np.bool_)

    @pairs.default
    def _those_of_the_rows(self) -> ArrayLike:
        return () if self.links is None else self.links.nodes

    @row.default
    def _one_each(self) -> IntArray:
        return np.arange(len(self.pairs))

    @sites.default
    def _both_ends(self) -> tuple[tuple[int, ...], ...]:
        return tuple(map(tuple, self.pairs.tolist())) or ((),) * len(self.load)

    def throughput_mbps(self, channel: "Colors | ArrayLike") -> float:
        """Return what the links would carry on these channels, taking turns where they must.

        It does not check the sites' radios, and knows nothing of a real band.
        """
        return self._fair_flow(self._one_a_row(channel))[0]

    def fair_flow_mbps(self, channel: "Colors | ArrayLike") -> FloatArray:
        """Shape (links,): what each would then carry."""
        return self._fair_flow(self._one_a_row(channel))[1]

    def _one_a_row(self, channel: "Colors | ArrayLike") -> IntArray:
        numbers = ints(channel.channel if isinstance(channel, Colors) else channel)
        if numbers.shape != (len(self.load),):
            raise ValueError(f"expected {len(self.load)} channels, not shape {numbers.shape}")
        return numbers

    @cached_property
    def conflicts(self) -> BoolArray:
        """Shape (links, links): true where either load is at least 1; false on the diagonal."""
        return bools(conflict_matrix(self.load))

    @cached_property
    def clique(self) -> IntArray:
        """Links that all conflict with each other. No coloring uses fewer channels than these."""
        return largest_clique(self.conflicts)


@attrs.frozen(kw_only=True, eq=False)
class Colors:
    """A coloring, with what was proved about it.

    Attributes:
        channel: Shape (links,): any integers; links with the same one share a channel.
        lower_bound: No valid coloring uses fewer channels.
        conflicts_lower_bound: On `max_channels`, none leaves fewer conflicting pairs on a channel.
    """

    channel: ArrayLike
    lower_bound: int = 0
    conflicts_lower_bound: int = 0


@attrs.frozen(kw_only=True, eq=False)
class RefineProblem:
    """What a refiner is asked.

    Attributes:
        draft: A valid plan, on abstract channels unless an earlier refiner gave it real ones.
        candidates: Shape (candidates, 2): the links that may be used, the lower index first.
        keep_all: The routing asked that no link be dropped.
        installed: When replanning, what is left of the old plan on the new network.
        earlier: By name, the parameters of the refiners that made the draft or the old plan, so
            that this one can keep what they promised. Do not decide from the names: the same
            refiner may run under any.
        scheduled: The plan will get a schedule. The links to which the refiner gives flow then
            stay, even if the airtime rule leaves them idle.
    """

    draft: Draft
    candidates: IntArray = attrs.field(converter=index_pairs)
    physics: Physics
    keep_all: bool = False
    installed: Draft | None = None
    earlier: Mapping[str, Mapping[str, Any]] = attrs.Factory(dict)
    scheduled: bool = False
    context: Context = attrs.Factory(Context)

    @cached_property
    def ways(self) -> Ways:
        """The ways to build the candidates, whether or not they can close."""
        return Ways.between(self.draft.network, self.candidates)


@attrs.frozen(kw_only=True, eq=False)
class MeasureProblem:
    """What a measure is asked.

    Attributes:
        plan: A verified plan.
        links: Its links, in the same order, each at the frequency of its channel.
        physics: That under which it was made.
    """

    plan: Plan
    links: LinkSet
    physics: Physics
    context: Context = attrs.Factory(Context)


class Antenna(Protocol):
    """A radiation pattern.

    A method `peak_gain(beams)`, if present, returns each beam's highest gain in any direction, in
    the shape of `beams.beam_deg`. Without it, the core searches the pattern. With the attribute
    `serves_many = True`, one radio can serve many links through it, as through an omni or a steered
    array. With `False`, it is a dish, which serves one link. An antenna with neither is treated as
    a dish, and a plan whose links share channels has a notice about that.
    """

    def gain(self, beams: Beams, /) -> ArrayLike:
        """Return power gains as ratios, not dB, in the shape of `beams.direction_deg`."""


class Propagation(Protocol):
    """Loss along a path. Attributes `sigma_db` and `margin_db`, if present, add shadowing.

    A method `terrain_m(network, position_m)`, if present, returns the height of the ground at some
    places and that of what stands on it. Like any strategy, it may have `read_files(network,
    context)`, which returns the paths of the data files that it has read for these sites.
    """

    def path_gain(self, paths: Paths, /) -> ArrayLike:
        """Return received ÷ transmitted power, in the shape of `paths.distance_m`."""


class Interference(Protocol):
    """What links do to each other. A method `margin_db(sigma_db)`, if present, can add power."""

    def load(self, pairs: LinkPairs, /) -> ArrayLike:
        """Return shape (victims, sources): shares of each victim's budget, from 0 to infinity."""


class Topology(Protocol):
    """Which links are worth considering."""

    def candidates(self, problem: TopologyProblem, /) -> ArrayLike:
        """Return shape (candidates, 2): node indexes. Order and repeats do not matter."""


class Routing(Protocol):
    """Which candidates to build.

    One that returns `keep_all` should have the attribute `keeps_all = True`. The sites then get
    their radios, and their arrays' elements, before any link is judged.
    """

    def route(self, problem: RoutingProblem, /) -> Routes | ArrayLike:
        """Return links that serve every site that the candidates can, within its radios.

        Raise `NoPlanError` if there are none.
        """


class Coloring(Protocol):
    """Which links share a channel.

    One with the attribute `shares_channels = True` may put any links together, and they take turns.
    It returns 0 to `max_channels` − 1, and gives no site more channels than it has radios.
    """

    def color(self, problem: ColoringProblem, /) -> Colors | ArrayLike:
        """Return one integer for each link, such that every channel is valid."""


class Refiner(Protocol):
    """Any improvement to a whole plan.

    One with the attribute `real_channels = True` takes on the band, power limits, pins and
    exclusions, and is checked against them. If it is the last, the method's `fit` does not run.

    One with `shares_channels = True` is held to `physics.radio.usable_channels` and to the sites'
    radios as such a coloring is, and the core finds its flows. Its draft may need more of both.
    """

    def refine(self, problem: RefineProblem, /) -> Draft:
        """Return a valid draft that serves the same sites with the same hardware."""


class RadioType(Protocol):
    """What the radios can do."""

    def radio(self) -> Radio:
        """Return the rate table and the limits. The user's band and rate are applied after."""


class Band(Protocol):
    """Some real channels. A method `about()`, if present, returns facts for `list` to show."""

    def channels(self, radio: Radio, /) -> Iterable[Channel]:
        """Return channels of the radio's width that do not overlap, each with its limits."""


class Scenario(Protocol):
    """A kind of random network."""

    def network(self, context: Context, /) -> Network:
        """Draw one network from `context.rng`."""


class Measure(Protocol):
    """Any figures about a finished plan."""

    def measure(self, problem: MeasureProblem, /) -> Mapping[str, float | None]:
        """Return numbers by name. `None` or NaN stands for one that this plan does not have."""


def routes_over(ways: Ways, *, keep_all: bool) -> Routes:
    """Return the routes that build these ways."""
    return Routes(pairs=ways.pairs, sector=ways.sector, keep_all=keep_all)
