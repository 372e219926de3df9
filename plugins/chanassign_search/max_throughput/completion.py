"""Turn a set of links into a draft that serves every source and keeps to the sites' radios."""

import attrs
import numpy as np

from chanassign import Context, Draft, NoPlanError
from chanassign.toolkit import BoolArray, IntArray, clusters, served_sources
from chanassign_search.max_throughput.assignment import assign_channels
from chanassign_search.max_throughput.choices import Choices
from chanassign_search.max_throughput.relinking import relinked


def completed_draft(
    choices: Choices,
    chosen: BoolArray,
    preferred: IntArray,
    max_channels: int,
    context: Context,
    *,
    max_rate_index: IntArray | None = None,
    add_first: IntArray | None = None,
    relink: bool = False,
) -> Draft:
    """Build some links, and any others that the sites or the pins need, and give them channels.

    Args:
        choices: The candidate links, with their channels and rates.
        chosen: Shape (ways,): the links to build.
        preferred: Shape (ways,): the index of the channel that each link should have, or −1.
        max_channels: The most channels that may be used.
        context: The source of randomness and of stop requests.
        max_rate_index: Shape (ways,): each link runs at its best rate up to this one.
        add_first: The indices of the links to try first when more are needed.
        relink: Whether links may be replaced if no channels fit them.

    Returns:
        A draft whose flows are those that the links would carry if they never took turns.

    Raises:
        NoPlanError: No channels fit the links, or their routes break the limit on hops.
    """
    chosen = _with_required_links(choices, chosen, add_first)
    draft = None
    assigned = assign_channels(choices[chosen], preferred[chosen], max_channels, context)
    if assigned is not None:
        channel_index = np.full(len(chosen), -1)
        channel_index[chosen] = assigned
        draft = _with_flows(choices, channel_index, max_rate_index)
    if draft is None and relink:
        channel_index = relinked(choices, chosen, preferred, max_channels, context)
        draft = _with_flows(choices, channel_index, max_rate_index)
    if draft is None:
        hop_limit = " and the limit on hops" if choices.ways.network.max_hops else ""
        raise NoPlanError(
            "no plan was found that fits the routed links on the allowed channels, within the "
            "sites' radios" + hop_limit
        )
    return draft


def _with_flows(
    choices: Choices, channel_index: IntArray, max_rate_index: IntArray | None
) -> Draft | None:
    """Return a draft of the links that have a channel, or `None` if they break the hop limit."""
    built = channel_index >= 0
    allowed = choices.allowed[np.arange(len(built)), :, channel_index]  # By link and rate.
    rates = np.arange(allowed.shape[1])
    capped = allowed if max_rate_index is None else allowed & (rates <= max_rate_index[:, None])
    highest_capped, lowest_allowed = (capped * (rates + 1)).argmax(axis=1), allowed.argmax(axis=1)
    rate_index = np.where(capped.any(axis=1), highest_capped, lowest_allowed)

    ways = attrs.evolve(choices.ways, capacity=choices.rules.capacity_mbps[rate_index])
    flow_mbps = np.zeros(len(built))
    fair_mbps, flow_mbps[built] = ways[built].fair_flow()
    return choices.draft(channel_index, rate_index, flow_mbps) if fair_mbps else None


def _with_required_links(
    choices: Choices, chosen: BoolArray, add_first: IntArray | None
) -> BoolArray:
    """Add a link for each locked pair, and then join each cluster of sites that has no gateway.

    The links in `add_first` are tried first, and shorter links before longer ones.
    """
    ways, network, chosen = choices.ways, choices.ways.network, chosen.copy()
    is_favored = np.isin(np.arange(len(ways)), [] if add_first is None else add_first)
    order = np.lexsort((network.lengths_m(ways.pairs), ~is_favored))

    joined_pairs = {frozenset(pair) for pair in ways.pairs[chosen].tolist()}
    for way in order[choices.locked[order]]:
        pair = frozenset(ways.pairs[way].tolist())
        if pair not in joined_pairs:
            chosen[way] = True
            joined_pairs.add(pair)

    sources, pairs = served_sources(network, ways.pairs), ways.pairs[order]
    while (sources & ~served_sources(network, ways.pairs[chosen])).any():
        cluster = clusters(network, ways.pairs[chosen])
        has_gateway = np.isin(cluster, cluster[network.is_gateway])[pairs]
        crosses = has_gateway[:, 0] != has_gateway[:, 1]
        if (crosses & is_favored[order]).any():
            crosses &= is_favored[order]
        outer_cluster = cluster[pairs[crosses][~has_gateway[crosses]]]
        first_of_cluster = np.unique(outer_cluster, return_index=True)[1]
        chosen[order[crosses][first_of_cluster]] = True
    return chosen
