import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chanassign import Context
from chanassign_exact.budget import Budget, OutOfBudgetError
from chanassign_exact.pricing import search
from chanassign_exact.pricing.feasible_sets import FeasibleSets
from chanassign_exact.pricing.search import filled_up, price
from tests.exhaustive import awkward_loads, feasible_sets, is_feasible

A_HAIR_OVER = 1 + 1e-10
seeds = st.integers(0, 10_000)


def weights(links, seed):
    rng = np.random.default_rng(seed)
    return rng.random(links) * (rng.random(links) < 0.8) * 10.0 ** rng.integers(-3, 3)


def heaviest(feasible, weight):
    """Raise the cutoff until a search is complete, as column generation does."""
    cutoff, starts = 0.0, None
    while True:
        priced = price(
            feasible, weight, Budget(Context()), worthwhile=0, cutoff=cutoff, starts=starts
        )
        if math.isfinite(priced.weight_bound):
            return priced
        cutoff, starts = (priced.sets @ weight).max(), priced.sets


@settings(max_examples=200)
@given(awkward_loads(), seeds)
def test_the_weight_bound_is_that_of_the_heaviest_set(load, seed):
    weight = weights(len(load), seed)
    bound = heaviest(FeasibleSets.of(load), weight).weight_bound
    assert bound >= max(math.fsum(weight[each]) for each in feasible_sets(load))
    assert bound <= (feasible_sets(load, A_HAIR_OVER) @ weight).max() * (1 + 1e-9)


@given(awkward_loads(), seeds, st.floats(0.5, 1.5))
def test_a_cutoff_weakens_the_bound_only_up_to_itself(load, seed, ratio):
    weight, feasible = weights(len(load), seed), FeasibleSets.of(load)
    exact = heaviest(feasible, weight).weight_bound
    priced = price(feasible, weight, Budget(Context()), worthwhile=0, cutoff=ratio * exact)
    assert priced.weight_bound == pytest.approx(max(1, ratio) * exact)


@given(awkward_loads(), seeds)
def test_every_set_is_feasible_and_filling_makes_it_maximal(load, seed):
    feasible, weight = FeasibleSets.of(load), weights(len(load), seed) + 0.01
    sets = heaviest(feasible, weight).sets
    filled = filled_up(feasible, sets, np.random.default_rng(seed).random(sets.shape))
    assert (filled >= sets).all()
    for each in filled:
        assert is_feasible(load, np.flatnonzero(each), A_HAIR_OVER)
        for link in np.flatnonzero(~each):
            assert not is_feasible(load, [link, *np.flatnonzero(each)], 1 - 1e-10)


@settings(max_examples=150)
@given(seeds, st.integers(3, 9))
def test_branching_decisions_are_kept_to(seed, links):
    rng = np.random.default_rng(seed)
    load, weight = rng.uniform(0, 0.95, (links, links)) ** 4, weights(links, seed)
    every, leader = feasible_sets(load), np.arange(links)
    for group in every[rng.integers(len(every), size=2)]:
        if (np.bincount(leader, minlength=links)[group] == 1).all():
            leader[group] = rng.choice(np.flatnonzero(group))
    apart = rng.integers(links, size=(2, 2))
    apart = apart[leader[apart[:, 0]] != leader[apart[:, 1]]]
    allowed = [
        each
        for each in every
        if all(each[link] == each[leader[link]] for link in range(links))
        and not any(each[one] and each[other] for one, other in apart)
    ]
    restricted = FeasibleSets.of(load).restricted(leader, apart)
    priced = heaviest(restricted, weight)
    assert priced.weight_bound == pytest.approx(max(each @ weight for each in allowed))
    filled = filled_up(restricted, priced.sets, rng.random(priced.sets.shape))
    assert {each.tobytes() for each in filled} <= {each.tobytes() for each in allowed}


def test_the_local_search_returns_only_feasible_sets():
    load = np.random.default_rng(0).uniform(0, 1.05, (40, 40)) ** 6
    starts, weight = np.eye(40, dtype=bool), weights(40, 1)
    asked = {"worthwhile": 0, "cutoff": 0, "starts": starts}
    sets = price(FeasibleSets.of(load), weight, Budget(Context()), **asked).sets
    assert len(sets) > 10
    assert all(is_feasible(load, np.flatnonzero(each)) for each in sets)


def test_loads_that_sum_to_exactly_one_are_too_much():
    load = np.full((5, 5), 0.25)
    assert heaviest(FeasibleSets.of(load), np.ones(5)).weight_bound == 4


def test_a_search_that_is_cut_short_proves_nothing(monkeypatch):
    monkeypatch.setattr(search, "_SLICE", 1)
    feasible = FeasibleSets.of(np.full((30, 30), 0.15))
    asked = {"worthwhile": 0, "cutoff": 7.5}
    priced = price(feasible, np.ones(30), Budget(Context()), most_work=1000, **asked)
    assert priced.weight_bound == math.inf
    with pytest.raises(OutOfBudgetError):
        price(feasible, np.ones(30), Budget(Context(), limit=1000), **asked)
