"""Short routes by default, and `max_hops` as a hard limit."""

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chanassign
from chanassign.model.links.plan import draft_of
from chanassign.testing import networks
from chanassign.toolkit import count_hops
from chanassign_search.routing.lengths import is_too_long, route_graph_of
from tests.support import QUICK, VILLAGE, longest_route, network_from, network_of, with_node

BRIEF = "joint:refine.effort=0.1,fit.effort=0.1"


def a_row(count):
    """Only a chain can join these sites."""
    return with_node(network_of(*[(90 * n, 0) for n in range(count)], radios=2), "a", radios=1)


@settings(max_examples=25)
@given(
    networks(min_sites=4, max_sites=12),
    st.integers(1, 4),
    st.sampled_from([QUICK, "lab-ca:routing=shortest-path", BRIEF]),
    st.sampled_from([None, "36-64"]),
)
def test_no_route_is_longer_than_the_limit(network, most, method, channels):
    plan = chanassign.plan(network, method, max_hops=most, channels=channels)
    assert count_hops(plan)[1] == longest_route(plan) <= most
    assert chanassign.verify(plan)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("lab-ca", {}),
        (BRIEF, {"channels": "36-64"}),
        ("joint-shared:refine.effort=0.1", {"max_channels": 3, "antenna": "omni"}),
        ("hyacinth", {"max_channels": 3, "topology": "max-power:range_m=300"}),
    ],
)
def test_every_kind_of_method_keeps_to_it(method, options):
    plan = chanassign.plan(chanassign.generate(20, seed=2), method, max_hops=3, **options)
    assert longest_route(plan) <= 3
    assert not plan.unreachable


@pytest.mark.parametrize("most", [2, 3, 4])
def test_the_search_keeps_to_a_tight_limit(village, most):
    assert longest_route(chanassign.plan(village, max_hops=most)) <= most


def test_second_paths_even_out_what_a_tree_cannot(village):
    """In a tree, one of the gateway's five links carries five of the 21 sources."""
    plan = chanassign.plan(village, BRIEF, max_hops=3)
    assert plan.summary.throughput_mbps == pytest.approx(5 * 24.73)


def test_sites_beyond_it_are_named_with_the_cause_or_refused():
    plan = chanassign.plan(a_row(5), QUICK, max_hops=2)
    assert len(plan.unreachable) == 2
    assert all("hops" in reason for reason in plan.unreachable_because.values())
    assert "--max-hops" in plan.notices[0]
    with pytest.raises(chanassign.NoPlanError, match="hops"):
        chanassign.plan(a_row(5), QUICK, max_hops=2, require_all=True)


@pytest.mark.parametrize("most", [0, -1, 1.5])
def test_a_limit_must_be_a_whole_number_from_1(most):
    with pytest.raises(chanassign.InputError, match="max_hops"):
        chanassign.plan(a_row(3), QUICK, max_hops=most)


def test_verify_checks_it_from_the_file():
    chanassign.write(chanassign.plan(a_row(4), QUICK, max_hops=3), "plan.json")
    plan = chanassign.read_plan("plan.json")
    assert chanassign.verify(plan)
    tighter = attrs.evolve(plan, network=attrs.evolve(plan.network, max_hops=2))
    assert [fault.kind for fault in chanassign.verify(tighter).faults] == ["hops"]


def test_a_replan_keeps_the_requirements_or_takes_a_new_limit(sparse):
    old = chanassign.plan(
        attrs.evolve(sparse, nodes=sparse.nodes[:-1]), BRIEF, max_hops=5, require_all=True
    )
    new = chanassign.replan(old, sparse)
    assert (new.network.max_hops, new.require_all, new.unreachable) == (5, True, ())
    assert longest_route(new) <= 5
    assert longest_route(chanassign.replan(new, sparse, max_hops=4)) <= 4


def test_compare_takes_it_as_a_flag_and_as_a_sweep(cli):
    common = "compare", VILLAGE, "-m", QUICK, "--measure", "hops", "--jobs", 1
    assert not cli(*common, "--max-hops", 4).status
    rows = chanassign.compare(
        [QUICK], networks=1, sweep={"max_hops": [4, 5]}, measures=["hops"], jobs=1
    ).rows
    assert [row["hop_limit"] for row in rows] == [4, 5]
    assert all(row["max_hops"] <= row["hop_limit"] for row in rows)


def test_a_long_way_round_is_given_up_even_if_that_saves_no_channel():
    network = with_node(network_of((0, 0), (90, 0), (90, 90), (0, 90), radios=3), "a", radios=1)
    chain = np.array([[1, 0], [2, 1], [3, 2]])
    options = {"topology": "max-power:range_m=200", "routing": lambda problem: chain}
    assert longest_route(chanassign.plan(network, "lab-ca", **options)) == 3
    assert longest_route(chanassign.plan(network, "joint", **options)) == 2


