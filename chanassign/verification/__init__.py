"""Check a plan from positions alone, in double precision, channel by channel."""

import attrs

from chanassign.hooks.checks.physics import PHYSICAL_STAGES, build_physics
from chanassign.hooks.recipe import recipe_of, with_site_antennas
from chanassign.hooks.registry import PluginPaths, Registry, load_registry
from chanassign.model.physics import Physics
from chanassign.model.plan import Plan, draft_of
from chanassign.verification.decisions import Fault, decision_faults, rule_faults, shape_faults
from chanassign.verification.figures import figure_faults
from chanassign.verification.measures import measure


@attrs.frozen(kw_only=True)
class Verification:
    """What `verify` found. It is true when there is no fault.

    Attributes:
        sir_failures: Links that fall short of their required SIR. Under another interference
            model than `sir`, a valid plan can have some. `None` if the links cannot be measured.
    """

    faults: tuple[Fault, ...]
    sir_failures: int | None

    def __bool__(self) -> bool:
        return not self.faults


def verify(plan: Plan, *, plugins: PluginPaths = ()) -> Verification:
    """Recompute a plan's powers, interference, flows and radio counts, and list every fault."""
    return verify_with(plan, physics_of(plan, load_registry(plugins)))


def physics_of(plan: Plan, registry: Registry) -> Physics:
    """Return the physics under which a plan was made."""
    recipe = recipe_of(plan, PHYSICAL_STAGES, registry)
    recipe = with_site_antennas(recipe, plan.network, registry, plan.stages)
    return build_physics(recipe, plan.radio, plan.network, plan.seed)


def verify_with(plan: Plan, physics: Physics) -> Verification:
    """Verify a plan whose physics is at hand."""
    if faults := tuple(shape_faults(plan)):
        return Verification(faults=faults, sir_failures=None)
    draft = draft_of(plan)
    measures = measure(draft, physics)
    faults = (
        *decision_faults(draft, measures, plan.unreachable),
        *rule_faults(draft, measures, plan.radio),
        *figure_faults(plan, draft, measures),
    )
    return Verification(faults=faults, sir_failures=int((measures.sir_margin_db <= 0).sum()))
