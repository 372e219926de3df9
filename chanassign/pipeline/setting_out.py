"""The start of a plan, new or replanned: its world, its routes, and a first draft."""

import attrs
import numpy as np

from chanassign.hooks.checks.physics import build_physics
from chanassign.hooks.recipe import Recipe
from chanassign.model.draft import Draft
from chanassign.model.errors import NoPlanError
from chanassign.model.flow import joined_sites
from chanassign.model.network import Network
from chanassign.model.physics import Physics
from chanassign.model.radio import Radio
from chanassign.model.reach import best_rates_mbps
from chanassign.model.ways import Ways
from chanassign.pipeline.candidates import no_signal
from chanassign.pipeline.routes import RouteCache, Routed, route
from chanassign.pipeline.routing import with_radios_for
from chanassign.pipeline.session import Session
from chanassign.pipeline.unreachable import left_out


@attrs.frozen(kw_only=True, eq=False)
class Start:
    """The recipe with its files' hashes, the physics, and the routes on a channel for each cell."""

    recipe: Recipe
    physics: Physics
    routed: Routed
    draft: Draft


def set_out(
    network: Network, recipe: Recipe, radio: Radio, session: Session, cache: RouteCache
) -> Start:
    """Read any data files, stand the sites on their ground, and route."""
    network = session.take_notices(network)
    with session.reading() as context:
        recipe = recipe.with_files(network, context)
    physics = _on_the_ground(build_physics(recipe, radio, network, session.seed))
    routed = route(physics.network, recipe, physics, session, cache)
    if routed.unreachable:
        lost = left_out(physics, joined_sites(network, routed.pairs), routed.offered)
        if session.require_all:
            raise NoPlanError(f"no plan was found that serves every site. {lost}")
        session.journal.notices.append(lost)
    return Start(recipe=recipe, physics=physics, routed=routed, draft=_first_draft(routed, physics))


def _on_the_ground(physics: Physics) -> Physics:
    """Give each site with no `ground_m` of its own that of the propagation model's terrain."""
    if physics.terrain_m is None:
        return physics
    network = physics.network
    ground_m = physics.terrain_m(network, network.positions_m)[0].round(2).tolist()
    nodes = [
        node
        if "ground_m" in node.given or np.isnan(height_m)
        else attrs.evolve(node, ground_m=height_m, given=set(node.given))
        for node, height_m in zip(network.nodes, ground_m, strict=True)
    ]
    return attrs.evolve(physics, network=attrs.evolve(network, nodes=nodes))


def _first_draft(routed: Routed, physics: Physics) -> Draft:
    """Run each link at the best rate within the limits."""
    radio, ways = physics.radio, Ways.of(physics.network, routed.pairs, routed.sector)
    draft = Draft(
        network=with_radios_for(ways) if routed.keep_all else physics.network,
        pairs=ways.pairs,
        flow_mbps=np.zeros(len(ways)),
        rate_mbps=np.full(len(ways), radio.rate_mbps),
        channel=ways.cell + 1,
        sector=ways.sector,
    )
    links = draft.links(attrs.evolve(radio, band=()))
    if (dead := ~np.isfinite(physics.tx_power_mw(links))).any():
        raise no_signal(physics.network, draft.pairs[dead])  # With the elements of `keep_all`.
    best_mbps, top_mbps = best_rates_mbps(physics, links), radio.rate(radio.rate_mbps).capacity_mbps
    draft = attrs.evolve(draft, rate_mbps=np.where(best_mbps > 0, best_mbps, radio.rate_mbps))
    as_routed = np.allclose(radio.capacity_mbps(draft.rate_mbps), routed.capacity * top_mbps)
    flow_mbps = routed.flow * top_mbps if as_routed else draft.ways(radio).fair_flow()[1]
    return draft.with_flows(flow_mbps, keep=routed.keep_all)
