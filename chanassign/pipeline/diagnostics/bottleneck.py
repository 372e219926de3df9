"""Name what keeps a plan's throughput below the most that its gateways could receive."""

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
# A radio is the bottleneck if its own links use more than this share of a link's busy airtime.
_DOMINANT_SHARE = 0.75
# Below this share of the throughput at the best rates, the lower rates are the bottleneck.
_NEARLY_ALL = 0.999


def bottleneck(ways: Ways, throughput_mbps: float) -> str:
    """Describe the full links and sectors of a plan whose links do not share channels.

    `ways` has the plan's links, each with its capacity at its best rate.
    """
    network = ways.network
    rate_mbps, flow_mbps = ways.fair_flow()
    if throughput_mbps < rate_mbps * served_demand(network, ways.pairs) * _NEARLY_ALL:
        return "some links run below their best rate, to tolerate more interference"
    full = ways.busy(flow_mbps) >= FULL_AIRTIME
    cable_mbps = attrs.evolve(draft_from_ways(ways, 0.0), flow_mbps=flow_mbps).cable_flow_mbps
    full = np.append(full, np.abs(cable_mbps) >= FULL_AIRTIME * network.cable_mbps)
    ways, flow_mbps = ways.with_cables(), np.append(flow_mbps, cable_mbps)

    behind_cut = _cut_off(ways, flow_mbps, full)
    in_cut = full & (behind_cut[ways.pairs].sum(axis=1) == 1)
    limiting = ways[in_cut if in_cut.any() else full]
    table = interfaces_of(network)
    interface = interface_rows(limiting).max(axis=1)
    links = network.link_names(limiting.pairs[~np.isin(interface, table.sector_rows)])
    sectors = [table.label[row] for row in np.intersect1d(interface, table.sector_rows)]

    parts = []
    if links:
        parts.append(f"the {'links' if len(links) > 1 else 'link'} {listed(links, _MOST_NAMED)}")
    if sectors:
        parts.append(listed(sectors, _MOST_NAMED))
    text = f"{' and '.join(parts)} {'is' if len(links + sectors) == 1 else 'are'} full"
    if sites := int((behind_cut & served_sources(network, ways.pairs)).sum()):
        text += f", with all the traffic of {counted(sites, 'site')}"
    return text


def airtime_bottleneck(draft: Draft, derived: Derived, radio: Radio) -> str:
    """Name the link with the least spare airtime on shared channels, and what would relieve it."""
    fullness = derived.airtime_used / derived.free
    full = fullness >= FULL_AIRTIME * fullness.max()
    link = int(np.where(full, draft.flow_mbps, -1).argmax())
    rivals = int(np.count_nonzero(derived.rivals[:, 0] == link))
    name = draft.network.link_names(draft.pairs[[link]])[0]
    others = f" and {counted(rivals, 'rival')} use" if rivals else " uses"
    available = derived.free[link]
    taken = f", where other networks take {1 - available:.0%}" if available < 1 else ""
    return (
        f"{name}{others} {derived.airtime_used[link]:.0%} of the time on channel "
        f"{draft.channel[link]}{taken}; {_relief(draft, derived, radio, link)} would relieve it"
    )


def _relief(draft: Draft, derived: Derived, radio: Radio, link: int) -> str:
    """Name what would give a link more airtime: another radio, channel or gateway.

    A radio helps if the links of one of this link's two radios use most of its airtime. Otherwise
    a channel helps, if all are in use and the link contends with others.
    """
    network = draft.network
    table, ends = interfaces_of(network), interface_rows(ways_of(draft))
    on_channel = draft.channel == draft.channel[link]
    airtime = draft.flow_mbps / derived.capacity_mbps * on_channel
    busier_end = max(ends[link], key=lambda row: airtime[(ends == row).any(axis=1)].sum())
    site = table.site[busier_end]
    on_interface = (ends == busier_end).any(axis=1)

    radio_is_shared = np.count_nonzero(airtime[on_interface]) > 1 or network.is_gateway[site]
    dominates = airtime[on_interface].sum() > _DOMINANT_SHARE * derived.airtime_used[link]
    if radio_is_shared and dominates:
        lacking = []
        channels_at_site = len(np.unique(draft.channel[(draft.pairs == site).any(axis=1)]))
        if channels_at_site == radio.usable_channels:
            lacking.append("another channel")
        radios_in_use = len(np.unique(draft.channel[on_interface]))
        if busier_end in table.sector_rows or radios_in_use == network.radios[site]:
            or_gateway = ", or another gateway," if network.is_gateway[site] else ""
            lacking.append(f"another radio at {network.ids[site]}{or_gateway}")
        if lacking:
            return " with ".join(lacking)
    all_used = len(np.unique(draft.channel)) == radio.usable_channels
    return "another channel" if all_used and link in derived.rivals else "another gateway"


def _cut_off(ways: Ways, flow: FloatArray, full: BoolArray) -> BoolArray:
    """Mark the sites behind the minimum cut, which reach no gateway in the residual graph."""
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
