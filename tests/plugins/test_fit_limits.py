"""What `fit` must still find, and what must be said about it."""

import signal

import attrs
import pytest

import chanassign
from chanassign import NoPlanError, Radio
from tests.support import QUICK, existing, network_of, with_node

DISH = "sector:gain_dbi=25,beamwidth_deg=8"


def said(plan, words):
    return any(words in notice for notice in plan.notices)


def press_ctrl_c(problem):
    signal.raise_signal(signal.SIGINT)
    return problem.draft


@pytest.fixture
def _ctrl_c_works():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("_ctrl_c_works")
@pytest.mark.parametrize(("channels", "pins"), [(None, 15), ("us-5ghz", 15), ("36-64", 0)])
def test_a_stop_before_fitting_still_gives_a_plan(sparse, channels, pins):
    pinned = chanassign.plan(sparse, QUICK, channels=channels).links[:pins] if pins else ()
    network = attrs.evolve(
        sparse, links=existing(*((k.source, k.target, k.channel) for k in pinned))
    )
    plan = chanassign.plan(network, QUICK, refine=press_ctrl_c, channels=channels)
    assert plan.summary.stopped_by == "interrupt"
    assert chanassign.verify(plan)


def test_a_site_that_excludes_every_pinned_number_gets_new_ones():
    pins = [("a", "b", 1), ("b", "c", 2), ("c", "d"), ("d", "e")]
    network = network_of(*((300 * n, 200 * (n % 2)) for n in range(5)), links=pins)
    network = with_node(network, "d", excluded_channels=[1, 2, 4])
    plan = chanassign.plan(network, QUICK, topology="existing", antenna=DISH)
    assert {k.channel for k in plan.links if "d" in (k.source, k.target)} == {3, 5}


def test_pins_that_interfere_only_at_full_rate_are_slowed():
    pins = [("a", "b", 1), ("b", "c"), ("c", "d", 1)]
    network = network_of((0, 0), (20, 0), (120, 0), (140, 0), links=pins)
    plan = chanassign.plan(network, "oap-ca", topology="existing")
    assert min(link.rate_mbps for link in plan.links) < 54
    assert said(plan, "below the top rate")


def test_an_abstract_control_channel_carries_no_data(village):
    plan = chanassign.plan(village, QUICK, radio=Radio(control_channel=1))
    assert 1 not in {link.channel for link in plan.links}
    tampered = attrs.evolve(plan, radio=Radio(control_channel=plan.links[0].channel))
    assert "kept for the control radios" in str(chanassign.verify(tampered).faults[0])


def test_headroom_outlasts_fitting_and_replanning():
    network = chanassign.generate(16, seed=3)
    method = "joint-rates:refine.headroom=0.4,refine.effort=0.2,fit.effort=0.3"
    fitted = chanassign.plan(network, method, channels="36-56")
    replanned = chanassign.replan(fitted, attrs.evolve(network, nodes=network.nodes[1:]))
    for plan in (fitted, replanned):
        assert max(k.utilization for k in plan.links if k.rate_mbps < 54) <= 0.6 + 1e-6


def test_every_slowed_link_is_counted_whoever_slowed_it(sparse):
    plan = chanassign.plan(sparse, f"{QUICK},fit.effort=0.2", channels="36-64")
    assert said(plan, f"{sum(link.rate_mbps < 54 for link in plan.links)} links below")


def test_any_refiner_that_costs_throughput_is_named(village):
    def halve(problem):
        return problem.draft.with_flows(problem.draft.flow_mbps / 2)

    assert said(chanassign.plan(village, QUICK, refine=halve), "After the refiner 'halve'")


def test_outdoor_channels_come_first_and_weather_radar_last():
    network = network_of((0, 0), (0, 30))
    for band, expected, warning in (
        ("de-5ghz:36,124,132", 132, None),
        ("de-5ghz:36,124", 124, "weather radar"),
        ("de-5ghz:36", 36, "indoor use only"),
    ):
        plan = chanassign.plan(network, QUICK, channels=band)
        assert plan.links[0].channel == expected
        assert said(plan, warning) if warning else not plan.notices


def test_us_limits_are_on_the_power_into_the_antenna():
    def planned(length_m, channels):
        network = network_of((0, 0), (length_m, 0), height_m=100)
        return chanassign.plan(network, QUICK, antenna=DISH, channels=channels)

    assert planned(30_000, "us-5ghz:149").links[0].rate_mbps == 54  # Radiates 51 dBm.
    assert planned(60_000, "us-5ghz:149").links[0].rate_mbps == 36  # Would need 32 dBm.
    with pytest.raises(NoPlanError, match="over the power limit"):
        planned(30_000, "us-5ghz:100")
