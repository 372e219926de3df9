"""A site is left out, or a plan refused, only for a cause that holds."""

import math
import re

import attrs
import pytest

import chanassign
from chanassign import Sector
from tests.support import DISH, QUICK, existing, network_from, network_of, with_node

AS_BUILT = "lab-ca:topology=existing,routing=all-links,fit.effort=0.1"
SHARED = "joint-shared:refine.effort=0.05"


def test_links_are_judged_with_the_arrays_that_all_links_gives():
    """The hubs' link closes with their 7 elements each, and not with the default 4."""
    around = [(x + 50 * math.cos(n), 50 * math.sin(n)) for x in (0, 1000) for n in range(6)]
    links = ["ab", *(f"a{leaf}" for leaf in "cdefgh"), *(f"b{leaf}" for leaf in "ijklmn")]
    network = network_of((0, 0), (1000, 0), *around, links=links)
    plan = chanassign.plan(network, AS_BUILT, max_power_dbm=13)
    assert (plan.unreachable, plan.network.nodes[0].elements) == ((), 7)


def test_all_links_leaves_out_only_the_leaf_that_is_too_far():
    network = network_of((0, 0), (100, 0), (-900, 0), links=["ab", "ac"])
    plan = chanassign.plan(network, AS_BUILT, max_power_dbm=18)
    assert plan.unreachable == ("c",)
    assert "dB over the power limit" in plan.unreachable_because["c"]


def test_of_two_sectors_pinned_alike_one_is_left_off():
    north = Sector(site="a", id="north", bearing_deg=0, beamwidth_deg=60, channel=1)
    sectors = [north, attrs.evolve(north, id="south", bearing_deg=180)]
    network = attrs.evolve(network_of((0, 0), (0, 200), (0, -200)), sectors=sectors)
    assert len({link.sector for link in chanassign.plan(network, QUICK).links} - {None}) == 1
    with pytest.raises(chanassign.NoPlanError, match=r"no plan was found: .* both pinned to 1"):
        chanassign.plan(attrs.evolve(network, links=existing("ab", "ac")), AS_BUILT)


def test_a_link_pinned_twice_is_bad_input():
    network = network_of((0, 0), (0, 200), links=[("a", "b", 1), ("b", "a", 2)])
    with pytest.raises(chanassign.InputError, match="pinned to both 1 and 2"):
        chanassign.plan(network, QUICK)


def test_a_relay_beyond_the_first_candidates_counts_among_the_radios():
    """The nearest neighbors have one radio each, so all must go by the far relay."""
    network = network_of((0, 0), (10, 0), (0, 10), (10, 10), (20, 5), (300, 0), radios=1)
    network = with_node(network, "f", radios=5, demand_weight=0)
    assert chanassign.plan(network, QUICK).unreachable == ()


def test_a_link_cannot_name_a_sector_that_faces_away():
    sector = Sector(site="a", id="north", bearing_deg=0, beamwidth_deg=60)
    link = chanassign.ExistingLink(source="a", target="b", sector="north")
    network = attrs.evolve(network_of((0, 0), (0, -200)), sectors=[sector], links=[link])
    plan = chanassign.plan(network, AS_BUILT)
    assert plan.links[0].sector is None
    assert "outside its beamwidth: a - b" in " ".join(plan.notices)


def refusal(*arguments, **options):
    with pytest.raises(chanassign.NoPlanError) as raised:
        chanassign.plan(*arguments, **options)
    return str(raised.value)


def test_routers_with_one_radio_relay_over_a_pinned_link():
    rows = [(60, 120, 1, 0), (221, 30, 2, 1), (112, 140, 2, 1), (43, 110, 1, 1), (54, 130, 1, 1)]
    network = network_from(rows, links=[("d", "e", 1)])
    assert chanassign.plan(network, SHARED, antenna="omni", max_channels=3).unreachable == ()


def by_way_of_b(problem):
    if problem.network.radios[1] < 2:
        raise chanassign.NoPlanError("no plan was found until b may share its radio")
    return [[0, 1], [1, 2], [0, 3]]


