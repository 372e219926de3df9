"""Fill the search's arrays from the plugins, and load a draft into them.

The network's cables follow the ways, as links that always stay, on one more channel of their own
where they hear nothing.
"""

from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from chanassign import Draft, LinkSet, Physics
from chanassign.toolkit import FloatArray
from chanassign_search.constraints.search_space import fair_rate_mbps
from chanassign_search.max_throughput.choices import Choices
from chanassign_search.max_throughput.contention import Contention
from chanassign_search.max_throughput.state import NONE, Layout, begin
from chanassign_search.min_channels.scans import scan_effects
from chanassign_search.routing.lengths import route_graph_of
from chanassign_standard.kernels.records import new_counters, new_records
from chanassign_standard.kernels.rng import new_rng

_BLOCK = 1500  # Links whose double-precision rows are held at a time.
_LINK = np.dtype(
    [("channel", np.int64), ("rate_index", np.int64), ("flow", np.float64)], align=True
)


class Tables(NamedTuple):
    """The loads between some ways, and how each level changes them. They hold for any channels."""

    load: NDArray[np.float32]
    leaked: NDArray[np.float32]
    power: FloatArray
    sensitivity: FloatArray


def loaded(
    choices: Choices,
    tables: Tables,
    draft: Draft,
    choice_cost: FloatArray,
    rng: np.random.Generator,
) -> Layout:
    """Return the search's arrays, loaded with a draft that keeps to the choices."""
    layout, rules, count = (
        _empty(choices, tables, choice_cost, rng),
        choices.rules,
        len(choices.ways),
    )
    draft = draft.with_flows(draft.flow_mbps, keep=choices.locked[choices.way_indices(draft)])
    row, wanted, rate_mbps = choices.way_indices(draft), layout.wanted, fair_rate_mbps(draft)
    sign = np.where(choices.ways.pairs[row, 0] == draft.pairs[:, 0], 1.0, -1.0)
    wanted.channel[row], wanted.channel[count:] = (
        choices.channel_indices(draft.channel),
        len(choices.numbers),
    )
    wanted.rate_index[row] = rules.rate_indices(draft.rate_mbps)
    wanted.flow[row] = sign * draft.flow_mbps / rate_mbps
    wanted.flow[count:] = draft.cable_flow_mbps / rate_mbps
    if not begin(layout):
        raise AssertionError("the start does not keep to the sites' radios")
    return layout


def _empty(
    choices: Choices, tables: Tables, choice_cost: FloatArray, rng: np.random.Generator
) -> Layout:
    ways, rules, network = choices.ways, choices.rules, choices.ways.network
    sites, cables = np.array(ways.with_cables().pairs, order="C"), len(network.cables)
    count, rate_count, channels = (
        len(sites),
        len(rules.rate_mbps),
        len(choices.numbers) + bool(cables),
    )

    def grown(values: NDArray[Any], shape: tuple[int, ...], filling: Any) -> NDArray[Any]:
        whole = np.full(shape, filling, dtype=values.dtype)
        whole[tuple(map(slice, values.shape))] = values
        return whole

    capacity_mbps = (
        rules.capacity_mbps * ways.airtime.clip(max=rules.physics.radio.airtime)[:, None]
    )
    time_per_flow = np.where(choices.allowed.any(axis=2), 1 / capacity_mbps, np.inf)
    top_rate_index = grown(choices.top_rate_index, (count, channels), NONE)
    top_rate_index[len(ways) :, -1] = rate_count - 1
    scans = scan_effects(rules, ways, choices.numbers)
    shape = (count, rate_count, channels) if len(scans) else scans.shape
    fees = grown(choice_cost[:, :-1], (count, channels + 1), 0.0)
    fees[: len(ways), -1] = choice_cost[:, -1]
    pair = np.unique(np.sort(ways.pairs, axis=1), axis=0, return_inverse=True)[1].ravel()
    interfaces = len(choices.radios) + 1  # The last is that of all cables.
    unbuilt = np.array([(NONE, rate_count - 1, 0.0)] * count, _LINK).view(np.recarray)
    return Layout(
        sites=sites,
        interfaces=grown(choices.interfaces, (count, 2), interfaces - 1),
        pair=np.append(pair, np.arange(len(ways), count)),
        first=np.append(0, np.bincount(sites.ravel(), minlength=len(network.nodes)).cumsum()),
        incident=np.argsort(sites.ravel(), kind="stable") // 2,
        is_gateway=network.is_gateway.copy(),
        radios=np.append(choices.radios, 1),
        dishes=np.append(choices.dishes, False),
        locked=grown(choices.locked, (count,), True),
        top_rate_index=top_rate_index,
        may_slow=rules.may_slow,
        time_per_flow=np.vstack(
            [time_per_flow, np.outer(1 / network.cable_mbps, np.ones(rate_count))]
        ).copy(),
        power=grown(tables.power, (count, rate_count), 1.0),
        sensitivity=grown(tables.sensitivity, (count, rate_count), 1.0),
        scans=grown(scans, shape, np.ones((), scans.dtype)).view(np.recarray),
        choice_cost=fees,
        routes=route_graph_of(network, sites),
        most_hops=network.max_hops or 0,
        rivals=_rivals(choices, tables, count, channels),
        now=unbuilt.copy(),
        flow=np.zeros(count),
        wanted=unbuilt.copy(),
        before=unbuilt.copy(),
        touched=np.arange(count),
        is_touched=np.zeros(count, dtype=np.bool_),
        path=np.zeros(len(network.nodes), dtype=np.int64),
        links_on=np.zeros((interfaces, channels), dtype=np.int64),
        channels_at=np.zeros(interfaces, dtype=np.int64),
        ways_built=np.zeros(count, dtype=np.int64),
        counts=new_counters(touched=count, breaches=0),
        totals=new_records(1, "fees", "time", dtype=np.float64)[0],
        rng=new_rng(rng),
    )


