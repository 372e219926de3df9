"""Build the state of the search from a draft.

The network's cables follow the candidate links in every array. They are locked links on one extra
channel of their own, where nothing interferes, and they all share one extra interface.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from chanassign import Draft
from chanassign.toolkit import FloatArray
from chanassign_search.constraints.search_space import fair_rate_mbps
from chanassign_search.max_throughput.choices import Choices
from chanassign_search.max_throughput.contention import Contention
from chanassign_search.max_throughput.state import NONE, State, initialize
from chanassign_search.max_throughput.tables import Tables
from chanassign_search.min_channels.scans import scan_effects
from chanassign_search.routing.lengths import route_graph_of
from chanassign_standard.kernels.records import new_counters, new_records
from chanassign_standard.kernels.rng import new_rng

_LINK_RECORD = np.dtype(
    [("channel", np.int64), ("rate_index", np.int64), ("flow", np.float64)], align=True
)


def new_state(
    choices: Choices,
    tables: Tables,
    draft: Draft,
    choice_cost: FloatArray,
    rng: np.random.Generator,
) -> State:
    """Return the state that holds a draft.

    Args:
        choices: The candidate links, with their channels and rates.
        tables: The loads between those links.
        draft: A draft that keeps to the choices and to the sites' radios.
        choice_cost: Shape (ways, channels + 1): as `choice_costs` returns it.
        rng: The generator that seeds the state's own.
    """
    state = _empty_state(choices, tables, choice_cost, rng)
    draft = draft.with_flows(draft.flow_mbps, keep=choices.locked[choices.way_indices(draft)])
    ways, cables = choices.way_indices(draft), slice(len(choices.ways), None)
    direction = np.where(choices.ways.pairs[ways, 0] == draft.pairs[:, 0], 1.0, -1.0)
    fair_mbps = fair_rate_mbps(draft)

    proposed = state.proposed
    proposed.channel[ways] = choices.channel_indices(draft.channel)
    proposed.rate_index[ways] = choices.rules.rate_indices(draft.rate_mbps)
    proposed.flow[ways] = direction * draft.flow_mbps / fair_mbps
    proposed.channel[cables] = len(choices.numbers)
    proposed.flow[cables] = draft.cable_flow_mbps / fair_mbps
    if not initialize(state):
        raise AssertionError("the start does not keep to the sites' radios")
    return state


def _empty_state(
    choices: Choices, tables: Tables, choice_cost: FloatArray, rng: np.random.Generator
) -> State:
    """Return a state in which no link is built, and every link is touched."""
    ways, rules, network = choices.ways, choices.rules, choices.ways.network
    sites = np.array(ways.with_cables().pairs, order="C")
    links, rates = len(sites), len(rules.rate_mbps)
    channels = len(choices.numbers) + (1 if len(network.cables) else 0)
    interfaces = len(choices.radios) + 1

    top_rate_index = _padded(choices.top_rate_index, (links, channels), NONE)
    top_rate_index[len(ways) :, -1] = rates - 1
    scans = scan_effects(rules, ways, choices.numbers)
    if len(scans):
        scans = _padded(scans, (links, rates, channels), np.ones((), scans.dtype)).view(np.recarray)
    padded_cost = _padded(choice_cost[:, :-1], (links, channels + 1), 0.0)
    padded_cost[: len(ways), -1] = choice_cost[:, -1]
    pair = np.unique(np.sort(ways.pairs, axis=1), axis=0, return_inverse=True)[1].ravel()
    routes = route_graph_of(network, sites)
    unbuilt = np.array([(NONE, rates - 1, 0.0)] * links, _LINK_RECORD).view(np.recarray)
    return State(
        sites=sites,
        interfaces=_padded(choices.interfaces, (links, 2), interfaces - 1),
        pair=np.append(pair, np.arange(len(ways), links)),
        first=routes.first,
        incident=routes.incident,
        is_gateway=network.is_gateway.copy(),
        radios=np.append(choices.radios, 1),
        dishes=np.append(choices.dishes, False),
        locked=_padded(choices.locked, (links,), True),
        top_rate_index=top_rate_index,
        may_slow=rules.may_slow,
        time_per_flow=_time_per_flow(choices),
        power=_padded(tables.power, (links, rates), 1.0),
        sensitivity=_padded(tables.sensitivity, (links, rates), 1.0),
        scans=scans,
        choice_cost=padded_cost,
        routes=routes,
        max_hops=network.max_hops or 0,
        contention=_empty_contention(choices, tables, links, channels),
        current=unbuilt.copy(),
        flow=np.zeros(links),
        proposed=unbuilt.copy(),
        previous=unbuilt.copy(),
        touched=np.arange(links),
        is_touched=np.zeros(links, dtype=np.bool_),
        path=np.zeros(len(network.nodes), dtype=np.int64),
        links_on=np.zeros((interfaces, channels), dtype=np.int64),
        channels_at=np.zeros(interfaces, dtype=np.int64),
        links_of_pair=np.zeros(links, dtype=np.int64),
        counts=new_counters(touched=links, violations=0),
        totals=new_records(1, "choice_cost", "time", dtype=np.float64)[0],
        rng=new_rng(rng),
    )


def _padded(values: NDArray[Any], shape: tuple[int, ...], filling: Any) -> NDArray[Any]:
    """Return an array of a larger shape that begins with `values` along every axis."""
    whole = np.full(shape, filling, dtype=values.dtype)
    whole[tuple(map(slice, values.shape))] = values
    return whole


def _time_per_flow(choices: Choices) -> FloatArray:
    """Return the share of the time that 1 Mbit/s takes, by link and rate, with the cables last."""
    ways, rules = choices.ways, choices.rules
    airtime = ways.airtime.clip(max=rules.physics.radio.airtime)
    capacity_mbps = rules.capacity_mbps * airtime[:, None]
    on_radios = np.where(choices.allowed.any(axis=2), 1 / capacity_mbps, np.inf)
    on_cables = np.outer(1 / ways.network.cable_mbps, np.ones(len(rules.rate_mbps)))
    return np.array(np.vstack([on_radios, on_cables]), order="C")


def _empty_contention(choices: Choices, tables: Tables, links: int, channels: int) -> Contention:
    """Return the contention of a state in which no link sends."""
    numbers, radio = choices.numbers, choices.rules.physics.radio
    leak = np.eye(channels)
    leak[: len(numbers), : len(numbers)] = radio.leak(numbers[:, None], numbers)
    return Contention(
        load=tables.load,
        leaked=tables.leaked,
        leak=leak,
        near=np.array(np.argsort(-leak, axis=1, kind="stable"), order="C"),
        near_count=np.count_nonzero(leak, axis=1),
        cell=choices.ways.with_cables().cell.copy(),
        members=np.zeros((channels, links), dtype=np.int64),
        size=np.zeros(channels, dtype=np.int64),
        channel=np.zeros(links, dtype=np.int64),
        power=np.ones(links),
        sensitivity=np.ones(links),
        time=np.zeros(links),
        airtime=np.zeros(links),
        inverse_free=np.ones(links),
        tolerated=np.zeros(links),
        weakest_intolerable=np.ones(links),
        intolerable=np.zeros((links, links), dtype=np.bool_),
        counters=new_counters(work=0, intolerable=0),
    )
