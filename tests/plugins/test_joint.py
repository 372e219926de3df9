import logging
import signal

import numpy as np
import pytest

import chanassign
from chanassign.model.links.plan import draft_of
from chanassign.toolkit import pair_places
from chanassign_search.constraints.search_space import SearchSpace
from chanassign_search.min_channels import pool
from tests.support import QUICK, physics_for, with_node


def joint(network, method="joint", **options):
    name, _, settings = method.partition(":")
    spec = f"{name}:refine.effort=0.1{',' * bool(settings)}{settings}"
    return chanassign.plan(network, spec, **options)


def test_each_freedom_saves_channels_at_the_same_throughput(sparse):
    plans = [chanassign.plan(sparse, QUICK)]
    plans += [joint(sparse, method) for method in ("joint", "joint-rates", "joint-full")]
    assert (np.diff([plan.summary.channels for plan in plans]) < 0).all()
    assert [plan.summary.throughput_mbps for plan in plans] == pytest.approx([6 * 24.73] * 4)
    assert all(map(chanassign.verify, plans))
    assert {link.rate_mbps for link in plans[1].links} == {54}
    assert plans[1].network == plans[2].network == sparse != plans[3].network


@pytest.mark.parametrize("headroom", [0, 0.3])
def test_each_link_runs_at_a_rate_that_carries_it_with_its_headroom(sparse, headroom):
    plan = joint(sparse, f"joint-rates:refine.headroom={headroom}")
    for link in plan.links:
        room = [
            r for r in plan.radio.rates if link.flow_mbps <= r.capacity_mbps * (1 - headroom) + 1e-6
        ]
        assert link.rate_mbps >= min((rate.rate_mbps for rate in room), default=54)


def test_a_given_bearing_is_kept(sparse):
    for name in sparse.ids[:18]:
        sparse = with_node(
            sparse, name, axis_bearing_deg=17.0, given=["axis_bearing_deg", "radios"]
        )
    bearings = [node.axis_bearing_deg for node in joint(sparse, "joint-full").network.nodes]
    assert set(bearings[:18]) == {17}
    assert len(set(bearings[18:])) > 1


@pytest.mark.parametrize(
    "stage",
    ["antenna=omni", "antenna=sector", "propagation=log-distance", "interference=protocol"],
)
@pytest.mark.slow
def test_any_physics_and_several_gateways(stage):
    network = chanassign.generate(36, gateways=2, seed=4)
    start = chanassign.plan(network, f"{QUICK},{stage}")
    plan = joint(network, f"joint-full:{stage}")
    assert plan.summary.channels < start.summary.channels
    assert plan.summary.throughput_mbps == pytest.approx(start.summary.throughput_mbps)


@pytest.mark.slow
def test_an_interference_model_of_the_users_own(sparse):
    def harsh(pairs):
        received_mw = pairs.physics.received_mw(pairs.victims, pairs.sources)
        return np.sqrt(
            received_mw / pairs.physics.radio.budget_mw(pairs.victims.rate_mbps)[:, None]
        )

    start = chanassign.plan(sparse, QUICK, interference=harsh)
    assert joint(sparse, "joint-full", interference=harsh).summary.channels < start.summary.channels


def test_a_pool_too_small_for_all_candidates_still_helps(sparse, monkeypatch):
    monkeypatch.setattr(pool, "_MAX_UNUSED", 15)
    assert joint(sparse).summary.channels < chanassign.plan(sparse, QUICK).summary.channels


def test_a_small_pool_has_the_candidates_that_interfere_least(sparse, monkeypatch):
    monkeypatch.setattr(pool, "_MAX_UNUSED", 40)
    start, physics = draft_of(chanassign.plan(sparse, QUICK)), physics_for(sparse)
    every = np.column_stack(np.triu_indices(len(sparse.nodes), 1))
    problem = chanassign.RefineProblem(draft=start, candidates=every, physics=physics)
    space = SearchSpace.of(problem, rates=False, headroom=0, rotate=False)
    chosen = pair_places(every, pool.unused_links(space, start, np.random.default_rng(0))) >= 0
    links = space.links(chanassign.Ways.of(sparse, every), physics.radio.rate_mbps)
    conflicts = (physics.load(start.links(physics.radio), links) >= 1).sum(axis=0)
    assert chosen.sum() == 40
    assert (pair_places(every[chosen], start.pairs) < 0).all()
    assert conflicts[chosen].mean() < np.quantile(conflicts, 0.25)


def test_a_seed_fixes_the_plan(sparse):
    assert joint(sparse, "joint-full", seed=7) == joint(sparse, "joint-full", seed=7)


def test_the_time_limit_gives_the_best_so_far(sparse):
    plan = chanassign.plan(sparse, "joint:refine.effort=1e6", time_limit_s=1)
    assert plan.summary.stopped_by == "time limit"
    assert chanassign.verify(plan)


def test_ctrl_c_gives_the_best_so_far(sparse, caplog, monkeypatch):
    pressed = []

    def press(record):
        if record.getMessage().startswith("joint search") and not pressed:
            pressed.append(True)
            signal.raise_signal(signal.SIGINT)

    caplog.set_level(logging.INFO, "chanassign.progress")
    monkeypatch.setattr(logging.getLogger("chanassign.progress"), "filters", [press])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        plan = chanassign.plan(sparse, "joint:refine.effort=1e6")
    finally:
        signal.signal(signal.SIGINT, before)
    assert plan.summary.stopped_by == "interrupt"
    assert chanassign.verify(plan)


def test_progress_gives_the_best_so_far_and_a_growing_share(sparse, caplog):
    caplog.set_level(logging.INFO, "chanassign.progress")
    plan = joint(sparse)
    told = [each for each in caplog.records if each.getMessage().startswith("joint search")]
    shares = [each.share for each in told]
    assert shares == sorted(shares)
    assert 0 <= shares[0] < shares[-1] <= 1
    assert f"{plan.summary.channels} channels" in told[-1].getMessage()
