import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from chanassign import ColoringProblem, NoPlanError
from chanassign_coloring import least_conflict
from chanassign_coloring import least_conflict_kernel as kernels
from chanassign_coloring.radio_limits import RadioLimits
from chanassign_coloring.tabu_kernel import Neighbors
from tests.plugins.test_baselines import NAMES, STAR, conflicts_of, is_valid, mesh, problems, solved


def plain(graph, channels):
    return ColoringProblem(load=nx.to_numpy_array(graph), max_channels=channels)


def scattered(radios, channels):
    """Twenty sites, in which a link conflicts with those that end at a neighbor of its ends."""
    graph = nx.random_geometric_graph(20, 0.3, seed=1)
    pairs = list(graph.edges)
    conflicts = [
        (one, other)
        for one, other in itertools.combinations(range(len(pairs)), 2)
        if any(graph.has_edge(*ends) for ends in itertools.product(pairs[one], pairs[other]))
    ]
    return mesh(pairs, [radios] * 20, channels, conflicts)


@given(problems(most_links=6, most_channels=3, dishes=True))
def test_it_finds_what_brute_force_does_and_its_bound_is_no_higher(problem):
    every = itertools.product(range(problem.max_channels), repeat=len(problem.load))
    valid = [conflicts_of(problem, channel) for channel in every if is_valid(problem, channel)]
    if not valid:
        with pytest.raises(NoPlanError):
            solved("least-conflict", problem)
        return
    colors = solved("least-conflict", problem)
    assert is_valid(problem, colors.channel)
    assert colors.conflicts_lower_bound <= min(valid) == conflicts_of(problem, colors.channel)


@given(problems(), st.integers(0, 99))
def test_within_the_channels_and_the_radios_and_repeatable(problem, seed):
    channel = solved("least-conflict:effort=0.1", problem, seed).channel
    assert is_valid(problem, channel)
    assert solved("least-conflict:effort=0.1", problem, seed).channel.tolist() == channel.tolist()


@given(problems(dishes=True), st.sampled_from([0.1, 1.0, 30.0]))
def test_the_running_sums_equal_a_fresh_computation(problem, temperature):
    try:
        limits = RadioLimits.of(problem)
    except NoPlanError:
        assume(False)
    assume(limits.channels > 1)
    rng = np.random.default_rng(0)
    state = kernels.new_state(Neighbors.of(problem.conflicts), limits, rng)
    kernels.start_from(state, rng.integers(limits.channels, size=len(problem.load)))
    for _ in range(5):
        if any(limits.ends):
            kernels.anneal(state, temperature, 5000, 0.05, 0.01)
        else:
            kernels.anneal_freely(state, temperature, 200)
        on = np.eye(limits.channels, dtype=int)[state.channel]
        assert (state.clashes == problem.conflicts @ on).all()
        assert state.counters.conflicts == conflicts_of(problem, state.channel)
        for site, links in enumerate(limits.links_at):
            links_on = on[links].sum(axis=0)
            served = sorted(links_on)[-limits.radios[site] :]
            served = links_on > 0 if limits.has_dishes[site] else served
            assert state.links_on[site].tolist() == links_on.tolist()
            assert state.excess[site] == len(links) - sum(served)
        assert state.counters.excess == state.excess.sum()
        assert (state.counters.excess == 0) == is_valid(problem, state.channel)
        assert not state.in_group.any()
        if state.counters.fewest != kernels.NONE_YET:
            assert is_valid(problem, state.best)
            assert state.counters.fewest == conflicts_of(problem, state.best)


def test_a_merge_moves_links_that_cannot_move_alone():
    # Two triangles of one-radio sites hear each other. At these prices, no link or radio can move.
    pairs = [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5)]
    problem = mesh(pairs, [1] * 6, 2)
    limits, rng = RadioLimits.of(problem), np.random.default_rng(0)
    state = kernels.new_state(Neighbors.of(problem.conflicts), limits, rng)
    state.penalty[:] = 1000
    kernels.anneal(state, 0.1, 5000, 0.0, 0.0)
    assert state.counters.fewest == 3 + 3


@pytest.mark.parametrize(
    ("problem", "bound"),
    [
        (plain(nx.complete_graph(7), 3), 3 + 1 + 1),  # Channels of 3, 2 and 2 links.
        (plain(nx.windmill_graph(3, 4), 3), 3),  # Three cliques of 4 that share a vertex.
        (plain(nx.cycle_graph(5), 1), 5),
        (plain(nx.empty_graph(3), 10**9), 0),
        (mesh(STAR, [2] * 5, 12), 1 + 1),  # Four links on two radios.
    ],
)
def test_bounds_by_hand(problem, bound):
    colors = solved("least-conflict", problem)
    assert colors.conflicts_lower_bound == bound == conflicts_of(problem, colors.channel)


@pytest.mark.parametrize(("radios", "channels"), [(2, 3), (2, 12), (4, 12)])
def test_it_is_no_worse_than_any_baseline(radios, channels):
    problem = scattered(radios, channels)
    ours = solved("least-conflict", problem).channel
    assert is_valid(problem, ours)
    assert conflicts_of(problem, ours) <= min(
        conflicts_of(problem, solved(name, problem)) for name in NAMES
    )


def test_the_result_is_the_same_on_any_number_of_cores(monkeypatch):
    monkeypatch.setattr(least_conflict, "_SWEEPS", 10)  # For several populations in a moment.
    monkeypatch.setattr(least_conflict, "_PATIENCE", 40)
    problem = plain(nx.gnm_random_graph(100, 1000, seed=0), 3)
    one, two = (solved("least-conflict:effort=0.001", problem, cores=n).channel for n in (1, 2))
    assert one.tolist() == two.tolist()


def test_with_no_time_it_still_returns_a_fair_assignment():
    problem = scattered(2, 12)
    channel = solved("least-conflict:effort=1e6", problem, time_limit_s=0).channel
    assert is_valid(problem, channel)
    assert conflicts_of(problem, channel) < conflicts_of(problem, solved("common-channel", problem))
