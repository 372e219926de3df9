"""The network that sites form."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import NDArray

from chanassign.base.arrays import BoolArray, FloatArray, IntArray, bools, floats, ints
from chanassign.base.errors import InputError, counted, listed, unknown
from chanassign.base.validators import POSITIVE, Range
from chanassign.model.network.cables import Cable
from chanassign.model.network.geo import north_deg
from chanassign.model.network.node import Node
from chanassign.model.network.radio import Radio
from chanassign.model.network.scans import ScanReading, Spectrum
from chanassign.model.network.sectors import NO_SECTOR, InterfaceTable, Sector

MAX_SITES = 20_000
_WIDEST_WEIGHTS = 1e6  # The highest demand over the lowest. Beyond it, rounding loses the lowest.


@attrs.frozen(kw_only=True)
class ExistingLink:
    """A radio link that is already built.

    Attributes:
        channel: Pins it: every plan has it there.
        sector: The id of the sector that it uses, or `none`. Default: any that covers it.
        band_mhz: The band that it is marked with. On another than the plan's, it gets no channel.
        capacity_mbps: What it then carries as a cable. `None` leaves it out.
    """

    source: str
    target: str
    channel: int | None = attrs.field(
        default=None, validator=Range(at_least=1, at_most=1000, whole=True)
    )
    sector: str | None = None
    band_mhz: float | None = attrs.field(default=None, validator=POSITIVE)
    capacity_mbps: float | None = attrs.field(default=None, validator=POSITIVE)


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
        sectors: Radios that serve many links each.
        max_hops: No traffic may cross more radio links than this.
        cables: Built links that carry traffic, and take no radio and no channel.
        scans: What the sites hear of other people's networks.
    """

    nodes: tuple[Node, ...] = attrs.field(converter=tuple[Node, ...])
    links: tuple[ExistingLink, ...] = attrs.field(default=(), converter=tuple[ExistingLink, ...])
    origin: tuple[float, float] | None = None
    skipped: tuple[Skipped, ...] = ()
    notices: tuple[str, ...] = ()
    sectors: tuple[Sector, ...] = attrs.field(default=(), converter=tuple[Sector, ...])
    max_hops: int | None = attrs.field(default=None, validator=Range(at_least=1, whole=True))
    cables: tuple[Cable, ...] = attrs.field(default=(), converter=tuple[Cable, ...])
    scans: tuple[ScanReading, ...] = attrs.field(default=(), converter=tuple[ScanReading, ...])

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
        built: tuple[ExistingLink | Cable, ...] = (*self.links, *self.cables)
        for link in built:
            if link.source == link.target or not {link.source, link.target} <= self.index.keys():
                raise InputError(f"link {link.source} – {link.target} does not join two sites")
        if strangers := {each.site for each in self.scans} - self.index.keys():
            raise InputError(f"there are scans of unknown sites: {listed(sorted(strangers))}")
        self._check_demand()
        self._check_sectors()

    def _check_sectors(self) -> None:
        names = Counter([NO_SECTOR, *(sector.id for sector in self.sectors)])
        if repeated := [name for name, times in names.items() if times > 1]:
            raise InputError(f"sector ids must differ, and not be {NO_SECTOR}: {listed(repeated)}")
        for sector in self.sectors:
            if sector.site not in self.index:
                raise InputError(f"sector {sector.id}: {unknown('site', sector.site, self.ids)}")
        site_of = {sector.id: sector.site for sector in self.sectors}
        for link in (link for link in self.links if link.sector not in (None, NO_SECTOR)):
            if site_of.get(str(link.sector)) not in (link.source, link.target):
                ends = f"{link.source} – {link.target}"
                raise InputError(f"link {ends}: neither end has the sector {link.sector!r}")

    def _check_demand(self) -> None:
        sources = [node for node in self.nodes if node.demand_weight and not node.gateway]
        if not sources:
            if not all(node.gateway for node in self.nodes):
                raise InputError("every demand_weight is 0, so no site has traffic to send")
            return
        least, most = (pick(sources, key=lambda node: node.demand_weight) for pick in (min, max))
        if most.demand_weight > _WIDEST_WEIGHTS * least.demand_weight:
            raise InputError(
                f"the demand_weight of site {most.id} is over a million times that of site "
                f"{least.id}. For a site that sends nothing, give 0"
            )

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

    @cached_property
    def demand_weights(self) -> FloatArray:
        """Shape (nodes,): what each node sends, in fair rates. It is 0 at gateways and relays."""
        return floats([0.0 if node.gateway else node.demand_weight for node in self.nodes])

    @cached_property
    def cable_pairs(self) -> IntArray:
        """Shape (cables, 2): the node indexes of each."""
        return self.pairs(self.cables)

    @cached_property
    def cable_mbps(self) -> FloatArray:
        """Shape (cables,): the capacity of each."""
        return floats([each.capacity_mbps for each in self.cables])

    @cached_property
    def site_keys(self) -> IntArray:
        """Shape (nodes,): a number made from each id, which stays when other sites come or go."""
        digests = (hashlib.sha256(name.encode(errors="replace")).digest()[:8] for name in self.ids)
        return ints(np.frombuffer(b"".join(digests), dtype="<i8"))

    @cached_property
    def sector_index(self) -> Mapping[str, int]:
        """The place of each id in `sectors`. Strategies name sectors by these indexes."""
        return {sector.id: place for place, sector in enumerate(self.sectors)}

    @cached_property
    def sector_sites(self) -> IntArray:
        """Shape (sectors,): the node index of each."""
        return ints([self.index[sector.site] for sector in self.sectors])

    @cached_property
    def sector_bearings_deg(self) -> FloatArray:
        """Shape (sectors,): where each points, from the y axis."""
        north = north_deg(self.nodes, self.origin)[self.sector_sites]
        return floats([each.bearing_deg for each in self.sectors] + north)

    @cached_property
    def _interfaces(self) -> InterfaceTable:
        return InterfaceTable.of(self.nodes, self.sectors, self.index)

    @cached_property
    def _columns(self) -> dict[object, Any]:
        return {}

    def column(self, name: str) -> NDArray[Any]:
        """Shape (nodes,): one field of every node, such as `ground_m`."""
        if name not in self._columns:
            values = np.array([getattr(node, name) for node in self.nodes])
            values.flags.writeable = False
            self._columns[name] = values
        return self._columns[name]  # type: ignore[no-any-return]

    def spectrum(self, radio: Radio) -> Spectrum | None:
        """Return what the scans say of a radio's band. `None` with no scans, or no band."""
        if not (self.scans and radio.band):
            return None
        if (key := (radio.band, radio.noise_dbm, radio.carrier_sense_dbm)) not in self._columns:
            self._columns[key] = Spectrum.of(self.scans, self.index, radio)
        return self._columns[key]  # type: ignore[no-any-return]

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
        cell_airtime: float | None = None,
    ) -> Self:
        """Return the network with other hardware.

        Args:
            radios: Radios at every site. Elements that were not given follow.
            elements: Elements at every site.
            extra_elements: Give every site this many more elements than it has radios.
            gateways: Ids of the gateways, in place of the present ones.
            cell_airtime: The share of the time that every sector's links can use.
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
        notices, sectors = self.notices + (notice,) * bool(replaced), self.sectors
        if cell_airtime is not None:
            sectors = tuple(attrs.evolve(sector, airtime=cell_airtime) for sector in sectors)
        return attrs.evolve(self, nodes=nodes, notices=notices, sectors=sectors)

    def _site_named(self, name: str) -> str:
        if name not in self.own_id:
            raise unknown("gateway", name, self.own_id)
        return self.own_id[name]


def interfaces_of(network: Network) -> InterfaceTable:
    """Return the table of a network's physical radios."""
    return network._interfaces


def inherit_sectors(network: Network, old: Network) -> Network:
    """Give a network with no sectors those of an older one, at the sites that are still there."""
    names = network.own_id
    kept = (attrs.evolve(each, site=names[each.site]) for each in old.sectors if each.site in names)
    return network if network.sectors else attrs.evolve(network, sectors=kept)


def sectors_by_id(network: Network) -> dict[str, Sector]:
    """Return the sectors by their ids."""
    return {each.id: each for each in network.sectors}


# The network of a question that was built by hand and names none.
STAND_IN = Network(nodes=[Node(id="a", x_m=0, y_m=0, gateway=True), Node(id="b", x_m=0, y_m=100)])
