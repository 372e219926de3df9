"""The draft: a plan in the making, which holds only decisions."""

from collections.abc import Iterator
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from chanassign.base.arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    floats,
    index_pairs,
    ints,
    optional_floats,
    optional_indexes,
    pair_places,
)
from chanassign.model.flow.fair_rate import cabled_sites, joined_sites
from chanassign.model.flow.hops import longest_routes
from chanassign.model.flow.linear_program import cable_flows
from chanassign.model.links.link_set import LinkSet
from chanassign.model.links.settings import NO_SETTINGS, Settings, as_settings
from chanassign.model.links.slots import Slot
from chanassign.model.links.ways import Ways
from chanassign.model.network.network import Network
from chanassign.model.network.radio import Radio
from chanassign.model.network.sectors import DEDICATED


@attrs.frozen(kw_only=True, eq=False)
class Draft:
    """A solution in progress: the chosen links, with their flows, rates and channels.

    A draft holds decisions only. The coloring's result is the first draft, and each refiner takes a
    draft and returns another. The core derives the powers, the SIR and the bounds from the last
    one, verifies it, and makes it a `Plan`.

    A draft is frozen and its arrays are read-only. Make a changed copy with `attrs.evolve`, as in
    `attrs.evolve(draft, channel=new_channel)`. Row i of every array describes link i.

    Attributes:
        network: The sites, with the bearings at which their arrays are to be mounted.
        pairs: Shape (links, 2): the node indexes of each link. Traffic flows from the first.
        flow_mbps: Shape (links,): the traffic on each link, which is never negative.
        rate_mbps: Shape (links,): the data rate of each link, from the radio's rate table.
        channel: Shape (links,): the channel of each link. Abstract channels count from 1, and real
            ones have their numbers in the band.
        tx_power_mw: Shape (links,): a power that is at least what the link needs, or 0 for exactly
            what it needs. `None` means 0 for all.
        settings: Values that a refiner attaches to each end, by name, with shape (links, 2, k). The
            ends are in the order of `pairs`. Antennas and interference models read them, and a link
            that lacks a setting has zeros.
        abstract: Whether the channels are only labels, even if the band has the same numbers.
        sector: Shape (links,): the index of the sector that each link uses, or −1 for none. It is
            `None` if no link uses one. The links of a sector must have one channel.
        shared: Whether interfering links may share a channel in time, as `Turns` describes. A
            site's links on one channel then use one radio. The core sets this field, and then
            computes the flows itself.
        optimized: Whether a search has improved on the published stages, so that the last refiner
            may also shorten routes and raise powers. Once it is set, the core keeps it set.
        throughput_bound_mbps: An upper bound that a refiner has proved for a shared draft: no plan
            over the candidates, on as many channels and at these rates, carries more. The summary
            shows it if no later refiner changes the draft.
        schedule: The slots in which the links transmit, or `None`. The core sets this field after
            the last refiner.

    Example:
        >>> import attrs
        >>> from chanassign import Draft, Network, Node
        >>> network = Network(
        ...     nodes=[Node(id="a", x_m=0, y_m=0, gateway=True), Node(id="b", x_m=300, y_m=0)]
        ... )
        >>> draft = Draft(
        ...     network=network, pairs=[(1, 0)], flow_mbps=[20], rate_mbps=[54], channel=[1]
        ... )
        >>> draft.throughput_mbps
        20.0
        >>> attrs.evolve(draft, channel=draft.channel + 1).channel.tolist()
        [2]
    """

    network: Network
    pairs: IntArray = attrs.field(converter=index_pairs)
    flow_mbps: FloatArray = attrs.field(converter=floats)
    rate_mbps: FloatArray = attrs.field(converter=floats)
    channel: IntArray = attrs.field(converter=ints)
    tx_power_mw: FloatArray | None = attrs.field(default=None, converter=optional_floats)
    settings: Settings = attrs.field(default=NO_SETTINGS, converter=as_settings)
    abstract: bool = False
    sector: IntArray | None = attrs.field(default=None, converter=optional_indexes)
    shared: bool = False
    optimized: bool = False
    throughput_bound_mbps: float | None = None
    schedule: tuple[Slot, ...] | None = None

    @property
    def throughput_mbps(self) -> float:
        """The total traffic that reaches the gateways."""
        network = self.network
        if not network.cables:
            return float(self.flow_mbps[network.is_gateway[self.pairs[:, 1]]].sum())
        # Measure what flows by radio into the sites that are cabled to a gateway. Those sites send
        # at the same fair rate as the others, so scale that flow up by their share of the demand.
        cabled = cabled_sites(network)
        inward_mbps = self.flow_mbps @ np.diff(cabled[self.pairs].astype(np.float64))[:, 0]
        weights = network.demand_weights * joined_sites(network, self.pairs)
        return float(inward_mbps * weights.sum() / (weights[~cabled].sum() or np.inf))

    @property
    def cable_flow_mbps(self) -> FloatArray:
        """Shape (cables,): the flow on each cable, positive from its `source` to its `target`.

        The cables carry whatever the flows of the radio links leave over.
        """
        if not (network := self.network).cables:
            return np.zeros(0)
        weights = network.demand_weights * joined_sites(network, self.pairs)
        out, into = (np.bincount(end, self.flow_mbps, len(weights)) for end in self.pairs.T)
        return cable_flows(network, self.throughput_mbps * weights / weights.sum() + into - out)

    @property
    def route_hops(self) -> IntArray:
        """Shape (links,): the hops of the longest route through each link, or 0 if it is idle."""
        return longest_routes(self.network, self.pairs, self.flow_mbps, self.cable_flow_mbps)

    def links(self, radio: Radio) -> LinkSet:
        """Return the links in the form that `Physics` works on.

        Args:
            radio: The radio, whose band gives each channel's frequency.

        Returns:
            The links in the same order. Each has its channel's frequency and scanned noise, or
            `radio.frequency_mhz` if the channel is abstract or is not in the band.
        """
        frequency_of = {
            channel.number: channel.frequency_mhz for channel in radio.band if not self.abstract
        }
        frequency_mhz = [frequency_of.get(int(each), radio.frequency_mhz) for each in self.channel]
        links = LinkSet.between(
            self.network,
            self.pairs,
            rate_mbps=self.rate_mbps,
            frequency_mhz=frequency_mhz,
            tx_power_mw=self.tx_power_mw,
            settings=self.settings,
            sector=self.sector,
        )
        if self.abstract or not (spectrum := self.network.spectrum(radio)):
            return links
        return attrs.evolve(links, noise_mw=spectrum.link_noise_mw(self.pairs, self.channel))

    def ways(self, radio: Radio) -> Ways:
        """Return the links in the form that computes flows and airtime.

        Args:
            radio: The radio, whose rate table gives each link's capacity.

        Returns:
            One row for each link, with its sector, its capacity in Mbit/s, and the airtime that the
            scans leave on its channel.
        """
        ways = Ways.of(self.network, self.pairs, self.sector, radio.capacity_mbps(self.rate_mbps))
        return ways if self.abstract else ways.on(radio, self.channel)

    def with_flows(self, signed_mbps: FloatArray, keep: BoolArray | bool = False) -> Self:
        """Replace the flows, reversing each link whose flow is negative and dropping idle links.

        Args:
            signed_mbps: Shape (links,): the new flows, positive from each pair's first node, as
                `Ways.fair_flow` returns them.
            keep: Which links to keep even with no flow: a mask of shape (links,), or one value.

        Returns:
            The new draft. Each link keeps its rate, channel, power, settings and sector.
        """
        stays = (signed_mbps != 0) | keep
        pairs = np.where(signed_mbps[:, None] < 0, self.pairs[:, ::-1], self.pairs)
        return attrs.evolve(
            self,
            pairs=pairs[stays],
            flow_mbps=np.abs(signed_mbps)[stays],
            rate_mbps=self.rate_mbps[stays],
            channel=self.channel[stays],
        ).with_decisions_of(self)

    def with_decisions_of(self, other: "Draft") -> Self:
        """Copy the powers, settings and sectors from the same links in another draft.

        Args:
            other: The draft to copy from. Its links may be in any order and either direction.

        Returns:
            The new draft. A link that `other` lacks has the least power that it needs, settings of
            zero, and no sector.
        """
        if is_undecided(other):
            return attrs.evolve(self, tx_power_mw=None, settings=NO_SETTINGS, sector=None)
        row_in_other = pair_places(self.pairs, other.pairs)

        def from_other(values: NDArray[Any]) -> NDArray[Any]:
            zero_row = np.zeros((1, *values.shape[1:]), values.dtype)  # The index −1 selects it.
            return np.concatenate([values, zero_row])[row_in_other]

        is_reversed = (from_other(other.pairs)[:, 0] != self.pairs[:, 0])[:, None, None]
        return attrs.evolve(
            self,
            tx_power_mw=None if other.tx_power_mw is None else from_other(other.tx_power_mw),
            sector=None if other.sector is None else from_other(other.sector + 1) - 1,
            settings={
                name: np.where(is_reversed, from_other(values)[:, ::-1], from_other(values))
                for name, values in other.settings.items()
            },
        )