@pytest.mark.parametrize("method", [SHARED, "dga"])
def test_a_shared_plan_takes_other_links_if_no_channels_fit_its_routes(method):
    """The one radio of b is pinned to the channel that c excludes, so c must go by d."""
    rows = [(0, 0, 2, 0), (90, 0, 1, 1), (180, 0, 1, 1), (90, 90, 2, 1)]
    network = with_node(network_from(rows, links=[("a", "b", 1)]), "c", excluded_channels=[1])
    options = {"topology": "max-power:range_m=140", "antenna": "omni", "max_channels": 3}
    plan = chanassign.plan(network, method, routing=by_way_of_b, **options)
    assert [link.target for link in plan.links if link.source == "c"] == ["d"]


def test_a_shared_refusal_names_only_the_restrictions_that_bind():
    network = network_of((0, 0), (90, 0), (180, 0), links=[("a", "b", 1), "bc"], radios=1)
    network = with_node(network, "c", excluded_channels=[1])
    options = {"antenna": "omni", "max_channels": 3, "max_hops": 5, "max_power_dbm": 40}
    message = refusal(network, SHARED, topology="existing", routing="all-links", **options)
    assert message.startswith("no plan exists that keeps every link")
    assert "a - b to 1" in message
    assert "excluded channels of c" in message
    assert not re.search("hop|power|gain|--max-channels", message)


def test_two_dishes_that_are_pinned_alike_are_named_in_a_shared_plan():
    network = network_of((0, 0), (900, 0), (0, 900), links=[("a", "b", 149), ("a", "c", 149)])
    message = refusal(network, SHARED, antenna=DISH, channels="us-5ghz")
    assert "both pinned to 149" in message
    assert "--max-channels" not in message


@pytest.mark.parametrize("pins", [(None, None), (36, 40)])
def test_leakage_within_a_tower_is_named_with_its_site(pins):
    links = [("a", end, pin) for end, pin in zip("bc", pins, strict=True)]
    network = network_of((0, 0), (2000, 0), (-2000, 0), links=links, height_m=30)
    options = {"antenna": DISH, "channels": "36,40"}
    message = refusal(network, AS_BUILT, radio="802.11ac:site_isolation_db=20", **options)
    assert re.search(r"radios at a \(site_isolation_db is 20\)", message)
    assert "gain" not in message
    assert ("pin" in message) == any(pins)
    assert chanassign.plan(network, AS_BUILT, radio="802.11ac:site_isolation_db=90", **options)


def test_exclusions_are_named_without_pins_or_power():
    network = network_of((0, 0), (90, 0), (0, 90), links=["ab", "ac"])
    network = with_node(network, "a", excluded_channels=[36])
    message = refusal(network, AS_BUILT, channels="36,44")
    assert "excluded channels of a" in message
    assert not re.search("pin|power|gain|leak", message)


@pytest.mark.parametrize("method", ["dga", "tabu", "hyacinth", "mestic", SHARED, QUICK])
def test_a_huge_limit_on_channels_is_no_obstacle(method):
    network = network_of((0, 0), (50, 0), (0, 60), links=[("a", "b", 2)])
    assert chanassign.plan(network, method, max_channels=10**13).unreachable == ()


def test_dishes_that_outnumber_the_channels_are_not_blamed_on_radios_alone():
    network = network_of((0, 0), (900, 0), (0, 900), links=[("a", "b", 1), ("a", "c", 1)])
    message = refusal(with_node(network, "b", gateway=True), SHARED, antenna=DISH, max_channels=1)
    assert re.search("channel of its own.* at a", message)


def test_a_pin_that_leaves_only_a_thin_cable_gives_a_slow_plan():
    """The pinned link takes the radios of c and d, so both send over the cable of 1 Mbit/s."""
    rows = [(0, 0, 3, 0), (90, 0, 2, 1), (0, 90, 1, 1), (90, 90, 1, 1)]
    cables = [chanassign.Cable(source="c", target="b", capacity_mbps=1)]
    plan = chanassign.plan(network_from(rows, links=[("c", "d", 1)], cables=cables), QUICK)
    assert plan.summary.throughput_mbps == pytest.approx(1.5)
