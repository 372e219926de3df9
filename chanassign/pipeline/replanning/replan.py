"""Plan again for a network that has changed, keeping what is installed."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress

import attrs
import numpy as np

from chanassign.base.arrays import adds_to, pair_places, unique_pairs
from chanassign.base.errors import InputError, NoPlanError, listed
from chanassign.hooks.checks.physics import PHYSICAL_STAGES
from chanassign.hooks.protocols import RefineProblem, Routes, RoutingProblem
from chanassign.hooks.protocols.routing import routes_over
from chanassign.hooks.recipe import recipe_of, with_site_antennas
from chanassign.hooks.registry import PluginPaths, Registry, load_registry
from chanassign.hooks.stage import FALLBACK, SCHEDULING, SITE_ANTENNA, build_stage, rebuild_stage
from chanassign.model.flow.fair_rate import joined_sites, served_demand
from chanassign.model.links.draft import Draft, ways_of
from chanassign.model.links.plan import Plan, search_folders
from chanassign.model.network.network import Network
from chanassign.options import RadioOptions
from chanassign.pipeline.diagnostics.antenna_roles import naming_presumed_dishes
from chanassign.pipeline.diagnostics.notices import not_carried_over
from chanassign.pipeline.diagnostics.scans import under_scans
from chanassign.pipeline.replanning.installed import (
    as_installed,
    differences,
    is_unchanged,
    surviving,
)
from chanassign.pipeline.session import Session
from chanassign.pipeline.stages.assembly import assemble
from chanassign.pipeline.stages.candidates import still_offered
from chanassign.pipeline.stages.drafting import RoutedDraft, route_and_draft
from chanassign.pipeline.stages.hardware import with_gateway, without_other_bands
from chanassign.pipeline.stages.link_queries import LinkQueries
from chanassign.pipeline.stages.radio_setup import with_options
from chanassign.pipeline.stages.refining import checked_refinement
from chanassign.pipeline.stages.route_cache import route_key
from chanassign.pipeline.stages.scheduling import schedule_draft
from chanassign.verification import physics_of, verify
from chanassign.verification.measuring import Readings


def replan(
    old: Plan,
    network: Network,
    *,
    seed: int | None = None,
    time_limit_s: float | None = None,
    plugins: PluginPaths = (),
    require_all: bool = False,
    propagation: object = None,
    channels: str | Iterable[int] | None = None,
    retune_only: bool = False,
    max_hops: int | None = None,
) -> Plan:
    """Plan `network` with the strategies and radio of `old`, changing as little as possible.

    Sites are matched by id. One that is in both keeps the hardware, bearing, ground and kept
    columns that it has in `old`, unless `network` gives others. Demand is always as `network` has
    it. If `network` has no gateway, links or sectors, those of `old` stay. So does
    the scan of each site that has no new one.

    `propagation` replaces the old plan's, as for `plan`: give it after a survey, or when the files
    that it reads have changed. `channels` replaces its band. With `retune_only`, no link is added
    or removed. The old plan's requirements and measures stay, unless `max_hops` gives another
    limit. Of the refiners, only the method's `fit` runs. A scheduled plan is scheduled again.
    """
    optional = [record.stage for record in old.stages if record.stage in (FALLBACK, SCHEDULING)]
    registry = load_registry(plugins)
    recipe = recipe_of(old, (*PHYSICAL_STAGES, "topology", "routing", "fit", *optional), registry)
    _check(old, plugins, new_world=propagation is not None)
    network, radio = with_gateway(as_installed(network, old)), old.radio
    limits = (max_hops, network.max_hops, old.network.max_hops)
    network = attrs.evolve(network, max_hops=next((n for n in limits if n is not None), None))
    if channels is not None:
        radio = with_options(radio, RadioOptions(channels=channels), registry)
    network = without_other_bands(network, radio)
    installed = surviving(old, network)
    choices = {"propagation": propagation} | (_as_built(installed) if retune_only else {})
    stages = (
        each
        if (choice := choices.get(each.record.stage)) is None
        else build_stage(each.record.stage, choice, registry)
        for each in recipe.stages
        if not (retune_only and each.record.stage == FALLBACK)
    )
    recipe = attrs.evolve(recipe, stages=tuple(stages))
    asked_anew = propagation is not None or radio != old.radio or (require_all and old.unreachable)
    if is_unchanged(network, old) and not asked_anew:
        return old
    news = differences(network, old.network)
    if (
        Counter(network.scans) - Counter(old.network.scans)
        and old.radio.band
        and propagation is None
    ):
        news.append(under_scans(old, network.scans, physics_of(old, registry)))
    network = attrs.evolve(network, notices=(*network.notices, *news))
    recipe = with_site_antennas(recipe, network, registry, old.stages)
    session = Session(
        seed=old.seed if seed is None else seed,
        time_limit_s=time_limit_s,
        require_all=require_all or old.require_all,
        shares=old.shares_channels,
    )
    with session.catching_interrupt(), naming_presumed_dishes(recipe, network):
        new = _follow(old, route_and_draft(network, recipe, radio, session, {}), session)
    if retune_only and len(
        lost := installed.pairs[pair_places(installed.pairs, network.pairs(new.links)) < 0]
    ):
        raise NoPlanError(
            f"no plan was found that only retunes: {listed(network.link_names(lost))} cannot stay. "
            "Let the replan change links too"
        )
    ran = {each.stage: each for each in new.stages if each.stage not in ("topology", "routing")}
    kept = (ran.get(each.stage, each) for each in old.stages if each.stage != SITE_ANTENNA)
    new = attrs.evolve(new, stages=(*kept, *(r for r in new.stages if r.stage == SITE_ANTENNA)))
    return _measured_as(old, new, registry)


def _measured_as(old: Plan, new: Plan, registry: Registry) -> Plan:
    """Take the old plan's measures again, and name any that cannot be."""
    measures = []
    for record in old.measured_by:
        with suppress(InputError):
            measures.append(rebuild_stage(record, registry, search_folders(old)))
    if measures:
        new = Readings.of(measures, new, physics_of(new, registry)).added_to(new)
    if lost := [name for name in old.measures if name not in new.measures]:
        notice = f"The old plan's measures are not carried over: {listed(lost)}."
        return attrs.evolve(new, notices=(*new.notices, notice))
    return new


