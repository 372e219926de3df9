"""Sites, and the network that they form."""

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Self

import attrs
import numpy as np

from chanassign.model.arrays import BoolArray, FloatArray, IntArray, bools, floats, ints
from chanassign.model.errors import InputError, counted, listed, unknown
from chanassign.model.validators import FINITE, Range

MAX_SITES = 20_000
DEFAULT_RADIOS = 4
DEFAULT_HEIGHT_M = 3.0
DEFAULT_AXIS_BEARING_DEG = 90.0

_COORDINATE = Range(at_least=-1e8, at_most=1e8)


class _Given(tuple[str, ...]):
    """The names of the fields that were given.

    It remembers the values of the others. `attrs.evolve` hands it back with every field, and so
    the ones that the caller changed can be told from the ones that were only copied.
    """

    others: Mapping[str, Any] = {}


@attrs.frozen(kw_only=True, init=False)
class Node:
    """One site. Positions are meters, x east and y north; bearings run clockwise from north.

    Attributes:
        radios: Data radios, and so the most links that the site can have. Default 4.
        elements: Elements of its antenna array. Default: as many as radios.
        gateway: A gateway absorbs traffic and sends none. Every other site is a source.
        height_m: Antenna height above the ground. Default 3.
        axis_bearing_deg: The direction along which the array is mounted. Default 90.
        excluded_channels: Channels that no link at this site may use.
        merged_ids: Ids of other rows that stood at this position.
        given: Which of the four fields with a default were given, also through `attrs.evolve`.
            A given bearing is never turned.
        axis_north_deg: The direction on the plane from which `axis_bearing_deg` is measured. For a
            bearing given with a latitude, that is true north; otherwise it is 0, the y axis.
    """

    id: str = attrs.field(validator=attrs.validators.instance_of(str))
    x_m: float = attrs.field(validator=_COORDINATE)
    y_m: float = attrs.field(validator=_COORDINATE)
    radios: int = attrs.field(validator=Range(at_least=1, at_most=1000, whole=True))
    elements: int = attrs.field(validator=Range(at_least=1, at_most=4096, whole=True))
    gateway: bool
    height_m: float = attrs.field(validator=Range(above=0, at_most=1e5))
    axis_bearing_deg: float = attrs.field(validator=FINITE)
    lat: float | None = attrs.field(default=None, validator=Range(at_least=-90, at_most=90))
    lon: float | None = attrs.field(default=None, validator=Range(at_least=-180, at_most=180))
    excluded_channels: tuple[int, ...]
    merged_ids: tuple[str, ...]
    given: tuple[str, ...]
    axis_north_deg: float = attrs.field(default=0.0, validator=FINITE)

    def __init__(
        self,
        *,
        id: str,
        x_m: float,
        y_m: float,
        radios: int | None = None,
        elements: int | None = None,
        gateway: bool = False,
        height_m: float | None = None,
        axis_bearing_deg: float | None = None,
        lat: float | None = None,
        lon: float | None = None,
        excluded_channels: Iterable[int] = (),
        merged_ids: Iterable[str] = (),
        given: Iterable[str] | None = None,
        axis_north_deg: float = 0.0,
    ) -> None:
        offered = {
            "radios": radios,
            "elements": elements,
            "height_m": height_m,
            "axis_bearing_deg": axis_bearing_deg,
        }
        stated: dict[str, Any] = {
            name: value for name, value in offered.items() if value is not None
        }
        defaults: dict[str, Any] = {
            "radios": DEFAULT_RADIOS,
            "elements": stated.get("radios", DEFAULT_RADIOS),
            "height_m": DEFAULT_HEIGHT_M,
            "axis_bearing_deg": DEFAULT_AXIS_BEARING_DEG,
        }
        values = defaults | stated
        names = set(stated if given is None else given)
        if isinstance(given, _Given):
            names |= {name for name, was in given.others.items() if stated.get(name, was) != was}
        marked = _Given(sorted(names))
        marked.others = {name: value for name, value in values.items() if name not in names}
        self.__attrs_init__(
            id=id,
            x_m=x_m,
            y_m=y_m,
            gateway=bool(gateway),
            lat=lat,
            lon=lon,
            excluded_channels=tuple(sorted(set(excluded_channels))),
            merged_ids=tuple(merged_ids),
            given=marked,
            axis_north_deg=axis_north_deg,
            **values,
        )

    def turned(self, axis_bearing_deg: float) -> Self:
        """Return the site with a bearing that was chosen for it, and that may be chosen again."""
        return attrs.evolve(self, axis_bearing_deg=axis_bearing_deg, given=set(self.given))


@attrs.frozen(kw_only=True)
class ExistingLink:
    """A radio link that is already built. A `channel` pins it: every plan has it there."""

    source: str
    target: str
    channel: int | None = attrs.field(
        default=None, validator=Range(at_least=1, at_most=1000, whole=True)
    )


@attrs.frozen(kw_only=True)
class Skipped:
    """Something in the input that was left out: what it was, where it stood, and why."""

    item: str
    where: str
    reason: str


