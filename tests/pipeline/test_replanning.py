import re

import attrs
import pytest

import chanassign
from chanassign import Node
from chanassign.toolkit import count_hops
from tests.support import DATA, DISH, QUICK, VILLAGE, network_of, saved, with_node


@pytest.fixture(scope="module")
def old(sparse):
    return chanassign.plan(sparse, "joint-full:refine.effort=0.1,fit.effort=0.3")


def test_an_unchanged_network_gives_no_changes(old, sparse):
    reordered = attrs.evolve(sparse, nodes=sparse.nodes[::-1])
    assert chanassign.changes(old, chanassign.replan(old, reordered)) == []


@pytest.mark.parametrize("event", ["join", "leave", "move"])
def test_a_small_event_needs_little_work_and_turns_no_array(old, sparse, event):
    network = {
        "join": attrs.evolve(sparse, nodes=[*sparse.nodes, Node(id="new", x_m=99, y_m=401)]),
        "leave": attrs.evolve(sparse, nodes=sparse.nodes[1:]),
        "move": with_node(sparse, "n3", x_m=sparse.nodes[2].x_m + 25),
    }[event]
    new = chanassign.replan(old, network)
    work = chanassign.changes(old, new)
    assert chanassign.verify(new)
    assert work
    assert sum(job.action in ("remove", "retune") for job in work) <= len(old.links) / 5
    assert new.summary.channels <= old.summary.channels + 1
    assert new.summary.throughput_gap <= 0.05
    mounted = {node.id: node.axis_bearing_deg for node in old.network.nodes}
    assert all(n.axis_bearing_deg == mounted[n.id] for n in new.network.nodes if n.id in mounted)


def test_the_work_list_turns_the_old_plan_into_the_new(old, sparse):
    new = chanassign.replan(old, attrs.evolve(sparse, nodes=sparse.nodes[2:]))
    state = {frozenset((k.source, k.target)): k.channel for k in old.links}
    for job in chanassign.changes(old, new):
        if job.old:
            del state[frozenset((job.old.source, job.old.target))]
        if job.new:
            state[frozenset((job.new.source, job.new.target))] = job.new.channel
    assert state == {frozenset((k.source, k.target)): k.channel for k in new.links}


def test_a_link_that_only_needs_aiming_is_on_the_list():
    old = chanassign.plan(network_of((0, 0), (30, 40)), "oap-ca")
    new = chanassign.replan(old, network_of((0, 0), (40, 30)))
    assert [job.action for job in chanassign.changes(old, new)] == ["adjust"]
    assert new.notices == ("Moved: b.",)


def test_other_hardware_or_gateways_are_pointed_out():
    network = network_of((0, 0), (30, 40))
    new = chanassign.replan(chanassign.plan(network, "oap-ca"), network.equipped(gateways=["b"]))
    assert new.notices == ("The input changes gateway at: a, b.",)


def test_sites_in_degrees_stay_where_they_were_and_keep_their_band(village):
    old = chanassign.plan(village, "joint:refine.effort=0.1", channels="us-5ghz")
    grown = saved("grown.csv", VILLAGE.read_text() + "Outpost,44.5047,-110.0990,2,\n")
    new = chanassign.replan(old, chanassign.read_network(grown))
    assert (new.network.positions_m[:-1] == village.positions_m).all()
    assert new.radio == old.radio


def ends(plan):
    return {"".join(sorted(link.source + link.target)) for link in plan.links}


def test_a_link_that_the_topology_no_longer_allows_is_removed():
    triangle = network_of((0, 0), (90, 0), (0, 90), links=["ab", "ac", "bc"])
    old = chanassign.plan(triangle, "oap-ca:topology=existing")
    new = chanassign.replan(old, attrs.evolve(triangle, links=triangle.links[1:]))
    assert (ends(old), ends(new)) == ({"ab", "ac"}, {"ac", "bc"})

    old = chanassign.plan(triangle, "oap-ca:topology=max-power,topology.range_m=150")
    assert ends(chanassign.replan(old, with_node(triangle, "b", x_m=120, y_m=120))) == {"ac", "bc"}


def test_hardware_changed_in_any_way_is_honored():
    network = network_of((0, 0), (90, 0), (0, 90))
    old = chanassign.plan(network.equipped(radios=3), "lab-ca")
    assert chanassign.replan(old, with_node(network, "a", radios=1)).network.nodes[0].radios == 1
    roomier = chanassign.replan(old, network.equipped(extra_elements=2)).network.nodes[0]
    assert (roomier.radios, roomier.elements) == (3, 5)


