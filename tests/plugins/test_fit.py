import attrs
import numpy as np
import pytest

import chanassign
from chanassign import NoPlanError
from chanassign.toolkit import to_db
from tests.support import QUICK, existing, network_of, with_node

NO_DFS = {36, 40, 44, 48, 149, 153, 157, 161, 165}
BRIEF = f"{QUICK},fit.effort=0.2"


def channel_of(plan, *ends):
    return next(link.channel for link in plan.links if {link.source, link.target} == {*ends})


def test_nine_channels_carry_a_sparse_network_in_full(sparse):
    plan = chanassign.plan(sparse, "joint-full:refine.effort=0.2", channels="us-5ghz-no-dfs")
    assert {link.channel for link in plan.links} <= NO_DFS
    assert plan.summary.throughput_gap == 0


def test_a_roomy_band_avoids_dfs_and_adjacent_channels():
    network = network_of((0, 0), (40, 0), (0, 40), (-40, 0))
    plan = chanassign.plan(network, QUICK, channels="us-5ghz", control_channel=149)
    assert {link.channel for link in plan.links} <= NO_DFS - {149}
    assert plan.summary.adjacent_channel_pairs == 0


def test_adjacent_channels_are_counted_where_the_band_forces_them():
    plan = chanassign.plan(network_of((0, 0), (40, 0), (0, 40)), QUICK, channels="36,40")
    assert plan.summary.adjacent_channel_pairs == 1


def test_power_is_that_of_the_frequency_assigned():
    network = network_of((0, 0), (40, 0))
    low, high = (chanassign.plan(network, QUICK, channels=[n]).links[0] for n in (36, 165))
    assert high.tx_power_mw / low.tx_power_mw == pytest.approx((5825 / 5180) ** 2)


def test_a_small_band_gives_up_throughput_and_says_so(sparse):
    plan = chanassign.plan(sparse, BRIEF, channels="36-60")
    assert plan.summary.channels <= 7
    assert plan.summary.throughput_gap > 0
    assert any("throughput is" in notice for notice in plan.notices)


def test_when_nothing_fits_the_fewest_channels_are_given(sparse):
    with pytest.raises(
        NoPlanError, match=r"on 2 channels\b.* \d+ channels.*joint-shared.*--antenna"
    ):
        chanassign.plan(sparse, BRIEF, channels="36,40")


def test_a_link_over_its_limit_is_slowed_or_refused_by_name():
    slowed = chanassign.plan(network_of((0, 0), (300, 0)), QUICK, channels="de-5ghz:36")
    assert slowed.links[0].rate_mbps < 54
    assert to_db(slowed.links[0].tx_power_mw * 1.64 * 4) <= 23
    with pytest.raises(NoPlanError, match=r"b \(its best link, to a, is 13.7 dB over the power"):
        chanassign.plan(network_of((0, 0), (3000, 0)), QUICK, channels="de-5ghz:36")


def test_a_link_beyond_the_radios_power_is_rerouted():
    radio = chanassign.Radio(max_tx_power_dbm=-3)
    plan = chanassign.plan(network_of((0, 0), (100, 0), (200, 0)), QUICK, radio=radio)
    assert {link.name for link in plan.links} == {"b -> a", "c -> b"}
    assert np.max(to_db([link.tx_power_mw for link in plan.links])) <= -3


@pytest.mark.parametrize("channels", [None, "us-5ghz"])
def test_pins_and_exclusions_are_kept(village, channels):
    network = attrs.evolve(
        village, links=existing(("Library", "School", 100), ("Mill", "Quarry", 36))
    )
    network = with_node(network, "Clinic", excluded_channels=[1, 2, 3, *NO_DFS])
    plan = chanassign.plan(network, BRIEF, channels=channels)
    assert (channel_of(plan, "Library", "School"), channel_of(plan, "Mill", "Quarry")) == (100, 36)
    at_clinic = {link.channel for link in plan.links if "Clinic" in (link.source, link.target)}
    assert at_clinic.isdisjoint({1, 2, 3, *NO_DFS})


@pytest.mark.parametrize(
    ("pins", "message"),
    [
        ([("a", "b", 36), ("a", "c", 36)], "a - b and a - c share a"),
        ([("a", "b", 52)], "a - b is pinned to 52, which is not a data channel"),
        ([("c", "d", 48)], "c - d is pinned to 48, which d excludes"),
        ([("a", "b", 36), ("c", "d", 36)], "pinned links interfere: a - b, c - d"),
    ],
)
def test_pins_that_contradict_are_named(pins, message):
    network = network_of((0, 0), (60, 0), (0, 5), (60, 5), links=pins)
    with pytest.raises(NoPlanError, match=message):
        chanassign.plan(with_node(network, "d", excluded_channels=[48]), "oap-ca", channels="36-48")


def test_stopping_later_never_gives_less_throughput():
    network = chanassign.generate(9, radios=4, seed=2)

    def throughput_mbps(looks):
        answers = iter([False] * looks)

        class Counted(chanassign.Context):  # A time limit that does not depend on the machine.
            def should_stop(self):
                return next(answers, True)

        class Fit:
            real_channels = True

            def refine(self, problem):
                counted = attrs.evolve(problem, context=Counted(rng=problem.context.rng, cores=1))
                return chanassign.strategy("refiner", "fit:effort=0.05").refine(counted)

        plan = chanassign.plan(network, QUICK, refine=Fit(), channels="36-48")
        return round(plan.summary.throughput_mbps, 6)

    found = [throughput_mbps(looks) for looks in (0, 1, 3, 6, 10, 16, 25, 40, 100, 10_000)]
    assert found == sorted(found)
    assert found[0] < found[-1]
