"""One round of the search: a pool of links with its tables, loaded with a draft."""

import attrs
import numpy as np

from chanassign import Context, Draft, Ways
from chanassign.toolkit import FloatArray, IntArray
from chanassign_search.constraints.search_space import (
    LinkCosts,
    SearchSpace,
    fair_rate_mbps,
    ways_of,
)
from chanassign_search.min_channels import annealing
from chanassign_search.min_channels.array_tables import take_weights, weights_setting
from chanassign_search.min_channels.cells import fold_costs, leaders, shares_of_airtime
from chanassign_search.min_channels.channel_state import NONE, SOFT, new_channel_state
from chanassign_search.min_channels.detours import new_detour
from chanassign_search.min_channels.moves import Search, new_move
from chanassign_search.min_channels.pool import unused_links
from chanassign_search.min_channels.prices import hop_prices, length_prices, most_hops
from chanassign_search.min_channels.replicas import Replicas
from chanassign_search.min_channels.rotations import turned
from chanassign_search.min_channels.scans import (
    merged_over_cells,
    scan_effects,
    without_busy_channels,
)
from chanassign_search.min_channels.tables import new_loads
from chanassign_search.routing.circulation import without_circulation
from chanassign_search.routing.demand import least_weight
from chanassign_search.routing.flows import Flows, new_flows
from chanassign_search.routing.lengths import RouteGraph, new_route_graph, route_graph_of
from chanassign_standard.kernels.rng import new_rng

_MOST_LINKS_FOR_FOUR_REPLICAS = 400  # Larger plans gain more from two long searches.
_LINKS_OF_USUAL_SOFTNESS = 250  # With more, many small loads matter more than a few conflicts.
_TEMPERATURE = 0.26  # Where an overloaded link costs 1.
_BIAS = 1.2  # The price of a link with the usual number of conflicts. Those with fewer cost less.


