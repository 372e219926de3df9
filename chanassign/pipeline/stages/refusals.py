"""Explain why some candidate links, or the routes over them, allow no plan."""

import numpy as np

from chanassign.base.arrays import IntArray
from chanassign.base.errors import InputError, NoPlanError, counted, listed
from chanassign.hooks.stage import Stage
from chanassign.model.flow.fair_rate import (
    clusters,
    served_sources,
)
from chanassign.model.flow.hops import too_far
from chanassign.model.links.ways import Ways
from chanassign.model.network.channel_rules import pinned_pairs
from chanassign.model.network.network import interfaces_of
from chanassign.pipeline.diagnostics.unreachable import left_out
from chanassign.pipeline.stages.candidates import Candidates


def check_pins_are_near(offer: Candidates) -> None:
    """Raise `NoPlanError` if pinned links connect a site with demand beyond the limit on hops."""
    network, pinned = offer.ways.network, pinned_pairs(offer.ways.network)
    if network.max_hops is None or not len(pinned):
        return
    far = too_far(network, offer.queries.ways(network, offer.offered).pairs)
    group = clusters(network, pinned)
    beyond = np.isin(group[pinned[:, 0]], group[far & (network.demand_weights > 0)])
    if beyond.any():
        raise NoPlanError(
            f"no plan was found that has these pinned links within "
            f"{counted(network.max_hops, 'hop')}: {listed(network.link_names(pinned[beyond]))}. "
            "Remove those pins, or raise --max-hops"
        )


def check_hops(routing: Stage, chosen: Ways) -> None:
    """Raise `InputError` if the routes leave a site with demand beyond the limit on hops.

    A relay that carries no traffic may be further away.
    """
    network = chosen.network
    if network.max_hops and network.demand_weights[too_far(network, chosen.pairs)].any():
        raise InputError(
            f"the routing {routing.record.name!r} leaves sites more than "
            f"{counted(network.max_hops, 'hop')} from a gateway. "
            "Use --routing fast, which respects the limit"
        )


def nothing_served(offer: Candidates) -> NoPlanError:
    """Return the error for candidates that connect no site with demand to a gateway."""
    reason = "no plan exists over these candidate links: none joins a site to a gateway"
    queries, network = offer.queries, offer.ways.network
    if not any(query.out_of_reach for query in queries.asked):
        return NoPlanError(reason)
    if len(offer.offered) and not queries.has_signal(offer.offered).any():
        return NoPlanError(f"{reason}: the antenna or the path gives no signal on any")
    return NoPlanError(
        f"{reason}. {left_out(queries.physics, network.is_gateway, offer.offered)[0]}"
    )


def check_radios_suffice(ways: Ways, installed: IntArray) -> None:
    """Raise `NoPlanError` if the sites have too few radios for any choice of links.

    Each served site needs one link toward a gateway, and each link needs a radio at both ends. If
    there are fewer radios than that, widening the candidates cannot help.

    `installed` has the number of radios at each site. `ways.network` may have fewer, because a site
    can use only as many dishes as there are channels.
    """
    network = ways.network
    if len(interfaces_of(network).sector_rows) or network.cables:  # These need none of the radios.
        return
    served = served_sources(network, ways.pairs)
    # A relay needs a link of its own, which takes two radios from the total.
    relays = ~served & ~network.is_gateway
    radios = int(network.radios[~relays].sum() + (network.radios[relays] - 2).clip(0).sum())
    if radios < 2 * served.sum():
        if len(short := np.flatnonzero(network.radios < installed)):
            raise NoPlanError(
                "no plan exists on so few channels: each dish of a site needs a channel of its "
                f"own, which allows too few links at {listed(network.ids[n] for n in short)}"
            )
        single = [network.ids[n] for n in np.flatnonzero(served & (network.radios == 1))]
        names = listed(network.ids[n] for n in np.flatnonzero(relays))
        spare = f", with all but two at each relay ({names})" if names else ""
        raise NoPlanError(
            f"no plan exists with a radio for each link: {counted(int(served.sum()), 'source')} "
            f"need {2 * served.sum():,} radios between them and the gateways, and have "
            f"{radios:,}{spare}. With one radio, these sites cannot relay: {listed(single)}."
            " With -m joint-shared, an omni or an array serves many links from one radio."
        )


def with_dishes_named(error: NoPlanError, offer: Candidates, installed: IntArray) -> NoPlanError:
    """Add to an error the sites that have more `installed` dishes than there are channels."""
    physics, network = offer.queries.physics, offer.ways.network
    short = ~physics.serves_many & (network.radios < installed)
    if not short.any():
        return error
    names = listed(network.ids[site] for site in np.flatnonzero(short))
    return NoPlanError(
        f"{str(error).removesuffix('.')}. Each dish of a site needs a channel of its own, so only "
        f"{physics.radio.usable_channels} of the radios count at {names}"
    )
