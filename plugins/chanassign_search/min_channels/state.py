"""The state of the joint search, as its kernels see it. `loading` builds it from a draft."""

from typing import NamedTuple

from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel
from chanassign_search.min_channels.channel_state import ChannelState
from chanassign_search.min_channels.detours import Detour
from chanassign_search.min_channels.proposal import Proposal
from chanassign_search.routing.flows import FLOW_TOLERANCE
from chanassign_search.routing.lengths import RouteGraph
from chanassign_standard.kernels.by_reference import by_reference


@by_reference
class SearchState(NamedTuple):
    """Everything that the search changes, and the costs and limits that guide it.

    Attributes:
        channels: Each link's channel and rate, and the interference between links.
        detour: The flow on each link, with a log by which a move's changes to it are undone.
        proposal: The changes of the move that is being tried.
        capacity: Shape (rates,): the capacity at each rate, in the units of the flows.
        usable: Shape (links, rates): whether some channel allows the link at that rate.
        lowest_rate_index: Shape (links,): the lowest rate at which each link may run.
        presence_cost: Shape (links, rates): the cost of having the link in the plan at that rate.
        hop_cost: Shape (links,): the cost of each unit of flow over the link.
        routes: The graph in which the hops of a route are counted.
        max_hops: The most hops of any route that a move creates.
        rotation_count: Shape (sites,): how many bearings each site may choose from. It is `None`
            if no array may rotate, and that move is then not compiled.
    """

    channels: ChannelState
    detour: Detour
    proposal: Proposal
    capacity: FloatArray
    usable: BoolArray
    lowest_rate_index: IntArray
    presence_cost: FloatArray
    hop_cost: FloatArray
    routes: RouteGraph
    max_hops: int
    rotation_count: IntArray | None


@kernel(inline=True)
def is_cable(state: SearchState, link: int) -> bool:
    """Return whether a link of the flow graph is a cable. Cables come last, with no channel."""
    return link >= len(state.channels.channel)


@kernel(inline=True)
def rate_index_for_flow(state: SearchState, link: int) -> int:
    """Return the lowest rate that a link may use and that carries its flow, or else the top one."""
    flow = abs(state.detour.flows.flow[link])
    rate_index = state.lowest_rate_index[link]
    while rate_index < len(state.capacity) - 1 and (
        flow > state.capacity[rate_index] + FLOW_TOLERANCE or not state.usable[link, rate_index]
    ):
        rate_index += 1
    return int(rate_index)