def channels_by_pair(plan):
    return {frozenset((link.source, link.target)): link.channel for link in plan.links}


def test_after_a_radar_event_only_the_links_on_that_channel_are_retuned(cli):
    cli("plan", VILLAGE, "-m", QUICK, "--channels", "us-5ghz", "-o", "old.json")
    old = chanassign.read_plan("old.json")
    hit = old.links[0].channel
    left = ",".join(str(each.number) for each in old.radio.band if each.number != hit)
    flags = "--channels", f"us-5ghz:{left}", "--retune-only", "-o", "new.json"
    assert cli("replan", "old.json", VILLAGE, *flags).status == 0
    new = chanassign.read_plan("new.json")
    before, after = channels_by_pair(old), channels_by_pair(new)
    assert before.keys() == after.keys()
    assert hit not in after.values()
    assert {before[pair] for pair in before if before[pair] != after[pair]} == {hit}
    assert new.stages == old.stages
    assert chanassign.verify(new)


def test_retuning_alone_serves_no_new_site_and_drops_no_link():
    network = network_of((0, 0), (100, 0), (0, 60), (50, 50))
    old = chanassign.plan(attrs.evolve(network, nodes=network.nodes[:3]), QUICK, max_power_dbm=20)
    new = chanassign.replan(old, network, retune_only=True)
    assert (channels_by_pair(new), new.unreachable) == (channels_by_pair(old), ("d",))
    with pytest.raises(chanassign.NoPlanError, match=r"only retunes.*b.* cannot stay"):
        chanassign.replan(old, with_node(old.network, "b", x_m=30_000), retune_only=True)


@pytest.mark.slow
def test_a_farm_that_leaves_or_joins_hill_town_changes_few_links(third_party_data):
    town = chanassign.read_network(DATA / "hill-town.csv")
    ground = f"terrain:file={third_party_data / 'terrain' / 'N41E001.hgt.zip'}"
    options = {"antenna": DISH, "radio": "802.11ac", "channels": "es-5ghz-outdoor"}
    old = chanassign.plan(town, propagation=ground, **options)
    assert old.summary.throughput_mbps >= 139
    assert count_hops(old)[1] <= 8
    relay = next(link.target for link in old.links if link.target.startswith("farm"))
    smaller = attrs.evolve(town, nodes=[node for node in town.nodes if node.id != relay])
    fewer = chanassign.replan(old, smaller)
    for before, after in ((old, fewer), (fewer, chanassign.replan(fewer, town))):
        gone = [job.old for job in chanassign.changes(before, after) if job.action == "remove"]
        assert sum(relay not in (link.source, link.target) for link in gone) <= 2
        assert after.summary.throughput_mbps >= 0.9 * before.summary.throughput_mbps
        assert not after.unreachable


def test_a_replan_says_what_a_fresh_plan_would_add(sparse):
    """A second gateway radio would allow more, but only with links moved."""
    method = "joint:refine.effort=0.1,fit.effort=0.1,fit.replan_throughput=0.3"
    gateway = next(node.id for node in sparse.nodes if node.gateway)
    old = chanassign.plan(with_node(sparse, gateway, radios=3, given={"radios"}), method)
    new = chanassign.replan(old, with_node(sparse, gateway, radios=6, given={"radios"}))
    assert not any(job.action in ("add", "remove") for job in chanassign.changes(old, new))
    assert any(all(word in n for word in ("fresh plan", "148.4", "100%")) for n in new.notices)


def test_the_promise_of_a_fresh_plan_counts_the_turns_that_links_take():
    """Two gateways on one channel cannot take in more than two links' worth."""
    places = (159, 476), (20, 115), (419, 26), (251, 374), (382, 205), (415, 54)
    network = with_node(network_of(*places, radios=3), "b", gateway=True)
    old = chanassign.plan(network, "joint-shared:refine.effort=0.1", channels="36", max_channels=1)
    new = chanassign.replan(old, network, channels="40,44,48")
    promised = re.findall(r"fresh plan would carry about ([\d.]+)", " ".join(new.notices))
    assert max([new.summary.throughput_mbps, *map(float, promised)]) <= 2 * 24.73 + 0.05
