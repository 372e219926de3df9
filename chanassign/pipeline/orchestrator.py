"""Network → candidates → routes → loads → channels → refiners → schedule → a verified plan."""

import attrs

from chanassign.base.context import collected_notices
from chanassign.base.errors import InputError
from chanassign.hooks.protocols import ColoringProblem, RefineProblem
from chanassign.hooks.recipe import Recipe, resolve, with_site_antennas
from chanassign.hooks.registry import Registry, load_registry
from chanassign.model.links.plan import Plan
from chanassign.model.network.channel_rules import has_rules
from chanassign.model.network.network import Network
from chanassign.model.network.radio import Radio
from chanassign.options import (
    RadioOptions,
    Requirements,
    RunOptions,
    StageOptions,
    takes,
    values_of,
)
from chanassign.pipeline.diagnostics.antenna_roles import naming_presumed_dishes
from chanassign.pipeline.diagnostics.notices import fitting_changes
from chanassign.pipeline.session import Session
from chanassign.pipeline.stages.assembly import assemble
from chanassign.pipeline.stages.coloring import build_coloring_problem, color_draft
from chanassign.pipeline.stages.drafting import route_and_draft
from chanassign.pipeline.stages.hardware import with_gateway
from chanassign.pipeline.stages.radio_setup import tuned_radio
from chanassign.pipeline.stages.refining import checked_refinement
from chanassign.pipeline.stages.route_cache import RouteCache
from chanassign.pipeline.stages.scheduling import schedule_draft
from chanassign.verification import physics_of
from chanassign.verification.measuring import Readings, build_measures

DEFAULT_METHOD = "joint"


@attrs.frozen(slots=False)
class PlanOptions(Requirements, RunOptions, RadioOptions, StageOptions):
    """The arguments of `plan`."""

    network: Network
    method: str = DEFAULT_METHOD


@takes(PlanOptions)
def plan(options: PlanOptions) -> Plan:
    """Plan channels for a network, and verify the result.

    `method` is a spec such as `lab-ca` or `joint:refine.effort=3`. Each stage's argument is a spec,
    an object that meets the stage's protocol, or a plain function in place of its one method;
    `radio` may be a `Radio`. At the time limit, or at Ctrl-C, searches return their best so far.
    A measure that fails leaves a notice.

    Raises:
        InputError: A name or a value is not usable.
        NoPlanError: No plan exists, or none was found.
        StrategyError: A strategy raised, or returned something invalid.
    """
    registry = load_registry(options.plugins)
    measures = build_measures(options.measures, registry)
    network, recipe, radio, session = prepared(options, registry)
    with session.catching_interrupt():
        made = run(network, recipe, radio, session, {})
    return (
        Readings.of(measures, made, physics_of(made, registry)).added_to(made) if measures else made
    )


@takes(PlanOptions)
def coloring_problem(options: PlanOptions) -> ColoringProblem:
    """Return what a method would ask its coloring, with no coloring run."""
    network, recipe, radio, session = prepared(options, load_registry(options.plugins))
    session.shares = recipe.shares
    problem = build_coloring_problem(
        route_and_draft(with_gateway(network), recipe, radio, session, {})
    )[0]
    with session.stage("coloring") as context:
        return attrs.evolve(problem, context=context)


def prepared(options: PlanOptions, registry: Registry) -> tuple[Network, Recipe, Radio, Session]:
    """Build the strategies and the radio. What they say joins the input's notices."""
    if not isinstance(network := options.network, Network):
        raise InputError(f"expected a Network, not {network!r:.60}: use read_network() first")
    recipe = resolve(options.method, values_of(StageOptions, options), registry)
    with collected_notices() as notices:
        radio = tuned_radio(recipe["radio"], options, registry)
    if notices:
        network = attrs.evolve(network, notices=tuple(dict.fromkeys([*network.notices, *notices])))
    if options.max_hops is not None:
        network = attrs.evolve(network, max_hops=options.max_hops)
    session = Session(
        seed=options.seed, time_limit_s=options.time_limit_s, require_all=options.require_all
    )
    return network, with_site_antennas(recipe, network, registry), radio, session


def run(
    network: Network, recipe: Recipe, radio: Radio, session: Session, cache: RouteCache
) -> Plan:
    """Take a network down the stages, once."""
    with naming_presumed_dishes(recipe, network):
        return _run_stages(network, recipe, radio, session, cache)


def _run_stages(
    network: Network, recipe: Recipe, radio: Radio, session: Session, cache: RouteCache
) -> Plan:
    session.shares = recipe.shares
    start = route_and_draft(with_gateway(network), recipe, radio, session, cache)
    refiners = start.recipe.refiners(rules=has_rules(network, radio))
    later_stages = len(refiners) + recipe.schedules
    colored = color_draft(start, session, share=0.4 if later_stages else 0.9)
    draft = colored.draft
    for done, (refiner, real_channels) in enumerate(refiners):
        with session.stage(refiner.record.stage, 0.9 / (later_stages - done)) as context:
            problem = RefineProblem(
                draft=draft,
                candidates=start.routed.candidates,
                physics=start.physics,
                keep_all=start.routed.keep_all,
                earlier={each.record.name: each.record.parameters for each, _ in refiners[:done]},
                scheduled=recipe.schedules,
                context=context,
            )
            draft = checked_refinement(refiner, problem, start.unreachable, real_channels)
            session.reworked |= real_channels and any(fitting_changes(problem, draft))
    return assemble(schedule_draft(draft, start, session), start, session, colored)