def _as_built(installed: Draft) -> dict[str, object]:
    """Return a topology that offers only the installed links, and a routing that keeps them."""
    ways = ways_of(installed)

    def route(problem: RoutingProblem) -> Routes:
        return routes_over(ways[pair_places(problem.candidates, ways.pairs)], keep_all=True)

    return {"topology": lambda _: ways.pairs, "routing": route}


def _check(old: Plan, plugins: PluginPaths, *, new_world: bool) -> None:
    """Refuse an old plan with faults, unless they come from data that are now replaced."""
    faults = verify(old, plugins=plugins).faults
    new_data = any(fault.kind == "files" for fault in faults)
    if faults and not (new_data and new_world):
        advice = ". To replan with the new data, give --propagation" * new_data
        shown = listed(faults[:1] if new_data else faults, 3)
        raise InputError(f"the old plan does not pass verification: {shown}{advice}")


def _follow(old: Plan, start: RoutedDraft, session: Session) -> Plan:
    """Have the method's `fit` stay as close to the old plan as it can."""
    recipe, routed, network = start.recipe, start.routed, start.physics.network
    installed, candidates = surviving(old, network), routed.candidates
    queries, bare = LinkQueries(start.physics), route_key(network, recipe, session.seed)[0]
    for topology in () if routed.keep_all else (recipe["topology"], *recipe.every(FALLBACK)):
        offered = still_offered(installed.pairs, topology, bare, queries)
        joined = joined_sites(network, routed.candidates)[offered].all(axis=1)
        candidates = unique_pairs(np.vstack([candidates, offered[joined]]))
    with session.stage("fit", 0.5 if recipe.schedules else 0.9) as context:
        problem = RefineProblem(
            draft=attrs.evolve(start.draft, shared=old.shares_channels),
            candidates=candidates,
            physics=start.physics,
            keep_all=routed.keep_all,
            installed=installed,
            earlier={each.name: each.parameters for each in old.stages if each.stage == "refine"},
            scheduled=recipe.schedules,
            context=context,
        )
        draft = checked_refinement(recipe["fit"], problem, start.unreachable, real_channels=True)
        for notice in not_carried_over(installed, draft):
            context.notice(notice)
    draft = schedule_draft(draft, start, session, installed.pairs)
    if adds_to(routed.candidates, draft.pairs):  # The routing's bound did not allow for those.
        used = unique_pairs(np.vstack([routed.candidates, draft.pairs]))
        rate = queries.ways(network, used).fair_rate_bound()
        bound = rate * served_demand(network, used)
        routed = attrs.evolve(routed, candidates=used, throughput_bound=bound)
    return assemble(draft, attrs.evolve(start, routed=routed), session)
