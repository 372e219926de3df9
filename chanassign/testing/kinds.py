"""For each kind of strategy: its cases, how it is asked, and what only it must satisfy."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from itertools import combinations
from typing import Any

import attrs
import numpy as np
from hypothesis import strategies as st

from chanassign.hooks.checks import physics, results
from chanassign.hooks.protocols import (
    ColoringProblem,
    RefineProblem,
    RoutingProblem,
    TopologyProblem,
)
from chanassign.hooks.recipe import Recipe, resolve
from chanassign.hooks.registry import load_registry
from chanassign.hooks.stage import Stage
from chanassign.model.arrays import IntArray, index_pairs
from chanassign.model.errors import NoPlanError, StrategyError
from chanassign.model.network import Network
from chanassign.model.physics import Beams, LinkPairs, Paths
from chanassign.model.plan import draft_of
from chanassign.model.radio import Radio
from chanassign.pipeline.orchestrator import run
from chanassign.pipeline.refining import checked_refinement
from chanassign.pipeline.session import Session
from chanassign.testing import cases, oracles, physical

# Refiners and interference models are tried on the plans of a quick baseline.
_BASELINE = "lab-ca:topology=existing,routing=shortest-path,coloring=dsatur"


@attrs.frozen(kw_only=True)
class Suite:
    """How one kind is checked.

    Attributes:
        cases: Draws plain, printable values, by name.
        argument: Builds a fresh argument from a case.
        ask: Puts the argument to the strategy, through the same checks as the pipeline.
        own_checks: By name, each taking the strategy and the argument.
    """

    cases: st.SearchStrategy[dict[str, Any]]
    argument: Callable[..., Any]
    ask: Callable[[Any, Any], Any]
    own_checks: Mapping[str, Callable[[Stage, Any], None]] = attrs.Factory(dict)


def _all_pairs(network: Network) -> IntArray:
    return index_pairs(list(combinations(range(len(network.nodes)), 2)))


def _planned(recipe: Recipe, network: Network) -> Any:
    return draft_of(run(network, recipe, Radio(), Session(seed=0, time_limit_s=None), {}))


def _refine_problem(network: Network) -> RefineProblem:
    recipe = resolve(_BASELINE, {}, load_registry())
    return RefineProblem(
        draft=_planned(recipe, network),
        candidates=_all_pairs(network),
        physics=physics.build_physics(recipe, Radio()),
    )


def _link_pairs(network: Network) -> LinkPairs:
    problem = _refine_problem(network)
    links = problem.draft.links(Radio())
    return LinkPairs(
        victims=links[1:] if len(links) > 1 else links, sources=links, physics=problem.physics
    )


def _routes_or_refusal(routing: Stage, problem: RoutingProblem) -> Any:
    """A routing may find nothing, but not where each candidate has a radio at both ends."""
    try:
        return results.checked_routes(routing, problem)
    except NoPlanError as error:
        needed = np.bincount(problem.candidates.ravel(), minlength=len(problem.network.nodes))
        if (needed <= problem.network.radios).all():
            raise routing.fault(f"gave up, though every candidate can be built: {error}") from None
        return str(error)


def _plan_or_refusal(recipe: Recipe, network: Network) -> Any:
    try:
        return _planned(recipe, network)
    except NoPlanError as error:
        if len(network.nodes) == 2:
            raise StrategyError(f"the method cannot join two sites: {error}") from None
        return str(error)


def _true_channel_bound(coloring: Stage, problem: ColoringProblem) -> None:
    claimed = results.checked_colors(coloring, problem)[1]
    if claimed > (fewest := oracles.fewest_channels(problem.load)):
        raise coloring.fault(f"claims that {claimed} channels are needed, but {fewest} will do")


def _true_rate_bound(routing: Stage, problem: RoutingProblem) -> None:
    answer = _routes_or_refusal(routing, problem)
    if isinstance(answer, str):
        # "No plan exists that ..." claims less than brute force can refute.
        claimed = 0.0 if re.match("no plan exists(?! that)", answer) else None
    else:
        claimed = answer.fair_rate_bound
    if claimed is not None:
        best = oracles.highest_fair_rate(problem.network, problem.candidates)
        if not claimed >= best * (1 - 1e-6):
            raise routing.fault(f"claims that no fair rate exceeds {claimed:g}, but {best:g} does")


def _physical(
    drawn: st.SearchStrategy[dict[str, Any]],
    argument: Any,
    ask: Any,
    by_row: tuple[str, ...],
    laws: Mapping[str, Callable[[Stage, Any], None]],
) -> Suite:
    own_checks: dict[str, Any] = {
        "same in blocks": partial(physical.same_in_blocks, ask, by_row),
        **laws,
    }
    return Suite(cases=drawn, argument=argument, ask=ask, own_checks=own_checks)


def _of_networks(**sizes: int) -> st.SearchStrategy[dict[str, Any]]:
    return st.fixed_dictionaries({"network": cases.networks(**sizes)})


SUITES = {
    "method": Suite(cases=_of_networks(), argument=lambda network: network, ask=_plan_or_refusal),
    "antenna": _physical(
        cases.beam_fields(),
        Beams,
        physics.checked_gain,
        tuple(attrs.fields_dict(Beams)),
        {
            "conserves power": physical.radiates_no_more_than_fed,
            "angles wrap": physical.angles_wrap,
        },
    ),
    "propagation": _physical(
        cases.path_fields(),
        Paths,
        physics.checked_path_gain,
        ("distance_m", "rx_height_m"),
        {"conserves power": physical.loses_power},
    ),
    "interference": _physical(
        _of_networks(),
        _link_pairs,
        physics.checked_load,
        ("victims",),
        {"independent sources": physical.independent_sources},
    ),
    "topology": Suite(
        cases=st.fixed_dictionaries({"network": cases.networks(), "widening": st.integers(0, 2)}),
        argument=TopologyProblem,
        ask=results.checked_candidates,
    ),
    "routing": Suite(
        cases=_of_networks(max_sites=5, min_radios=1),
        argument=lambda network: RoutingProblem(network=network, candidates=_all_pairs(network)),
        ask=_routes_or_refusal,
        own_checks={"truthful claims": _true_rate_bound},
    ),
    "coloring": Suite(
        cases=st.fixed_dictionaries({"load": cases.load_matrices()}),
        argument=ColoringProblem,
        ask=results.checked_colors,
        own_checks={"truthful claims": _true_channel_bound},
    ),
    "refiner": Suite(
        cases=_of_networks(),
        argument=_refine_problem,
        ask=partial(checked_refinement, unreachable=()),
    ),
}
