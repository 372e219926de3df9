"""After any moves, the running sums of the search kernels equal a fresh computation."""

import attrs
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chanassign
from chanassign import ColoringProblem, Context, RefineProblem
from chanassign.model.links.plan import draft_of
from chanassign.testing import load_matrices, networks
from chanassign.toolkit import borne_loads, total_loads
from chanassign_coloring import anneal_kernel, eviction_kernel, tabu_kernel
from chanassign_coloring.descent import Task
from chanassign_coloring.memetic import crossover
from chanassign_search.constraints.rules import Rules
from chanassign_search.constraints.search_space import SearchSpace
from chanassign_search.min_channels.channel_state import NONE
from chanassign_search.min_channels.rounds import Round
from chanassign_search.routing.circulation import without_circulation
from chanassign_standard.tolerances import SINGLE_PRECISION_LOAD_LIMIT
from tests.support import QUICK, physics_for, strategy, unlike_networks, unlike_radios, with_band


@settings(max_examples=60)
@given(
    unlike_networks(min_sites=5, max_sites=12),
    unlike_radios(),
    st.integers(2, 4),
    st.integers(0, 99),
    st.booleans(),
    st.sampled_from([None, 0, 1.5]),
)
@pytest.mark.slow
def test_the_joint_search(network, radio, channels, seed, decided, tolerance_deg):
    check_running_sums(network, radio, channels, seed, decided, tolerance_deg, adaptive=True)


def test_one_short_joint_search():
    """Its arrays neither adapt nor turn, so it needs no kernel that other quick tests lack."""
    network = chanassign.generate(8, seed=1)
    check_running_sums(network, chanassign.Radio(), channels=3, seed=0)


def check_running_sums(
    network, radio, channels, seed, decided=False, tolerance_deg=None, *, adaptive=False
):
    radio = attrs.evolve(radio, noise_dbm=radio.noise_dbm and -94)
    start = draft_of(chanassign.plan(network, QUICK, radio=radio))
    if decided:
        start = attrs.evolve(start, tx_power_mw=np.arange(len(start.pairs)) % 3)
    physics = physics_for(network, radio, antenna="adaptive-array" if adaptive else "linear-array")
    candidates = np.column_stack(np.triu_indices(len(network.nodes), 1))
    problem = RefineProblem(draft=start, candidates=candidates, physics=physics)
    space = SearchSpace.of(problem, rates=True, headroom=0, rotate=adaptive)
    if tolerance_deg is not None:
        space = attrs.evolve(space, steering=True, steering_loss_db=10, tolerance_deg=tolerance_deg)
    search = Round(
        space, start, np.arange(1, channels + 1), Context(rng=np.random.default_rng(seed))
    )
    search.anneal(20_000)
    search.drop_channel()
    search.anneal(20_000)

    draft, state = search.draft(), search.state.channels
    used, size = np.flatnonzero(state.channel != NONE), len(network.nodes)
    load = physics.load(draft.links(radio))
    squeezed = np.minimum(load, 2 - 1 / np.maximum(load, 1))
    np.testing.assert_allclose(
        state.total_load[used], total_loads(squeezed, draft.channel), rtol=1e-3, atol=1e-5
    )
    overloaded = state.overloaded[: state.counters.overloaded]
    assert (
        sorted(overloaded) == used[state.total_load[used] >= SINGLE_PRECISION_LOAD_LIMIT].tolist()
    )
    for channel, members in enumerate(state.members):
        assert (
            sorted(members[: state.size[channel]])
            == np.flatnonzero(state.channel == channel).tolist()
        )

    def sent_mbps(of):
        out, into = (np.bincount(end, of.flow_mbps, size) for end in of.pairs.T)
        return (out - into)[~network.is_gateway]

    np.testing.assert_allclose(sent_mbps(draft), sent_mbps(start), atol=1e-6)
    assert (draft.flow_mbps <= radio.capacity_mbps(draft.rate_mbps) + 1e-6).all()
    spare = network.radios - np.bincount(draft.pairs.ravel(), minlength=size)
    assert spare.tolist() == search.state.detour.flows.spare_radios[:-1].tolist()
    assert spare.min() >= 0


@settings(max_examples=20)
@given(networks(min_sites=5, max_sites=10), st.integers(0, 99))
@pytest.mark.slow
def test_the_joint_search_with_leakage_and_a_cell(network, seed):
    """Its sums are of the worst in the band, so they may be a little high, but never low."""
    sector = chanassign.Sector(site=network.ids[0], bearing_deg=0, beamwidth_deg=360)
    network = attrs.evolve(network, sectors=[sector])
    plan = chanassign.plan(network, QUICK, radio="802.11ac:max_tx_power_dbm=90")
    radio = with_band(attrs.evolve(plan.radio, tx_power_step_db=None), "36-48", None)
    physics, start = physics_for(network, radio), draft_of(plan)
    problem = RefineProblem(draft=start, candidates=start.pairs, physics=physics)
    rules = attrs.evolve(Rules.of(problem, rates=True, headroom=0, rotate=False), physics=physics)
    search = Round(rules, start, np.arange(36, 49, 4), Context(rng=np.random.default_rng(seed)))
    search.anneal(20_000)

    draft, state = search.draft(), search.state.channels
    links = draft.links(radio)
    leaders = np.unique(links.cell, return_index=True)[1]
    found = state.total_load[state.channel != NONE][leaders]
    true = borne_loads(physics, links, draft.channel)[leaders]
    assert (found >= np.minimum(true, 1) * (1 - 1e-4) - 1e-6).all()
    assert (found <= 1.2 * true + 1e-6).all()


