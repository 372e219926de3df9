"""One round of the joint search: the interface between the outer loops and the kernels."""

import attrs
import numpy as np

from chanassign import Context, Draft
from chanassign.toolkit import IntArray
from chanassign_search.constraints.search_space import SearchSpace
from chanassign_search.min_channels.annealing import anneal, place_links
from chanassign_search.min_channels.array_tables import weights_setting
from chanassign_search.min_channels.cells import leaders
from chanassign_search.min_channels.channel_state import NONE
from chanassign_search.min_channels.loading import load_draft
from chanassign_search.min_channels.replicas import Replicas
from chanassign_search.min_channels.rotations import with_bearings
from chanassign_search.min_channels.state import SearchState
from chanassign_search.routing.circulation import without_circulation

_TEMPERATURE = 0.26  # An overloaded link costs 1.
_MAX_LINKS_FOR_FOUR_REPLICAS = 400  # Larger plans gain more from two longer searches.


class Round:
    """A search on one pool of links and one sample of bearings, which starts from a draft.

    Args:
        space: What the search may change.
        draft: The start. Its flows must route all the traffic, but its links may be overloaded.
        numbers: The numbers of the channels to use.
        context: The source of randomness, the time limit and the cores.
        polishing: Whether a link costs more the longer it is. Otherwise it costs more the more
            links it conflicts with.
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
        self._space, self._numbers = space, numbers
        state, self._pool, self._bearing_deg, self._flow_unit_mbps = load_draft(
            space, draft, numbers, context.rng, polishing=polishing
        )
        count = 4 if len(draft.pairs) <= _MAX_LINKS_FOR_FOUR_REPLICAS else 2
        self._replicas = Replicas(state, _anneal_until_valid, _overloaded_count, count, context)

    @property
    def state(self) -> SearchState:
        """The state of the replica with the fewest overloaded links."""
        return self._replicas.best

    @property
    def valid(self) -> bool:
        """Whether no link is overloaded, according to the search's own tables."""
        return _overloaded_count(self.state) == 0

    @property
    def channel_count(self) -> int:
        """The number of channels that the search may still use."""
        return int(self.state.channels.counters.channels)

    def scale_hop_costs(self, factor: float) -> None:
        """Multiply the cost of every hop by a factor."""
        self.state.hop_cost[:] *= factor

    def search(self, work: float) -> int:
        """Make moves until the work is done or the state is valid, and return the work spent."""
        return self._replicas.run(work)

    def anneal(self, work: float, relative_temperature: float = 1.0) -> None:
        """Make moves in one replica until the work is done, even if the state is valid."""
        anneal(self.state, relative_temperature * _TEMPERATURE, int(work) + 1, until_valid=False)
        self._replicas.keep_only_best()

    def cost(self) -> float:
        """Return the objective without the penalties for interference."""
        state, channels = self.state, self.state.channels
        links = np.flatnonzero(channels.channel != NONE)
        rate_index = channels.rate_index[links]
        choice_cost = channels.choice_cost[links, rate_index, channels.channel[links]]
        link_cost = choice_cost + state.presence_cost[links, rate_index]
        flow = state.detour.flows.flow[: len(self._pool)]
        return float(link_cost.sum() + state.hop_cost @ np.abs(flow))

    def drop_channel(self) -> None:
        """Give up the channel with the fewest links, and put each of them on its cheapest other."""
        channels = self.state.channels
        dropped = int(channels.size[: self.channel_count].argmin())
        last = self.channel_count - 1
        channels.counters.channels = last
        # The links of the last channel take over the dropped one, which leaves no gap.
        links = np.flatnonzero(np.isin(channels.channel, (dropped, last)))
        preferred = np.where(channels.channel[links] == dropped, NONE, dropped)
        place_links(self.state, links, preferred)
        self._replicas.keep_only_best()

    def draft(self) -> Draft:
        """Return the current state as a draft, whether or not it is valid."""
        channels, flows, pool = self.state.channels, self.state.detour.flows, self._pool
        rotation, arrays = channels.loads.rotation, channels.loads.arrays
        is_open = channels.channel != NONE
        bearing_deg = self._bearing_deg[np.arange(len(rotation)), rotation]
        network = with_bearings(pool.network, bearing_deg, rotation > 0)
        flow = without_circulation(flows.ends, flows.flow, int(network.is_gateway.argmax()))
        settings = {} if arrays is None else weights_setting(arrays, is_open)
        return self._space.draft(
            attrs.evolve(pool[is_open], network=network),
            rate_mbps=self._space.rate_mbps[channels.rate_index[is_open]],
            channel=self._numbers[channels.channel[leaders(pool.cell)[is_open]]],
            flow_mbps=flow[: len(pool)][is_open] * self._flow_unit_mbps,
            **settings,
        )


def _anneal_until_valid(state: SearchState, work: int) -> int:
    return anneal(state, _TEMPERATURE, work, until_valid=True)


def _overloaded_count(state: SearchState) -> int:
    return int(state.channels.counters.overloaded)
