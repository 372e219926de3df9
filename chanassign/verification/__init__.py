"""Check a plan from positions alone, in double precision, channel by channel."""

from collections.abc import Iterable, Iterator

import attrs

from chanassign.base.context import NOTICES, Context
from chanassign.base.errors import InputError, listed
from chanassign.hooks.checks.physics import PHYSICAL_STAGES, build_physics
from chanassign.hooks.recipe import Recipe, recipe_of, with_site_antennas
from chanassign.hooks.registry import PluginPaths, Registry, load_registry
from chanassign.hooks.stage import Stage
from chanassign.model.links.plan import Plan, draft_of
from chanassign.model.physics.physics import Physics
from chanassign.verification.decisions import Fault, decision_faults, shape_faults
from chanassign.verification.derived import derive
from chanassign.verification.figures import figure_faults
from chanassign.verification.measuring import Readings, build_measures
from chanassign.verification.rules import rule_faults


@attrs.frozen(kw_only=True)
class Verification:
    """What `verify` found. It is true when there is no fault.

    Attributes:
        sir_failures: Links that fall short of their required SIR. Under another interference
            model than `sir`, a valid plan can have some. `None` if the links cannot be measured.
        measures: The figures of the measures that were asked for. Only a valid plan is measured.
    """

    faults: tuple[Fault, ...]
    sir_failures: int | None
    measures: dict[str, float | None] = attrs.field(factory=dict, eq=False)

    def __bool__(self) -> bool:
        return not self.faults


def verify(
    plan: Plan, *, plugins: PluginPaths = (), measures: Iterable[object] = ()
) -> Verification:
    """Recompute a plan's powers, interference, flows and radio counts, and list every fault.

    Args:
        plan: From `plan` or `read_plan`.
        plugins: Paths of single-file plugins.
        measures: Specs, objects or functions, to take if it is valid. One that fails raises.
    """
    registry = load_registry(plugins)
    chosen, recipe = build_measures(measures, registry), _physical_recipe(plan, registry)
    changed = tuple(fault for stage in recipe.stages for fault in _file_faults(stage, plan))
    physics = build_physics(recipe, plan.radio, plan.network, plan.seed)
    result = verify_with(plan, physics)
    if changed or not result:
        return attrs.evolve(result, faults=changed + result.faults)
    readings = Readings.of(chosen, plan, physics)
    for failure in readings.failures:
        raise failure
    for notice in readings.notices:
        NOTICES.warning(notice)
    return attrs.evolve(result, measures=readings.figures)


def physics_of(plan: Plan, registry: Registry) -> Physics:
    """Return the physics under which a plan was made."""
    return build_physics(_physical_recipe(plan, registry), plan.radio, plan.network, plan.seed)


def verify_with(plan: Plan, physics: Physics) -> Verification:
    """Verify a plan whose physics is at hand."""
    if faults := tuple(shape_faults(plan)):
        return Verification(faults=faults, sir_failures=None)
    draft = draft_of(plan)
    derived = derive(draft, physics)
    faults = (
        *decision_faults(draft, derived, plan.unreachable, plan.cables),
        *rule_faults(draft, derived, plan.radio),
        *figure_faults(plan, draft, derived),
    )
    return Verification(faults=faults, sir_failures=int((derived.sir_margin_db <= 0).sum()))


def _physical_recipe(plan: Plan, registry: Registry) -> Recipe:
    try:
        recipe = recipe_of(plan, PHYSICAL_STAGES, registry)
        recipe.with_files(plan.network, Context())
    except InputError as error:
        if names := [name for record in plan.stages for name in record.files]:
            raise InputError(
                f"{error}. The plan was made with {listed(names)}: put its files beside it, or "
                "give their folder with --files"
            ) from None
        raise
    return with_site_antennas(recipe, plan.network, registry, plan.stages)


def _file_faults(stage: Stage, plan: Plan) -> Iterator[Fault]:
    then, now = stage.record.files, stage.with_files(plan.network, Context()).record.files
    if sorted(then.values()) != sorted(now.values()):
        names = listed(sorted(name for name in then | now if then.get(name) != now.get(name)))
        what = "the ground is" if getattr(stage.strategy, "terrain_m", None) else "its data are"
        reason = f"{what} not the same as when the plan was made: the hash of {names} differs"
        yield Fault("files", f"{stage.kind.name} {stage.record.name}", reason)
