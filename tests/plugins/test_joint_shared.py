import attrs
import numpy as np
import pytest

import chanassign
from chanassign.toolkit import Turns
from chanassign_search.max_throughput.annealing import anneal
from chanassign_search.max_throughput.fitting import all_choices, on_real_channels
from chanassign_search.max_throughput.scored import ScoredDraft
from chanassign_search.max_throughput.search import Search
from tests.scalar import Scalar
from tests.support import DISH, QUICK, network_of

BRIEF = "joint-shared:refine.effort=0.2"
BUILT = {"topology": "existing", "routing": "all-links"}


def mbps(*arguments, **options):
    return chanassign.plan(*arguments, **options).summary.throughput_mbps


def pairs(plan):
    return {frozenset((link.source, link.target)): link.channel for link in plan.links}


@pytest.mark.parametrize(
    "options",
    [
        {"antenna": "omni", "max_channels": 3},
        {
            "radio": chanassign.Radio(leakage_db=(-25, -45)),
            "channels": "36-52",
            "max_power_dbm": 14,
        },
        {"antenna": DISH, "max_channels": 5},
    ],
)
@pytest.mark.parametrize("rates", [False, True])
def test_the_running_sums_equal_the_cores(sparse, options, rates):
    checked = []

    class Probe:
        shares_channels = real_channels = True

        def refine(self, problem):
            (choices, most), context = all_choices(problem, rates=rates), problem.context
            start = on_real_channels(choices, problem.draft, most, context)
            search = Search.around(choices.on(np.unique(start.channel)), start, context)
            state = search.state(start, np.zeros((len(search.choices.ways), most + 1)))
            for _ in range(5):
                anneal(state, 0.5, 3, 0.0, 2_000_000)  # Hot enough for flows to split and circle.
                current, sent = state.current, np.zeros(len(sparse.nodes))
                np.add.at(sent, state.sites, np.outer(current.flow, [1, -1]))
                assert sent[~sparse.is_gateway] == pytest.approx(1, abs=1e-5)
                draft = search.choices.draft(current.channel, current.rate_index, current.flow)
                radio = problem.physics.radio
                links = draft.links(radio)
                if radio.band:  # The search's tables are for the middle of the band.
                    middle_mhz = np.median([each.frequency_mhz for each in radio.band])
                    links = attrs.evolve(links, frequency_mhz=np.full(len(links), middle_mhz))
                used = Turns.of(problem.physics, links, draft.channel).airtime_used(draft.flow_mbps)
                contention = state.contention
                foreign = contention.cell[:, None] != contention.cell
                assert contention.counters.intolerable == (contention.intolerable & foreign).sum()
                checked.append((contention.airtime[current.channel >= 0], used))
            return ScoredDraft.of(start, problem.physics).draft

    chanassign.plan(sparse, QUICK, refine=[Probe()], **options)
    assert len(checked) == 5
    for own, cores in checked:
        assert np.sort(own) == pytest.approx(np.sort(cores), abs=1e-6)


def test_three_routers_with_one_radio_each():
    row = network_of((0, 0), (100, 0), (200, 0), links=["ab", "bc"], radios=1)
    assert mbps(row, BRIEF, **BUILT) == pytest.approx(24.73 * 2 / 3)
    assert mbps(row, BRIEF) == pytest.approx(24.73)  # Both reach the gateway.


def test_it_carries_more_than_the_baselines_and_keeps_to_its_bound(sparse):
    plan = chanassign.plan(sparse, BRIEF, antenna="omni", max_channels=4)
    Scalar(plan).check()
    for baseline in ("common-channel", "hyacinth", "dga"):
        assert plan.summary.throughput_mbps > 1.05 * mbps(sparse, baseline, max_channels=4)
    assert (
        plan.summary.throughput_mbps <= plan.summary.throughput_upper_bound_mbps <= 4 * 24.73 + 1e-6
    )
    assert plan == attrs.evolve(
        chanassign.plan(sparse, BRIEF, antenna="omni", max_channels=4), seconds=plan.seconds
    )