@attrs.frozen(kw_only=True)
class Network:
    """Sites, with any links that already join them.

    Attributes:
        origin: Latitude and longitude of the point x = y = 0, if the sites were projected.
        skipped: What the reader left out.
        notices: What the user should know about how the input was read.
    """

    nodes: tuple[Node, ...] = attrs.field(converter=tuple[Node, ...])
    links: tuple[ExistingLink, ...] = attrs.field(default=(), converter=tuple[ExistingLink, ...])
    origin: tuple[float, float] | None = None
    skipped: tuple[Skipped, ...] = ()
    notices: tuple[str, ...] = ()

    def __attrs_post_init__(self) -> None:
        count = len(self.nodes)
        if count < 2:
            raise InputError(f"a network needs at least two sites, and this one has {count}")
        if count > MAX_SITES:
            raise InputError(f"{count:,} sites are more than the limit of {MAX_SITES:,}")
        if repeated := [name for name, times in Counter(self.ids).items() if times > 1]:
            raise InputError(f"site ids must differ, but these repeat: {listed(repeated)}")
        first_at: dict[tuple[float, float], Node] = {}
        for node in self.nodes:
            if (first := first_at.setdefault((node.x_m, node.y_m), node)) is not node:
                raise InputError(f"sites {first.id!r} and {node.id!r} are at the same position")
        for link in self.links:
            if link.source == link.target or not {link.source, link.target} <= self.index.keys():
                raise InputError(f"link {link.source} – {link.target} does not join two sites")

    @cached_property
    def ids(self) -> tuple[str, ...]:
        """Each node's id."""
        return tuple(node.id for node in self.nodes)

    @cached_property
    def index(self) -> Mapping[str, int]:
        """The place of each id in `nodes`. Strategies name nodes by these indexes."""
        return {name: place for place, name in enumerate(self.ids)}

    @cached_property
    def own_id(self) -> Mapping[str, str]:
        """For each id, including those of merged rows, the id of its site."""
        return {name: node.id for node in self.nodes for name in (*node.merged_ids, node.id)}

    @cached_property
    def positions_m(self) -> FloatArray:
        """Shape (nodes, 2): x and y."""
        return floats([(node.x_m, node.y_m) for node in self.nodes])

    @cached_property
    def radios(self) -> IntArray:
        """Shape (nodes,): each node's radios."""
        return ints([node.radios for node in self.nodes])

    @cached_property
    def is_gateway(self) -> BoolArray:
        """Shape (nodes,): true at gateways."""
        return bools([node.gateway for node in self.nodes])

    def pairs(self, links: Iterable[Any]) -> IntArray:
        """Shape (links, 2): the node indexes of things that have a `source` and a `target` id."""
        ends = [(self.index[link.source], self.index[link.target]) for link in links]
        return ints(ends).reshape(-1, 2)

    def lengths_m(self, pairs: IntArray) -> FloatArray:
        """Shape (links,): the distance between each pair of nodes."""
        step = self.positions_m[pairs[:, 0]] - self.positions_m[pairs[:, 1]]
        return floats(np.hypot(step[:, 0], step[:, 1]))

    def link_names(self, pairs: IntArray) -> list[str]:
        """Name each pair of nodes as messages do."""
        return [f"{self.ids[one]} - {self.ids[other]}" for one, other in pairs]

    def equipped(
        self,
        *,
        radios: int | None = None,
        elements: int | None = None,
        extra_elements: int = 0,
        gateways: Iterable[str] = (),
    ) -> Self:
        """Return the network with other hardware.

        Args:
            radios: Radios at every site. Elements that were not given follow.
            elements: Elements at every site.
            extra_elements: Give every site this many more elements than it has radios.
            gateways: Ids of the gateways, in place of the present ones.
        """
        Range(at_least=0, whole=True).check("extra_elements", extra_elements)
        if elements is not None and extra_elements:
            raise InputError("give either elements or extra elements, not both")
        chosen = {self._site_named(name) for name in gateways}

        def equip(node: Node) -> Node:
            changes: dict[str, Any] = {"given": set(node.given)}
            if radios is not None:
                changes["radios"] = radios
                changes["given"].add("radios")
                if "elements" not in node.given:
                    changes["elements"] = radios
            if elements is not None:
                changes["elements"] = elements
                changes["given"].add("elements")
            if extra_elements:
                changes["elements"] = changes.get("radios", node.radios) + extra_elements
                changes["given"].discard("elements")
            if chosen:
                changes["gateway"] = node.id in chosen
            return attrs.evolve(node, **changes)

        nodes = [equip(node) for node in self.nodes]
        replaced = sum(
            any(getattr(old, name) != getattr(new, name) for name in old.given)
            for old, new in zip(self.nodes, nodes, strict=True)
        )
        notice = f"Replaced the radios or elements given for {counted(replaced, 'site')}."
        return attrs.evolve(self, nodes=nodes, notices=self.notices + (notice,) * bool(replaced))

    def _site_named(self, name: str) -> str:
        if name not in self.own_id:
            raise unknown("gateway", name, self.own_id)
        return self.own_id[name]
