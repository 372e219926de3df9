"""Name what keeps a plan's throughput below that of its gateways."""

import attrs
import numpy as np

from chanassign.base.arrays import BoolArray, FloatArray
from chanassign.base.errors import counted, listed
from chanassign.base.tolerances import FULL_AIRTIME
from chanassign.model.flow.fair_rate import served_demand, served_sources
from chanassign.model.links.draft import Draft, draft_from_ways, ways_of
from chanassign.model.links.ways import Ways, interface_rows
from chanassign.model.network.network import interfaces_of
from chanassign.model.network.radio import Radio
from chanassign.verification.derived import Derived

_MOST_NAMED = 4
_MOST_OF_IT = 0.75  # Of a full airtime. A radio whose own links take this much is what is short.


def bottleneck(ways: Ways, throughput_mbps: float) -> str:
    """Describe the links and cells that are full, given each link's capacity at its best rate."""
    network = ways.network
    rate_mbps, flow_mbps = ways.fair_flow()
    if throughput_mbps < rate_mbps * served_demand(network, ways.pairs) * 0.999:
        return "links were slowed, to fit the channels or by a refiner"
    full = ways.busy(flow_mbps) >= FULL_AIRTIME
    cable_mbps = attrs.evolve(draft_from_ways(ways, 0.0), flow_mbps=flow_mbps).cable_flow_mbps
    full = np.append(full, np.abs(cable_mbps) >= FULL_AIRTIME * network.cable_mbps)
    ways, flow_mbps = ways.with_cables(), np.append(flow_mbps, cable_mbps)
    behind = _cut_off(ways, flow_mbps, full)
    crossing = full & (behind[ways.pairs].sum(axis=1) == 1)
    tight = ways[crossing if crossing.any() else full]
    table, shared = interfaces_of(network), interface_rows(tight).max(axis=1)
    links = network.link_names(tight.pairs[~np.isin(shared, table.sector_rows)])
    cells = [table.label[row] for row in np.intersect1d(shared, table.sector_rows)]
    parts = [f"the link{'s' * (len(links) > 1)} {listed(links, _MOST_NAMED)}"] * bool(links)
    parts += [listed(cells, _MOST_NAMED)] * bool(cells)
    sources = int((behind & served_sources(network, ways.pairs)).sum())
    carrying = f", with all the traffic of {counted(sources, 'site')}" * bool(sources)
    return f"{' and '.join(parts)} {'is' if len(links + cells) == 1 else 'are'} full{carrying}"


def busiest_turns(draft: Draft, derived: Derived, radio: Radio) -> str:
    """Name the link whose airtime is fullest in a plan that shares, and what would relieve it."""
    fullness = derived.airtime_used / derived.free
    full = fullness >= FULL_AIRTIME * fullness.max()
    link = int(np.where(full, draft.flow_mbps, -1).argmax())
    rivals = int(np.count_nonzero(derived.rivals[:, 0] == link))
    name = draft.network.link_names(draft.pairs[[link]])[0]
    others = f" and {counted(rivals, 'rival')} use" if rivals else " uses"
    taken = f", where other networks take {1 - derived.free[link]:.0%}" * bool(
        derived.free[link] < 1
    )
    return (
        f"{name}{others} {derived.airtime_used[link]:.0%} of the time on channel "
        f"{draft.channel[link]}{taken}; {_relief(draft, derived, radio, link)} would relieve it"
    )


def _relief(draft: Draft, derived: Derived, radio: Radio, link: int) -> str:
    """A radio, if one of the link's two takes most of its time; or a channel, if all are used."""
    network, ends, table = (
        draft.network,
        interface_rows(ways_of(draft)),
        interfaces_of(draft.network),
    )
    time = draft.flow_mbps / derived.capacity_mbps * (draft.channel == draft.channel[link])
    row = max(ends[link], key=lambda row: time[(ends == row).any(axis=1)].sum())
    site, here = table.site[row], (ends == row).any(axis=1)
    at_site = len(np.unique(draft.channel[(draft.pairs == site).any(axis=1)]))
    shared = np.count_nonzero(time[here]) > 1 or network.is_gateway[site]
    if shared and time[here].sum() > _MOST_OF_IT * derived.airtime_used[link]:
        lacking = ["another channel"] * (at_site == radio.usable_channels)
        if row in table.sector_rows or len(np.unique(draft.channel[here])) == network.radios[site]:
            gateway = ", or another gateway," * bool(network.is_gateway[site])
            lacking.append(f"another radio at {network.ids[site]}{gateway}")
        if lacking:
            return " with ".join(lacking)
    all_used = len(np.unique(draft.channel)) == radio.usable_channels
    return "another channel" if all_used and link in derived.rivals else "another gateway"


def _cut_off(ways: Ways, flow: FloatArray, full: BoolArray) -> BoolArray:
    """Mark the sites from which no more can be sent to a gateway."""
    from scipy.sparse import coo_array, csgraph

    size, gateways = len(ways.network.nodes), np.flatnonzero(ways.network.is_gateway)
    arcs = np.concatenate(
        [
            ways.pairs[~full | (flow < 0)],
            ways.pairs[~full | (flow > 0), ::-1],
            np.column_stack([gateways, np.full_like(gateways, size)]),
        ]
    )
    backward = coo_array((np.ones(len(arcs)), (arcs[:, 1], arcs[:, 0])), shape=(size + 1,) * 2)
    return ~np.isin(np.arange(size), csgraph.breadth_first_order(backward.tocsr(), size)[0])
