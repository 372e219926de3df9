"""Links that take turns: their rivals, their airtime, and the fair rate that those allow.

A link *tolerates* the weakest of the links that it hears, for as long as their loads sum to less
than 1. The others are its *rivals*, as are the rest of its cell, and rivalry is mutual. With u for
a link's flow ÷ its capacity, every link that carries flow must keep to

    u(link) + Σ u(its rivals) ≤ airtime × the share of the time that other networks leave it

Each can then be given its time while its rivals are silent, so none hears more than its budget.
Links that carry no flow do not count at all.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, Self

import attrs
import numpy as np

from chanassign.base.arrays import BoolArray, FloatArray, IntArray
from chanassign.base.errors import counted
from chanassign.model.flow.fair_rate import served_sources
from chanassign.model.interference.aggregate import ChannelInterference, heard
from chanassign.model.interference.conflicts import channel_members
from chanassign.model.links.cells import cell_loads, first_links
from chanassign.model.links.link_set import LinkSet, ways_from_link_set
from chanassign.model.links.ways import Ways, program_for
from chanassign.model.network.radio import Radio
from chanassign.model.physics.physics import Physics


@attrs.frozen(eq=False)
class Turns:
    """Who must take turns with whom, among some links on their channels.

    Flows have a value for each link, in Mbit/s. A negative one runs from the link's second node.
    """

    _ways: Ways
    _heard: tuple[ChannelInterference, ...]
    _airtime: float

    @classmethod
    def of(cls, physics: Physics, links: LinkSet, channel: IntArray) -> Self:
        """Work out what each link hears, leakage included."""
        radio, ways = physics.radio, ways_from_link_set(links, links.network or physics.network)
        ways = attrs.evolve(ways, capacity=radio.capacity_mbps(links.rate_mbps)).on(radio, channel)
        return cls(ways, tuple(heard(physics.load, links, channel, radio)), radio.airtime)

    def rivals(self, flow_mbps: FloatArray) -> IntArray:
        """Shape (pairs, 2): every two links that are rivals, in both orders."""
        return np.column_stack(self._rivals(flow_mbps != 0).nonzero()).astype(np.int64)

    def airtime_used(self, flow_mbps: FloatArray) -> FloatArray:
        """Shape (links,): the share of the time in which each one or a rival sends."""
        time = np.abs(flow_mbps) / self._ways.capacity
        return np.asarray(time + self._rivals(flow_mbps != 0) @ time)

    def fair_flow(self, among: BoolArray | None = None) -> tuple[float, FloatArray]:
        """Return the highest fair rate over all links, or `among` some, and each link's flow.

        Links that it leaves idle bind nothing, so it is solved again without them.
        """
        sending = np.ones(len(self._ways), dtype=np.bool_) if among is None else among
        before = 0.0, np.zeros(len(sending))
        while True:
            ways, flow_mbps = self._ways[sending], np.zeros(len(sending))
            own = np.arange(len(ways))
            link, rival = self._rivals(sending)[sending][:, sending].nonzero()
            rate_mbps, flow_mbps[sending] = program_for(ways).fair_flow(
                np.concatenate([own, link, len(ways) + ways.cell]),
                np.concatenate([own, rival, own]),
                np.append(
                    np.full(len(ways), self._airtime) * ways.free,
                    ways.airtime[first_links(ways.cell)],
                ),
            )
            if rate_mbps < before[0] * (1 - 1e-9):  # As can happen under a limit on hops.
                return before
            if not rate_mbps or flow_mbps[sending].all():
                return rate_mbps, flow_mbps
            sending, before = flow_mbps != 0, (rate_mbps, flow_mbps)

    def _rivals(self, sending: BoolArray) -> Any:
        """Return a symmetric, sparse matrix."""
        from scipy.sparse import coo_array

        cell, found = self._ways.cell, [np.zeros((2, 0), dtype=np.int64)]
        for each in self._heard:
            rows, columns = sending[each.victims], sending[each.sources]
            if rows.any():
                victims, sources = each.victims[rows], each.sources[columns]
                over = _not_tolerated(each.amount[np.ix_(rows, columns)], cell[sources])
                over |= (cell[victims, None] == cell[sources]) & (victims[:, None] != sources)
                row, column = np.nonzero(over)
                found.append(np.array([victims[row], sources[column]]))
        one, other = np.hstack(found)
        matrix = coo_array((np.ones(len(one), dtype=np.bool_), (one, other)), (len(cell),) * 2)
        return (matrix + matrix.T).tocsr()


def turns_by_matrix(ways: Ways, load: FloatArray, channel: IntArray, airtime: float) -> Turns:
    """Return the turns on channels that never leak, given the load between every two links."""

    def on(members: IntArray) -> ChannelInterference:
        apart = ways.cell[members, None] != ways.cell[members]
        return ChannelInterference(
            members, members, np.where(apart, load[np.ix_(members, members)], 0.0)
        )

    return Turns(ways, tuple(map(on, channel_members(channel))), airtime)


def best_flow(turns: Turns, ways: Ways, proposed_mbps: FloatArray) -> FloatArray:
    """Return the fair flow over all links, or over those that a search uses if that is higher."""
    used, found = proposed_mbps != 0, [turns.fair_flow()]
    served = partial(served_sources, ways.network)
    if not used.all() and np.array_equal(served(ways.pairs), served(ways.pairs[used])):
        found.insert(0, turns.fair_flow(used))
    return max(found, key=lambda each: round(each[0], 9))[1]


def fair_rate_bound(ways: Ways, radio: Radio) -> float:
    """Return a fair rate that no plan over these ways can pass, whatever it tolerates.

    At a site, the links on one channel take turns. So between them they have one airtime for each
    of its radios, and one for each channel.
    """
    network, own, sites = ways.network, np.arange(len(ways)), len(ways.network.nodes)
    cell_airtime = ways.airtime[first_links(ways.cell)].clip(max=radio.airtime)
    channels = np.full(sites, radio.usable_channels or len(ways))
    return program_for(ways).fair_rate(
        np.concatenate(
            [ways.pairs[ways.own_ends], sites + ways.pairs.ravel(), 2 * sites + ways.cell]
        ),
        np.concatenate([np.nonzero(ways.own_ends)[0], own.repeat(2), own]),
        np.concatenate([network.radios * radio.airtime, channels * radio.airtime, cell_airtime]),
    )


def while_sending(
    blocks: Iterable[ChannelInterference], rivals: IntArray, sending: BoolArray
) -> Iterable[ChannelInterference]:
    """Yield what each link hears while it sends: nothing from its rivals, or from idle links."""
    from scipy.sparse import coo_array

    silent = coo_array(
        (np.ones(len(rivals), dtype=np.bool_), rivals.T), (len(sending),) * 2
    ).tocsr()
    for each in blocks:
        together = sending[each.victims, None] & sending[each.sources]
        together &= ~silent[each.victims][:, each.sources].toarray()
        yield each._replace(amount=np.where(together, each.amount, 0.0))


def _not_tolerated(load: FloatArray, cell: IntArray) -> BoolArray:
    """Shape (victims, sources). A cell counts once, by its loudest link."""
    by_cell = cell_loads(load, np.arange(len(load)), cell)
    weakest_first = np.argsort(by_cell, axis=1, kind="stable")
    over = np.empty(by_cell.shape, dtype=np.bool_)
    summed = np.take_along_axis(by_cell, weakest_first, axis=1).cumsum(axis=1)
    np.put_along_axis(over, weakest_first, summed >= 1, axis=1)
    return over[:, np.unique(cell, return_inverse=True)[1]]


def radio_shortages(
    ends: IntArray, radios: IntArray, serves_many: BoolArray
) -> Iterator[tuple[int, str]]:
    """Yield each site that lacks a radio, and why. `ends` has each link end's site and channel."""
    in_use, links = np.unique(ends, axis=0, return_counts=True)
    site = in_use[:, 0]
    channels = np.bincount(site, minlength=len(radios))
    for each in np.flatnonzero(channels > radios).tolist():
        yield (
            each,
            f"its links have {channels[each]} channels, on {counted(radios[each], 'radio')}",
        )
    for each in np.flatnonzero((links > 1) & ~serves_many[site]).tolist():
        yield (
            int(site[each]),
            f"{links[each]} links have one channel, and so one dish, which serves one link",
        )
