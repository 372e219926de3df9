import math
from contextlib import suppress

import networkx as nx
import numpy as np
import pulp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chanassign
from chanassign import ColoringProblem
from chanassign.testing.oracles import fewest_channels
from chanassign.toolkit import total_loads
from chanassign_exact import master
from chanassign_exact.budget import Budget, OutOfBudgetError
from chanassign_exact.channels import coloring, cover, prover
from chanassign_exact.channels.branching import BranchAndPrice
from chanassign_exact.channels.cover import Cover, color_classes
from chanassign_exact.channels.diving import dive
from chanassign_exact.channels.incumbent import Incumbent
from chanassign_exact.channels.milp import solve_as_milp
from chanassign_exact.channels.prover import Prover
from chanassign_exact.pricing import search
from chanassign_exact.pricing.feasible_sets import FeasibleSets
from tests.exhaustive import awkward_loads, fractional_channels


def worst_start(load):
    """A channel for each link, and no bound, so that the method under test does all the work."""
    return Incumbent(ColoringProblem(load=load), np.arange(len(load)), 1)


def cover_for(incumbent, work=math.inf):
    program = Cover(
        FeasibleSets.of(incumbent.problem.load), Budget(incumbent.problem.context, work)
    )
    program.add(color_classes(incumbent.channel))
    return program


def graph_loads(graph):
    return np.where(nx.to_numpy_array(graph) + np.eye(len(graph)), np.inf, 0.0)


@settings(max_examples=100)
@given(awkward_loads())
def test_exact_agrees_with_brute_force(load):
    result = chanassign.color(load, "exact")
    assert result.channels == result.channels_lower_bound == fewest_channels(load)


@settings(max_examples=150)
@given(awkward_loads())
def test_branching_alone_agrees_with_brute_force(load):
    incumbent = worst_start(load)
    BranchAndPrice(cover_for(incumbent), incumbent).search()
    assert incumbent.channels == incumbent.bound == fewest_channels(load)
    assert total_loads(load, incumbent.channel).max() < 1


@given(awkward_loads(max_links=7))
def test_the_milp_agrees_with_brute_force(load):
    incumbent = worst_start(load)
    if len(incumbent.problem.clique) < len(load):
        solve_as_milp(incumbent, "HiGHS")
        assert incumbent.channels == incumbent.bound == fewest_channels(load)


@pytest.mark.parametrize("seed", range(8))
def test_the_relaxation_is_the_fractional_chromatic_number_rounded_up(seed):
    load = np.random.default_rng(seed).uniform(0, 1.1, (10, 10)) ** 3
    *_, (_, bound) = cover_for(worst_start(load)).rounds(1, 10)
    assert bound == math.ceil(fractional_channels(load) - 1e-9)


@settings(max_examples=150)
@given(awkward_loads(), st.integers(0, 1_500_000))
def test_a_search_that_is_cut_short_claims_nothing_false(load, work):
    incumbent = worst_start(load)
    with pytest.MonkeyPatch.context() as patch:  # Every phase is interrupted many times.
        patch.setattr(search, "_SLICE", 20)
        patch.setattr(prover, "_FIRST_PHASE_WORK", 100_100)
        patch.setattr(cover, "WORK_PER_SECOND", 2)
        Prover(incumbent).run(work=work)
    assert incumbent.bound <= fewest_channels(load) <= incumbent.channels
    assert total_loads(load, incumbent.channel).max() < 1


def test_branching_resumes_and_closes_a_gap_that_the_relaxation_leaves(monkeypatch):
    monkeypatch.setattr(master, "_SETS_PER_LINK", -17)  # So that sets are dropped all the time.
    incumbent = worst_start(graph_loads(nx.mycielski_graph(4)))  # 4 colors, or 2.9 fractionally.
    program = cover_for(incumbent)
    tree, interruptions = BranchAndPrice(program, incumbent), -1
    while not incumbent.is_optimal:
        program.budget.allow(1_000_000)
        interruptions += 1
        with suppress(OutOfBudgetError):
            tree.search()
    assert (incumbent.channels, incumbent.bound) == (4, 4)
    assert interruptions > 0


@pytest.mark.parametrize("seed", range(3))
def test_diving_alone_finds_a_hidden_coloring(seed):
    rng = np.random.default_rng(seed)
    hidden, edges = np.arange(40) % 8, np.triu(rng.random((40, 40)) < 0.6)
    conflicts = (edges | edges.T) & (hidden[:, None] != hidden)
    incumbent = worst_start(np.where(conflicts | np.eye(40, dtype=bool), np.inf, 0.0))
    dive(cover_for(incumbent), incumbent, discrepancies=1)
    assert incumbent.channels <= 8


def test_a_dense_network_is_proved_above_its_clique():
    problem = chanassign.coloring_problem(
        chanassign.generate(100, seed=1002), "lab-ca:routing=fast"
    )
    result = chanassign.color(problem.load, "exact")
    assert len(problem.clique) < result.channels_lower_bound == result.channels


def test_at_the_time_limit_it_reports_its_gap():
    result = chanassign.color(nx.mycielski_graph(7), "exact", time_limit_s=1)
    assert result.channels_lower_bound < result.channels == 7
    assert result.stopped_by == "time limit"


def test_a_few_large_channels_go_to_the_milp(monkeypatch):
    monkeypatch.setattr(Prover, "run", lambda *_, **__: None)
    result = chanassign.color(nx.gnp_random_graph(100, 0.07, seed=1), "exact")
    assert result.channels == result.channels_lower_bound == 4


def test_a_named_solver_is_given_the_milp(monkeypatch):
    asked = []
    monkeypatch.setattr(pulp, "listSolvers", lambda onlyAvailable: ["OTHER"])  # noqa: N803
    monkeypatch.setattr(coloring, "solve_as_milp", lambda _, solver: asked.append(solver))
    monkeypatch.setattr(coloring._Annealer, "improve", lambda *_: None)
    chanassign.color(nx.mycielski_graph(7), "exact:solver=OTHER")
    assert asked == ["OTHER"]


def test_too_many_links_are_annealed_with_a_notice(monkeypatch):
    monkeypatch.setattr(coloring, "MOST_LINKS", 10)
    problem = ColoringProblem(load=graph_loads(nx.mycielski_graph(7)))
    colors = coloring.Exact().color(problem)
    assert len(set(colors.channel)) == 7 > colors.lower_bound
    assert "only annealed" in problem.context._journal.notices[0]