def draft_from_ways(ways: Ways, rate_mbps: ArrayLike) -> Draft:
    """Return some ways as a draft with no flows, and with a different channel for each cell."""
    return Draft(
        network=ways.network,
        pairs=ways.pairs,
        flow_mbps=np.zeros(len(ways)),
        rate_mbps=np.broadcast_to(rate_mbps, len(ways)),
        channel=ways.cell + 1,
        sector=ways.sector,
    )


def ways_of(draft: Draft) -> Ways:
    """Return the links of a draft as `Ways`, each with its sector and a capacity of 1."""
    return Ways.of(draft.network, draft.pairs, draft.sector)


def is_undecided(draft: Draft) -> bool:
    """Say whether a draft has no powers, settings or sectors."""
    return draft.tx_power_mw is None and not draft.settings and draft.sector is None


def realigned(draft: Draft, given: Draft) -> Draft:
    """Make the powers, sectors and settings follow the links that a refiner reordered.

    `given` is the draft that the refiner received, and `draft` the one that it returned. Only the
    arrays that the refiner passed through untouched are rearranged.
    """
    if np.array_equal(draft.pairs, given.pairs):
        return draft
    followed = draft.with_decisions_of(given)
    return attrs.evolve(
        draft,
        tx_power_mw=(followed if draft.tx_power_mw is given.tx_power_mw else draft).tx_power_mw,
        sector=(followed if draft.sector is given.sector else draft).sector,
        settings={
            name: followed.settings[name] if values is given.settings.get(name) else values
            for name, values in draft.settings.items()
        },
    )


