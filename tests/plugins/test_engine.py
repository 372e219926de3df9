"""After any moves, the running sums of the search kernels equal a fresh computation."""

import attrs
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import chanassign
from chanassign import ColoringProblem, Context, RefineProblem
from chanassign.model.plan import draft_of
from chanassign.testing import load_matrices
from chanassign.toolkit import total_loads
from chanassign_coloring import anneal_kernel, eviction_kernel
from chanassign_search.engine.channel_state import FULL, NONE
from chanassign_search.engine.rounds import Round
from chanassign_search.engine.scope import Scope
from tests.support import QUICK, physics_for, unlike_networks, unlike_radios


@settings(max_examples=60)
@given(
    unlike_networks(min_sites=5, max_sites=12),
    unlike_radios(),
    st.integers(2, 4),
    st.integers(0, 99),
    st.booleans(),
)
def test_the_joint_search(network, radio, channels, seed, decided):
    radio = attrs.evolve(radio, noise_dbm=radio.noise_dbm and -94)
    start = draft_of(chanassign.plan(network, QUICK, radio=radio))
    if decided:
        start = attrs.evolve(start, tx_power_mw=np.arange(len(start.pairs)) % 3)
    physics = physics_for(network, radio)
    candidates = np.column_stack(np.triu_indices(len(network.nodes), 1))
    problem = RefineProblem(draft=start, candidates=candidates, physics=physics)
    scope = Scope.of(problem, rates=True, headroom=0, rotate=True)
    search = Round(
        scope, start, np.arange(1, channels + 1), Context(rng=np.random.default_rng(seed))
    )
    search.wander(20_000)
    search.drop_channel()
    search.wander(20_000)

    draft, state = search.draft(), search.state.channels
    used, size = np.flatnonzero(state.channel != NONE), len(network.nodes)
    load = physics.load(draft.links(radio))
    squeezed = np.minimum(load, 2 - 1 / np.maximum(load, 1))
    np.testing.assert_allclose(
        state.borne[used], total_loads(squeezed, draft.channel), rtol=1e-4, atol=1e-5
    )
    overloaded = state.overloaded[: state.counters.overloaded]
    assert sorted(overloaded) == used[state.borne[used] >= FULL].tolist()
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


def two_channels(load):
    """A start with two links placed, and the loads that add up."""
    problem = ColoringProblem(load=load)
    start = np.array([0, 1] + [-1] * (len(load) - 2))
    return problem, start, np.where(problem.conflicts | np.isinf(load), 0, load)


@given(load_matrices(min_links=4, max_links=12))
def test_the_annealing_of_colors(load):
    problem, start, small = two_channels(load)
    state = anneal_kernel.new_state(problem, start, True)
    anneal_kernel.anneal(state, 0.5, 2000)
    borne = total_loads(small, state.channel)
    clashes = np.array([problem.conflicts[state.channel == each].sum(axis=0) for each in (0, 1)])
    np.testing.assert_allclose(state.borne, borne, atol=1e-9)
    assert state.clashes.tolist() == clashes.tolist()
    own = clashes[state.channel, np.arange(len(load))].sum() // 2
    assert state.counters.faults == own + (borne >= anneal_kernel.FULL).sum()


@given(load_matrices(min_links=4, max_links=12))
def test_the_eviction_search(load):
    problem, start, _ = two_channels(load)
    state = eviction_kernel.new_partial(problem, start, True)
    eviction_kernel.admit_waiting(state, 2000)
    inside = np.flatnonzero(state.channel >= 0)
    borne = total_loads(load[np.ix_(inside, inside)], state.channel[inside])
    np.testing.assert_allclose(state.borne[inside], borne, atol=1e-9)
    assert borne.max() < 1
    assert (
        sorted(state.waiting[: state.counters.waiting])
        == np.flatnonzero(state.channel < 0).tolist()
    )
    for channel, row in enumerate(state.in_the_way):
        assert (
            row.tolist() == ((state.channel == channel) * state.weight @ problem.conflicts).tolist()
        )