class Round:
    """A draft in the search's arrays. Its flows must be whole; its channels may interfere.

    A link costs more the more others it conflicts with, or if `polishing`, the longer it is.
    """

    def __init__(
        self,
        space: SearchSpace,
        draft: Draft,
        numbers: IntArray,
        context: Context,
        *,
        polishing: bool = False,
    ) -> None:
        self._scope, self._numbers, self._context = space, numbers, context
        self._unit_mbps = fair_rate_mbps(draft) * least_weight(draft.network)
        used, unused = len(draft.pairs), unused_links(space, draft, context.rng)
        sector = np.append(ways_of(draft).sector, np.full(len(unused), -1))
        self._ways = ways = Ways.of(draft.network, np.concatenate([draft.pairs, unused]), sector)
        rate_index = np.append(space.rate_indices(draft.rate_mbps), np.zeros(len(unused), np.int64))
        built, on_a_sector = space.built(draft), sector[:used] >= 0
        costs = without_busy_channels(
            space.link_costs(ways, numbers), built, draft.flow_mbps, on_a_sector
        )
        least_free = costs.free.min(
            axis=1, where=np.isfinite(costs.choice_cost).any(axis=1), initial=1
        )
        costs = fold_costs(costs, ways, rate_index)
        loads, self._bearing_deg = new_loads(space, ways, rate_index, context.rng)

        if loads.arrays is not None:
            take_weights(loads.arrays, draft)

        capacity = space.capacity_mbps / self._unit_mbps
        shares = shares_of_airtime(attrs.evolve(built, free=least_free[:used]), draft.flow_mbps)
        most = costs.max_capacity(capacity)
        most[:used] = np.where(on_a_sector, shares / self._unit_mbps, most[:used])
        flows = _flows(ways, most, costs, draft, self._unit_mbps)
        leak = space.physics.radio.leak(numbers[:, None], numbers)
        rng = new_rng(context.rng)
        scans = merged_over_cells(scan_effects(space, ways, numbers), ways)
        channels = new_channel_state(loads, costs.choice_cost, scans, leak, rng)
        soft = SOFT * float(np.clip(used / _LINKS_OF_USUAL_SOFTNESS, 1, 6))
        state = Search(
            channels=channels._replace(capacity=capacity, flow=flows.flow, soft=soft),
            detour=new_detour(flows, rng),
            capacity=capacity,
            usable=costs.usable,
            lowest=np.minimum(costs.lowest_rate_index, costs.highest_rate_index).clip(0),
            price=np.zeros(costs.usable.shape),
            hop_price=hop_prices(ways, flows.flow[: len(ways)]) * space.prefers_short_routes,
            routes=_routes(ways, flows),
            most_hops=most_hops(
                draft, prefers_short_routes=space.prefers_short_routes, polishing=polishing
            ),
            move=new_move(len(ways)),
            turns=loads.offered if loads.offered.max() > 1 else None,
        )
        self._race = Replicas(
            state,
            _until_valid,
            _overloaded,
            4 if used <= _MOST_LINKS_FOR_FOUR_REPLICAS else 2,
            context,
        )
        place = {number: place for place, number in enumerate(numbers.tolist())}
        wanted = np.array([place.get(number, NONE) for number in draft.channel.tolist()])
        annealing.place(state, np.r_[:used, len(ways) : len(flows.flow)], wanted)
        if polishing:
            state.price[:] = length_prices(ways, used)[:, None] * space.prefers_short_routes
        elif (costs.removal_cost >= 0).all():  # Else any new link is dear enough.
            self._price_conflicts(used)
        state.price[:] -= costs.removal_cost[:, None]

    def _price_conflicts(self, used: int) -> None:
        price, channels = self.state.price, self.state.channels
        annealing.count_conflicts(channels, used, price)
        typical = price[np.arange(used), channels.rate_index[:used]].mean()
        price *= _BIAS / max(typical, 1.0)

    @property
    def state(self) -> Search:
        """The arrays of the replica that is furthest on."""
        return self._race.best

    @property
    def valid(self) -> bool:
        """Whether the tables say that no link is over its budget."""
        return not self.state.channels.counters.overloaded

    @property
    def channels(self) -> int:
        """The channels that the search may use."""
        return int(self.state.channels.counters.channels)

    def cheapen_hops(self, share: float) -> None:
        """Count only a share of their price."""
        self.state.hop_price[:] *= share

    def search(self, work: float) -> int:
        """Make moves until the work is done, or the draft is valid. Return the work spent."""
        return self._race.run(work)

    def anneal(self, work: float, heat: float = 1.0) -> None:
        """Make moves, whether or not the draft is valid, at a share of the usual temperature."""
        annealing.anneal(self.state, heat * _TEMPERATURE, int(work) + 1, False)
        self._race.regroup()

    def cost(self) -> float:
        """Return the draft's fees and prices, which leave out its interference."""
        state, channels, flow = self.state, self.state.channels, self.state.detour.flows.flow
        link = np.flatnonzero(channels.channel != NONE)
        rate_index, channel = channels.rate_index[link], channels.channel[link]
        cost = channels.choice_cost[link, rate_index, channel] + state.price[link, rate_index]
        return float(cost.sum() + state.hop_price @ np.abs(flow[: len(self._ways)]))

    def drop_channel(self) -> None:
        """Give up the channel with the fewest links."""
        channels = self.state.channels
        dropped = int(channels.size[: self.channels].argmin())
        channels.counters.channels = last = self.channels - 1  # Its links take the freed number.
        links = np.flatnonzero(np.isin(channels.channel, (dropped, last)))
        annealing.place(
            self.state, links, np.where(channels.channel[links] == dropped, NONE, dropped)
        )
        self._race.regroup()

    def draft(self) -> Draft:
        """Return the draft as it stands."""
        channels, flows = self.state.channels, self.state.detour.flows
        turn, arrays, chosen = channels.loads.turn, channels.loads.arrays, channels.channel != NONE
        network = turned(
            self._ways.network, self._bearing_deg[np.arange(len(turn)), turn], turn > 0
        )
        flow = without_circulation(flows.ends, flows.flow, int(network.is_gateway.argmax()))
        return self._scope.draft(
            attrs.evolve(self._ways[chosen], network=network),
            self._scope.rate_mbps[channels.rate_index[chosen]],
            self._numbers[channels.channel[leaders(self._ways.cell)[chosen]]],
            flow[: len(chosen)][chosen] * self._unit_mbps,
            **({} if arrays is None else weights_setting(arrays, chosen)),
        )


def _flows(ways: Ways, most: FloatArray, costs: LinkCosts, draft: Draft, unit_mbps: float) -> Flows:
    """The draft's links come first, and any cables last. Those never close, and have no channel."""
    cables = np.ones(len(ways.network.cables), dtype=np.bool_)
    most = np.append(most, ways.network.cable_mbps / unit_mbps)
    locked, sticky = np.append(costs.locked, cables), np.append(costs.removal_cost > 0, cables)
    flows = new_flows(ways.with_cables(), most, locked, sticky)
    flows.flow[: len(draft.pairs)] = draft.flow_mbps / unit_mbps
    flows.flow[len(ways) :] = draft.cable_flow_mbps / unit_mbps
    return flows


def _routes(ways: Ways, flows: Flows) -> RouteGraph:
    if ways.network.cables:
        return route_graph_of(ways.network, flows.sites)
    return new_route_graph(flows.ends, flows.first, flows.open_count, flows.incident)


def _until_valid(state: Search, work: int) -> int:
    return annealing.anneal(state, _TEMPERATURE, work, True)


def _overloaded(state: Search) -> int:
    return int(state.channels.counters.overloaded)