def test_flow_that_leaves_the_gateways_is_canceled():
    """Sites 1 and 2 each send 3. Another 1 goes from the gateways through both, and back."""
    ends, flow = np.array([[1, 0], [2, 1], [2, 0]]), np.array([-1.0, -4.0, 7.0])
    assert without_circulation(ends, flow, sink=0).tolist() == [0, -3, 6]


@pytest.mark.slow
def test_a_seed_gives_the_same_result_on_any_number_of_cores(sparse):
    start = draft_of(chanassign.plan(sparse, QUICK))
    physics = physics_for(sparse)
    candidates = np.column_stack(np.triu_indices(len(sparse.nodes), 1))
    graph = np.where(
        nx.to_numpy_array(nx.gnp_random_graph(90, 0.5, seed=1)) + np.eye(90), np.inf, 0
    )

    def results(cores):
        first, second = (Context(rng=np.random.default_rng(1), cores=cores) for _ in range(2))
        problem = RefineProblem(draft=start, candidates=candidates, physics=physics, context=first)
        draft = strategy("refine", "joint:effort=0.1").refine(problem)
        memetic = strategy("coloring", "memetic:effort=0.02")
        colors = memetic.color(ColoringProblem(load=graph, context=second))
        return draft.pairs.tolist(), draft.channel.tolist(), colors.channel.tolist()

    assert results(1) == results(2) == results(5)


@given(st.integers(0, 999))
def test_a_child_has_the_largest_channel_of_its_first_parent(seed):
    rng = np.random.default_rng(seed)
    one, other = rng.integers(5, size=(2, 40))
    child = crossover(one, other, 5, rng)
    whole = [size for own, size in enumerate(np.bincount(one)) if (child[one == own] == 0).all()]
    assert max(whole) == np.bincount(one).max()
    assert len(set(zip(crossover(one, (one + 1) % 5, 5, rng), one, strict=True))) == len(set(one))


def two_channels(load):
    """A start with two links placed, and the loads that add up."""
    problem = ColoringProblem(load=load)
    start = np.array([0, 1] + [-1] * (len(load) - 2))
    return (
        problem,
        Task(problem, start, cumulative=True),
        np.where(problem.conflicts | np.isinf(load), 0, load),
    )


@given(load_matrices(min_links=4, max_links=12), st.sampled_from([0, 50]))
def test_the_annealing_and_the_tabu_search_of_colors(load, steps):
    problem, task, small = two_channels(load)
    state = anneal_kernel.new_state(task, task.start, problem.context.rng)
    anneal_kernel.anneal(state, 0.5, 2000)
    tabu = tabu_kernel.new_tabu(state, tabu_kernel.Neighbors.of(problem.conflicts))
    tabu_kernel.improve(tabu, steps, 10**6)
    total_load = total_loads(small, state.channel)
    clashes = np.array([problem.conflicts[state.channel == each].sum(axis=0) for each in (0, 1)])
    np.testing.assert_allclose(state.total_load, total_load, atol=1e-9)
    assert tabu.clashes.T.tolist() == clashes.tolist()
    own = clashes[state.channel, np.arange(len(load))].sum() // 2
    assert state.counters.faults == own + (total_load >= anneal_kernel.RUNNING_LOAD_LIMIT).sum()


def test_the_eviction_search_spends_its_whole_budget_if_no_coloring_exists():
    problem, task, _ = two_channels(np.where(np.eye(4), 0.0, np.inf))
    state = eviction_kernel.new_partial(task, problem.context.rng)
    assert eviction_kernel.admit_waiting(state, 2000) >= 2000


@given(load_matrices(min_links=4, max_links=12))
def test_the_eviction_search(load):
    problem, task, _ = two_channels(load)
    state = eviction_kernel.new_partial(task, problem.context.rng)
    eviction_kernel.admit_waiting(state, 2000)
    inside = np.flatnonzero(state.channel >= 0)
    total_load = total_loads(load[np.ix_(inside, inside)], state.channel[inside])
    np.testing.assert_allclose(state.total_load[inside], total_load, atol=1e-9)
    assert total_load.max() < 1
    assert (
        sorted(state.waiting[: state.counters.waiting])
        == np.flatnonzero(state.channel < 0).tolist()
    )
    for channel, row in enumerate(state.conflict_weight):
        assert (
            row.tolist() == ((state.channel == channel) * state.weight @ problem.conflicts).tolist()
        )