def _rivals(choices: Choices, tables: Tables, count: int, channels: int) -> Contention:
    numbers, leak = choices.numbers, np.eye(channels)
    leak[: len(numbers), : len(numbers)] = choices.rules.physics.radio.leak(
        numbers[:, None], numbers
    )
    return Contention(
        load=tables.load,
        leaked=tables.leaked,
        leak=leak,
        near=np.array(np.argsort(-leak, axis=1, kind="stable"), order="C"),
        near_count=np.count_nonzero(leak, axis=1),
        cell=choices.ways.with_cables().cell.copy(),
        members=np.zeros((channels, count), dtype=np.int64),
        size=np.zeros(channels, dtype=np.int64),
        channel=np.zeros(count, dtype=np.int64),
        power=np.ones(count),
        sensitivity=np.ones(count),
        time=np.zeros(count),
        airtime=np.zeros(count),
        crowding=np.ones(count),
        tolerated=np.zeros(count),
        weakest_refused=np.ones(count),
        refuses=np.zeros((count, count), dtype=np.bool_),
        counters=new_counters(work=0, refusals=0),
    )


def tables_for(choices: Choices) -> Tables:
    """Return the loads at each way's best rate, in the middle of the band."""
    rules, physics = choices.rules, choices.rules.physics
    rate_index = choices.top_rate_index.max(axis=1)
    links = rules.links(choices.ways, rules.rate_mbps[rate_index])
    if band := [each.frequency_mhz for each in physics.radio.band]:
        links = attrs.evolve(links, frequency_mhz=np.full(len(links), np.median(band)))
    budget = physics.link_budget(links).at_rates(rules.rate_mbps)
    power, sensitivity = (
        np.array((each / each[rate_index, np.arange(len(links))]).T, order="C")
        for each in (budget.tx_power_mw, 1 / budget.budget_mw.clip(1e-30))
    )
    load = _loads(physics, links, isolated=False)
    return Tables(
        load,
        _loads(physics, links, isolated=True) if physics.radio.leaks else load,
        power,
        sensitivity,
    )


def _loads(physics: Physics, links: LinkSet, *, isolated: bool) -> NDArray[np.float32]:
    table = np.zeros((len(links) + len(physics.network.cables),) * 2, dtype=np.float32)
    for top in range(0, len(links), _BLOCK):
        table[: len(links), : len(links)][top : top + _BLOCK] = physics.load(
            links[top : top + _BLOCK], links, isolated=isolated
        ).clip(max=1e30)
    return table