def malformed(draft: Draft) -> Iterator[str]:
    """Describe each array of a draft that has the wrong shape or an impossible value."""
    count = len(draft.pairs)
    sector = draft.sector
    if any(each.shape != (count,) for each in (draft.flow_mbps, draft.rate_mbps, draft.channel)):
        yield "a draft whose arrays differ in length"
    known = np.arange(DEDICATED, len(draft.network.sectors))
    if sector is not None and (sector.shape != (count,) or not np.isin(sector, known).all()):
        yield f"sectors that are not ({count},) indexes of the network's, or -1"
    arrays = {}
    for name, values in draft.settings.items():
        if not isinstance(name, str) or not name:
            yield f"a setting whose name, {name!r:.40}, is not text"
        if values.ndim != 3 or values.shape[:2] != (count, 2) or not values.size:
            yield f"the setting {name!r} in shape {values.shape}, not ({count}, 2, k)"
        arrays[f"the setting {name!r}"] = values
    if draft.tx_power_mw is not None:
        if draft.tx_power_mw.shape != (count,):
            yield f"tx_power_mw in shape {draft.tx_power_mw.shape}, not {(count,)}"
        arrays["a tx_power_mw"] = draft.tx_power_mw
    for what, values in arrays.items():
        finite = np.isfinite(values).reshape(count, -1).all(axis=1)
        for name in draft.network.link_names(draft.pairs[~finite]):
            yield f"{what} that is not finite, for link {name}"