def test_flow_in_a_circle_adds_no_hops():
    draft = draft_of(chanassign.plan(a_row(4), QUICK))
    pairs, flow = [[1, 0], [2, 1], [3, 2], [1, 3]], [3.0, 2.5, 1.5, 0.5]
    circling = chanassign.Draft(
        network=draft.network, pairs=pairs, flow_mbps=flow, rate_mbps=[54] * 4, channel=[1, 2, 3, 4]
    )
    assert circling.route_hops.tolist() == [3, 3, 3, 0]


ROUTINGS = [f"lab-ca:routing={name}" for name in ("fast", "milp", "shortest-path")]


@pytest.mark.parametrize("method", ROUTINGS)
def test_a_pin_that_takes_the_last_radios_is_refused_by_name(method):
    rows = [(0, 0, 2, 0), (90, 0, 1, 1), (90, 90, 1, 1), (0, 90, 3, 1)]
    with pytest.raises(chanassign.NoPlanError, match=r"pinned.*b - c"):
        chanassign.plan(network_from(rows, links=[("b", "c", 1)]), method, max_hops=4)


@pytest.mark.parametrize("method", ROUTINGS)
def test_the_sites_of_a_pinned_link_are_served_before_others(method):
    """Within two hops, the gateway's one radio can serve the pinned pair or three other sites."""
    rows = [(0, 0, 1, 0), (90, 0, 2, 1), (180, 0, 1, 1), (0, 90, 5, 1), (0, 180, 2, 1)]
    network = network_from([*rows, (50, 150, 1, 1)], links=[("b", "c", 1)])
    plan = chanassign.plan(network, method, max_hops=2)
    assert plan.unreachable == ("d", "e", "f")


@pytest.mark.parametrize("ends", ["ac", "bc", "cd"])
def test_a_pinned_link_to_an_idle_relay_adds_no_hop(ends):
    rows = [(0, 0, 2, 0), (90, 0, 2, 1), (90, 90, 1, 0), (0, 90, 1, 0)]
    plan = chanassign.plan(network_from(rows, links=[(*ends, 7)]), QUICK, max_hops=1)
    assert {link.channel for link in plan.links if not link.flow_mbps} == {7}
    assert (plan.unreachable, longest_route(plan)) == ((), 1)


def test_a_heavy_source_is_served_under_a_loose_limit():
    network = network_from(
        [(0, 0, 4, 0), (90, 0, 1, 1000), (0, 90, 1, 1), (0, -90, 1, 1), (-90, 0, 1, 1)]
    )
    assert chanassign.plan(network, QUICK, max_hops=4).unreachable == ()


@pytest.mark.parametrize(("most", "hops", "throughput_mbps"), [(1, 1, 2), (2, 2, 24.73)])
def test_a_radio_link_beside_a_thin_cable_is_a_hop(most, hops, throughput_mbps):
    cable = chanassign.Cable(source="c", target="b", capacity_mbps=1)
    network = attrs.evolve(
        network_of((0, 0), (100, 0), (700, 0), links=["ab", "bc"]), cables=[cable]
    )
    plan = chanassign.plan(network, QUICK, topology="existing", routing="all-links", max_hops=most)
    assert count_hops(plan)[1] == longest_route(plan) == hops
    assert plan.summary.throughput_mbps == pytest.approx(throughput_mbps)


def test_a_detour_around_a_cable_counts_in_the_core_and_in_the_searches():
    """From c to b, traffic takes the cable or two radio links. Then b sends it to the gateway."""
    cable = chanassign.Cable(source="c", target="b", capacity_mbps=1)
    network = attrs.evolve(network_of((0, 0), (90, 0), (180, 0), (130, 60)), cables=[cable])
    pairs, flow = np.array([[1, 0], [2, 3], [3, 1]]), np.array([6.0, 1.0, 3.0])
    draft = chanassign.Draft(
        network=network, pairs=pairs, flow_mbps=flow, rate_mbps=[54] * 3, channel=[1, 2, 3]
    )
    assert draft.route_hops.tolist() == [3, 3, 3]
    graph, flow = route_graph_of(network, np.vstack([pairs, [2, 1]])), np.append(flow, 1.0)
    for link, hops in enumerate([3, 3, 3, 1]):
        assert is_too_long(graph, flow, link, hops - 1)
        assert not is_too_long(graph, flow, link, hops)


def test_a_partial_plan_names_a_heavy_source_that_it_could_have_served():
    light = [(0, 90, 1, 1), (0, -90, 1, 1), (-90, 0, 1, 1)]
    network = network_from(
        [(0, 0, 4, 0), (90, 0, 1, 1000), *light, (0, 180, 1, 1)],
        links=["ab", "ac", "ad", "ae", "cf"],
    )
    plan = chanassign.plan(network, QUICK, max_hops=1, topology="existing")
    assert "b" not in plan.unreachable or any("also serve b" in each for each in plan.notices)
