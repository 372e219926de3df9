"""One run, packed so that any process can carry it out."""

import warnings
from typing import Any, Self

import attrs

from chanassign.experiments.dependencies import seen_so_far, watching
from chanassign.experiments.design import Run
from chanassign.experiments.fingerprint import code_digest
from chanassign.experiments.overrun import Overrun, at_most
from chanassign.hooks.loader import PluginFile
from chanassign.hooks.recipe import Recipe
from chanassign.hooks.registry import load_registry
from chanassign.hooks.stage import UNREGISTERED, Stage, rebuild_stage
from chanassign.model.errors import ChanassignError, PluginWarning, StrategyError
from chanassign.model.network import Network
from chanassign.model.plan import StageRecord
from chanassign.model.radio import Radio
from chanassign.pipeline.orchestrator import run as run_pipeline
from chanassign.pipeline.routes import RouteCache
from chanassign.pipeline.session import Session


@attrs.frozen(kw_only=True, eq=False)
class Job:
    """A run whose registered strategies travel as records, to be built again where it runs."""

    fingerprint: str
    network: Network
    stages: tuple[Stage | StageRecord, ...]
    code: str
    plugins: tuple[PluginFile, ...]
    radio: Radio
    seed: int
    time_limit_s: float | None
    routes: RouteCache

    @classmethod
    def of(
        cls, run: Run, fingerprint: str, plugins: tuple[PluginFile, ...], routes: RouteCache
    ) -> Self:
        """Pack a run, with any routes that another run has found for it."""
        stages = run.recipe.stages
        return cls(
            fingerprint=fingerprint,
            network=run.network,
            stages=tuple(s if s.record.package == UNREGISTERED else s.record for s in stages),
            code=code_digest(stages),
            plugins=plugins,
            radio=run.radio,
            seed=run.seed,
            time_limit_s=run.time_limit_s,
            routes=routes,
        )

    def failed(self, reason: str, routes: RouteCache | None = None) -> "Outcome":
        """Return the outcome of a run that gave no plan."""
        result = {"status": "failed", "error": " ".join(reason.split())}
        return Outcome(self.fingerprint, result, routes or {})


@attrs.frozen(eq=False)
class Outcome:
    """A run's measures or its failure, and its routes for others to share."""

    fingerprint: str
    result: dict[str, Any]
    routes: RouteCache
    depends_on: dict[str, str] = attrs.Factory(dict)


def carry_out(job: Job) -> Outcome:
    """Make one plan. Whatever goes wrong becomes the run's result."""
    routes, limit_s = dict(job.routes), job.time_limit_s
    allowed_s = None if limit_s is None else 1.5 * limit_s + 1
    try:
        with watching():
            recipe = _recipe(job)
            session = Session(seed=job.seed, time_limit_s=limit_s)
            with at_most(allowed_s, lambda: session.charged_s):
                plan = run_pipeline(job.network, recipe, job.radio, session, routes)
    except Overrun:
        return job.failed(f"overran the time limit of {limit_s:g} s", routes)
    except ChanassignError as error:
        return job.failed(str(error), routes)
    except Exception as error:
        return job.failed(f"{type(error).__name__}: {error}", routes)
    result = {
        "status": "ok",
        **attrs.asdict(plan.summary),
        "routing_seconds": plan.seconds["routing"],
        "seconds": sum(plan.seconds.values()),
        "reworked": session.reworked,
        "unreachable": len(plan.unreachable),
        "notices": " ".join(plan.notices[len(job.network.notices) :]),
    }
    return Outcome(job.fingerprint, result, routes, seen_so_far() if recipe.has_plugins else {})


def _recipe(job: Job) -> Recipe:
    with warnings.catch_warnings(action="ignore", category=PluginWarning):  # Shown once already.
        registry = load_registry(job.plugins)
    stages = tuple(s if isinstance(s, Stage) else rebuild_stage(s, registry) for s in job.stages)
    if code_digest(stages) != job.code:
        raise StrategyError("the worker has another version of chanassign or of a plugin")
    return Recipe("", stages)
