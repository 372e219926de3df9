"""Site lists that nearest neighbors serve badly, or that no plan can serve whole."""

import json
import re
from pathlib import Path

import attrs
import numpy as np
import pytest
from hypothesis import given

import chanassign
from chanassign.testing import networks
from tests.support import DISH, ISLAND, ISLAND_TILE, QUICK, network_of, saved, with_node

BRIEF = "joint:refine.effort=0.05"
FAR = "id,x_m,y_m,gateway\nhub,0,0,yes\nnear,100,0,\nnext,0,100,\nfar,9000,0,\n"


def two_villages():
    """Most of the sites are in a village with no gateway."""
    rng = np.random.default_rng(0)
    return network_of(
        *rng.uniform(0, 200, (15, 2)), *rng.uniform(0, 200, (30, 2)) + np.array([900, 0])
    )


def test_one_link_between_clusters_is_named_as_the_bottleneck():
    summary = chanassign.plan(two_villages(), QUICK).summary
    assert summary.throughput_mbps < 0.5 * summary.throughput_ceiling_mbps
    assert "is full, with all the traffic of 30 sites" in summary.bottleneck


def test_the_joint_methods_take_other_candidates_where_neighbors_cost_throughput(sparse):
    plan = chanassign.plan(two_villages(), BRIEF)
    assert plan.summary.throughput_mbps == pytest.approx(plan.summary.throughput_ceiling_mbps)
    assert plan.summary.bottleneck is None
    [notice] = [each for each in plan.notices if "'least-loss'" in each]
    assert "throughput" in notice
    assert "least-loss" not in " ".join(chanassign.plan(sparse, BRIEF).notices)


def test_the_notice_of_a_fallback_says_when_sites_were_out_of_reach():
    method = f"{QUICK},topology=max-power,topology.range_m=100,fallback_topology=least-loss"
    plan = chanassign.plan(network_of((0, 0), (60, 0), (400, 0)), method)
    assert not plan.unreachable
    [notice] = [each for each in plan.notices if "'least-loss'" in each]
    assert ("reached" in notice, "throughput" in notice) == (True, False)


def test_least_loss_finds_the_mast_across_the_valley():
    world = {"antenna": DISH, "max_power_dbm": 20, "propagation": f"terrain:file={ISLAND_TILE}"}
    network = chanassign.read_network(ISLAND).equipped(radios=6)
    nearest, by_loss = (
        chanassign.plan(network, QUICK, topology=each, **world) for each in (None, "least-loss")
    )
    assert by_loss.unreachable == ()
    assert by_loss.summary.throughput_mbps > 0.95 * by_loss.summary.throughput_ceiling_mbps
    assert max(link.tx_power_mw for link in by_loss.links) <= 100
    assert by_loss.summary.mean_tx_power_mw < nearest.summary.mean_tx_power_mw


@given(networks(min_sites=4, max_sites=10))
def test_under_a_limit_every_site_is_served_or_listed(network):
    try:
        plan = chanassign.plan(network, QUICK, topology="least-loss", max_power_dbm=5)
    except chanassign.NoPlanError:
        return
    linked = {end for link in plan.links for end in (link.source, link.target)}
    sources = {node.id for node in plan.network.nodes if not node.gateway and node.demand_weight}
    assert sources - linked == set(plan.unreachable)


def test_routing_knows_what_a_slowed_link_carries():
    """Straight to the gateway closes only at a low rate, and by the relay at the top one."""
    network = with_node(network_of((0, 0), (200, 0), (400, 0)), "b", demand_weight=0)
    network = with_node(with_node(network, "a", radios=1), "c", radios=1)
    for routing in ("milp", "fast"):
        plan = chanassign.plan(network, "lab-ca", routing=routing, max_power_dbm=21)
        assert (len(plan.links), plan.summary.throughput_mbps) == (2, pytest.approx(24.73))


def test_a_site_out_of_reach_is_left_out_and_named(cli):
    flags = saved("sites.csv", FAR), "-m", BRIEF, "--max-power-dbm", 20
    result = cli("plan", *flags, "-o", "plan.json", "-o", "map.svg")
    assert result.status == 0
    assert json.loads(Path("plan.json").read_text())["unreachable"] == ["far"]
    assert re.search(r"far \(its best link, to near, is [\d.]+ dB over the power", result.err)
    assert "unreachable" in Path("map.svg").read_text()
    assert cli("verify", "plan.json").status == 0
    assert cli("plan", *flags, "--require-all").status == 3
    assert cli("plan", *flags[:-1], -40).status == 3


def test_a_plan_that_nobody_could_build_says_what_to_add():
    notices = " ".join(chanassign.plan(network_of((0, 0), (40_000, 0)), QUICK).notices)
    assert "--max-power-dbm" in notices
    assert "radio horizon" in notices
    assert chanassign.plan(network_of((0, 0), (100, 0)), QUICK).notices == ()


@pytest.mark.parametrize("rule", ["pin", "exclusions"])
def test_reach_counts_only_the_channels_that_a_link_may_use(rule):
    """The far sites could join the sector on 149. Without that, the mast has a radio for one."""
    homes = (100, 500), (-200, 700), (0, 6000), (1500, 6000)
    network = network_of((0, 0), *homes, radios=1, height_m=20)
    sector = chanassign.Sector(site="a", bearing_deg=0, beamwidth_deg=90)
    if rule == "pin":
        sector = attrs.evolve(sector, channel=100)
    else:
        network = with_node(network, "a", excluded_channels=[*range(36, 49), *range(149, 178)])
    world = {"antenna": DISH, "channels": "nz-5ghz-outdoor", "radio": "802.11ac"}
    plan = chanassign.plan(attrs.evolve(network, sectors=[sector]), QUICK, **world)
    assert plan.unreachable in [("d",), ("e",)]
    assert plan.summary.throughput_gap == 0


def test_too_much_gain_is_not_mistaken_for_too_little():
    world = {"antenna": "sector:beamwidth_deg=5,gain_dbi=29", "channels": "es-5ghz-outdoor"}
    with pytest.raises(chanassign.NoPlanError, match=r"lowest power.*less gain") as error:
        chanassign.plan(network_of((0, 0), (0, 500)), QUICK, radio="802.11ac", **world)
    assert "more gain" not in str(error.value)


def test_a_pinned_link_is_not_among_what_is_left_out():
    """The gateway's one radio could serve the two sites to the east, but is pinned to the west."""
    network = network_of((0, 0), (-150, 0), (150, 0), (300, 0), (9000, 0), radios=2)
    network = with_node(with_node(network, "a", radios=1), "b", radios=1)
    pinned = attrs.evolve(
        network, links=[chanassign.ExistingLink(source="a", target="b", channel=3)]
    )
    with pytest.raises(
        chanassign.NoPlanError, match=r"pinned links \(a - b\) leave too few radios"
    ):
        chanassign.plan(pinned, QUICK, max_power_dbm=15)  # At this power, all three are in reach.
    plan = chanassign.plan(pinned, QUICK, max_power_dbm=7)
    assert (plan.unreachable, [link.channel for link in plan.links]) == (("c", "d", "e"), [3])


def test_a_topology_that_offers_nothing_still_says_what_is_lacking():
    with pytest.raises(chanassign.NoPlanError, match="dB over the power limit"):
        chanassign.plan(
            network_of((0, 0), (9000, 0)), QUICK, topology="least-loss", max_power_dbm=0
        )