def test_with_no_steps_it_is_not_below_the_simple_plan(sparse):
    options = {"antenna": "omni", "topology": "select-x", "max_channels": 1}
    lazy = mbps(sparse, "joint-shared:refine.effort=1e-9", **options)
    assert lazy >= mbps(sparse, "common-channel", **options) * (1 - 1e-9)


def test_with_enough_channels_it_gives_what_joint_gives(sparse):
    joint = chanassign.plan(sparse, "joint:refine.effort=0.2")
    plan = chanassign.plan(sparse, BRIEF, max_channels=20)
    assert plan.summary.throughput_mbps == pytest.approx(joint.summary.throughput_mbps)
    assert plan.summary.channels <= joint.summary.channels


def test_channels_that_add_nothing_are_given_up():
    star = network_of((0, 0), (50, 0), (0, 50), (-50, 0), (0, -50), radios=1)
    assert chanassign.plan(star, BRIEF, max_channels=6).summary.channels == 1


def test_on_a_built_network_only_channels_move(sparse):
    built = chanassign.plan(sparse, "common-channel", max_channels=1)
    links = [chanassign.ExistingLink(source=k.source, target=k.target) for k in built.links]
    plan = chanassign.plan(attrs.evolve(sparse, links=links), BRIEF, max_channels=3, **BUILT)
    assert set(pairs(plan)) == set(pairs(built))
    assert plan.summary.channels <= 3


def test_a_replan_shares_and_keeps_most_links(sparse):
    old = chanassign.plan(sparse, BRIEF, antenna="omni", max_channels=4)
    leaf = next(k.source for k in old.links if all(k.source != each.target for each in old.links))
    new = chanassign.replan(
        old, attrs.evolve(sparse, nodes=[n for n in sparse.nodes if n.id != leaf])
    )
    Scalar(new).check()
    assert new.shares_channels
    assert len(pairs(old).items() - pairs(new).items()) <= 4
    assert new.summary.throughput_mbps >= 0.9 * old.summary.throughput_mbps
    assert pairs(chanassign.replan(old, sparse)) == pairs(old)


def test_freifunk_as_built_fits_its_band(third_party_data):
    network = chanassign.read_network(third_party_data / "networks" / "freifunk-meshviewer.json")
    hardware = {"antenna": "omni", "radio": "802.11n", "channels": "de-2.4ghz"}
    plan = chanassign.plan(network.equipped(radios=2), BRIEF, **BUILT, **hardware)
    assert chanassign.verify(plan)
    assert {link.channel for link in plan.links} <= {1, 5, 9, 13}


@pytest.mark.parametrize("method", ["common-channel", "joint-shared:refine.effort=0.1"])
@pytest.mark.parametrize(("busy_site", "on_weather_radar"), [("s11", False), ("s0", True)])
def test_a_weather_radar_channel_is_taken_only_if_it_carries_more(
    method, busy_site, on_weather_radar
):
    """Sites in a row. The gateway s0 is at the bottleneck, and the far end has time to spare."""
    nodes = [
        chanassign.Node(id=f"s{n}", x_m=100 * n, y_m=0, radios=1, gateway=not n) for n in range(12)
    ]
    links = [chanassign.ExistingLink(source=f"s{n}", target=f"s{n + 1}") for n in range(11)]
    scans = [chanassign.ScanReading(site=busy_site, channel=100, busy=0.1)]
    network = chanassign.Network(nodes=nodes, links=links, scans=scans)
    options = {"radio": "802.11ac:width_mhz=40", "antenna": "omni", "topology": "existing"}
    chosen, quiet = (
        chanassign.plan(network, method, channels=f"de-5ghz:{numbers}", max_channels=1, **options)
        for numbers in ("102,118", "118")
    )
    assert {link.channel for link in chosen.links} == {118 if on_weather_radar else 102}
    assert chosen.summary.throughput_mbps == pytest.approx(quiet.summary.throughput_mbps)
