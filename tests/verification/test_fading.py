import numpy as np
import pytest
from scipy import stats

import chanassign
from tests.support import QUICK, network_of

TRIALS = 200_000
MARGIN_DB = 3 * stats.norm.ppf(0.9)


def test_a_lone_link_is_out_as_often_as_the_margin_allows():
    plan = chanassign.plan(network_of((0, 0), (50, 0)), QUICK)
    assert chanassign.simulate_outage(plan, trials=TRIALS) == pytest.approx([0.1], abs=0.003)


def test_one_interferer_matches_the_closed_form():
    network = network_of((0, 0), (50, 0), (0, 720), (50, 720), links=["ab", "cd"])
    plan = chanassign.plan(network, "oap-ca:topology=existing,routing=all-links")
    assert plan.summary.channels == 1
    # With shadowing X on the signal and Y on the interferer, the link works when
    # −X < margin, and Y − X < margin + the SIR to spare.
    limits = [MARGIN_DB, MARGIN_DB + plan.summary.worst_sir_margin_db]
    expected = 1 - stats.multivariate_normal.cdf(limits, cov=[[9, 9], [9, 18]])
    assert expected > 0.15
    assert chanassign.simulate_outage(plan, trials=TRIALS) == pytest.approx(
        [expected] * 2, abs=0.004
    )


def test_max_outage_holds_for_every_link(sparse):
    plain, guarded = (
        chanassign.plan(sparse, "joint:refine.effort=0.1", interference=spec)
        for spec in ("sir", "sir:max_outage=0.1")
    )
    assert chanassign.simulate_outage(plain, seed=9).max() > 0.13
    assert chanassign.simulate_outage(guarded, seed=9).max() < 0.1 + 0.007


def test_a_seed_fixes_the_simulation(village_plan):
    first, again, other = (chanassign.simulate_outage(village_plan, seed=s) for s in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
