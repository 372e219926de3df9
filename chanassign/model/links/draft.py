"""A plan in the making: the decisions alone, as arrays."""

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


@attrs.frozen(kw_only=True, eq=False)
class Draft:
    """What a refiner takes and returns. The core derives SIR and bounds from it.

    Attributes:
        network: The sites, with the bearings at which their arrays are to be mounted.
        pairs: Shape (links, 2): node indexes, the sending end first.
        flow_mbps: Shape (links,).
        rate_mbps: Shape (links,).
        channel: Shape (links,): numbers from 1.
        tx_power_mw: Shape (links,): at least the power that each link needs, or 0 for just that.
            `None` is 0 for all.
        settings: By name, shape (links, 2, k): a vector at each end, in the order of `pairs`.
            Antennas and interference models read them. A link that lacks one has zeros.
        abstract: The channels are abstract ones, even where a band has the same numbers.
        sector: Shape (links,): the index of the sector that each uses, or −1. `None` if none does.
            The links of a sector have one channel.
        shared: Links may take turns on a channel, and those of a site on one channel use one radio.
            The core sets this, and then finds the flows itself.
        optimized: A search has improved on the published stages, so the last refiner may also
            shorten routes and raise powers. Once a refiner sets this, the core keeps it set.
        throughput_bound_mbps: In a shared draft, a refiner may report a bound that it has proved:
            no plan over the candidates, on as many channels and at these rates, carries more. The
            summary shows it if no later refiner changes the draft.
        schedule: The slots in which the links transmit. The core sets this after the last refiner.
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
        """The traffic that reaches the gateways."""
        network = self.network
        if not network.cables:
            return float(self.flow_mbps[network.is_gateway[self.pairs[:, 1]]].sum())
        cabled = cabled_sites(network)  # They send at the same fair rate as those beyond them.
        inward_mbps = self.flow_mbps @ np.diff(cabled[self.pairs].astype(np.float64))[:, 0]
        weights = network.demand_weights * joined_sites(network, self.pairs)
        return float(inward_mbps * weights.sum() / (weights[~cabled].sum() or np.inf))

    @property
    def cable_flow_mbps(self) -> FloatArray:
        """Shape (cables,): what the links' flows leave to each, from its source."""
        if not (network := self.network).cables:
            return np.zeros(0)
        weights = network.demand_weights * joined_sites(network, self.pairs)
        out, into = (np.bincount(end, self.flow_mbps, len(weights)) for end in self.pairs.T)
        return cable_flows(network, self.throughput_mbps * weights / weights.sum() + into - out)

    @property
    def route_hops(self) -> IntArray:
        """Shape (links,): the hops of the longest route over each link, or 0 if it is idle."""
        return longest_routes(self.network, self.pairs, self.flow_mbps, self.cable_flow_mbps)

    def links(self, radio: Radio) -> LinkSet:
        """Return the links, each at its channel's frequency if `radio` has that channel."""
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
        """Return the links with their sectors, and their capacities in Mbit/s."""
        ways = Ways.of(self.network, self.pairs, self.sector, radio.capacity_mbps(self.rate_mbps))
        return ways if self.abstract else ways.on(radio, self.channel)

    def with_flows(self, signed_mbps: FloatArray, keep: BoolArray | bool = False) -> Self:
        """Return the draft with these flows, turning each link whose flow is negative.

        Links with no flow are dropped, except where `keep` is true.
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
        """Return the draft with the powers, settings and sectors of the same links in `other`.

        The links may be in any order and either direction. Those that `other` lacks get zeros.
        """
        if is_undecided(other):
            return attrs.evolve(self, tx_power_mw=None, settings=NO_SETTINGS, sector=None)
        place = pair_places(self.pairs, other.pairs)

        def taken(values: NDArray[Any]) -> NDArray[Any]:
            return np.concatenate([values, np.zeros((1, *values.shape[1:]), values.dtype)])[place]

        turned = (taken(other.pairs)[:, 0] != self.pairs[:, 0])[:, None, None]
        return attrs.evolve(
            self,
            tx_power_mw=None if other.tx_power_mw is None else taken(other.tx_power_mw),
            sector=None if other.sector is None else taken(other.sector + 1) - 1,
            settings={
                name: np.where(turned, taken(values)[:, ::-1], taken(values))
                for name, values in other.settings.items()
            },
        )


def draft_from_ways(ways: Ways, rate_mbps: ArrayLike) -> Draft:
    """Return some ways as a draft with no flows, and a channel for each cell."""
    return Draft(
        network=ways.network,
        pairs=ways.pairs,
        flow_mbps=np.zeros(len(ways)),
        rate_mbps=np.broadcast_to(rate_mbps, len(ways)),
        channel=ways.cell + 1,
        sector=ways.sector,
    )


def ways_of(draft: Draft) -> Ways:
    """Return the way in which each link of a draft is built."""
    return Ways.of(draft.network, draft.pairs, draft.sector)


def is_undecided(draft: Draft) -> bool:
    """Say whether a draft has no powers, settings or sectors."""
    return draft.tx_power_mw is None and not draft.settings and draft.sector is None


def realigned(draft: Draft, given: Draft) -> Draft:
    """Let the decisions that a refiner left untouched follow the links that it moved."""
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
    """Describe each array of a draft that has the wrong shape, or a value that cannot be."""
    count, sector = len(draft.pairs), draft.sector
    if any(each.shape != (count,) for each in (draft.flow_mbps, draft.rate_mbps, draft.channel)):
        yield "a draft whose arrays differ in length"
    known = np.arange(-1, len(draft.network.sectors))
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
