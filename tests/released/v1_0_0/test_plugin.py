"""A user of plugin.py, written against chanassign 1.0.0."""

import math
from pathlib import Path

import attrs
import pytest

import chanassign as ca
from chanassign.testing import assert_conforms, check_strategy

PLUGINS = [Path(__file__).with_name("plugin.py")]
STRATEGIES = [
    ("method", "old-derived"),
    ("method", "old-whole"),
    ("antenna", "old-cardioid"),
    ("propagation", "old-haze"),
    ("interference", "old-wary"),
    ("topology", "old-near"),
    ("routing", "old-tree"),
    ("coloring", "old-first-fit"),
    ("refiner", "old-one-each"),
    ("refiner", "old-rebuild"),
    ("refiner", "old-turn"),
]
NETWORK = ca.Network(
    nodes=[
        ca.Node(id="a", x_m=0, y_m=0, gateway=True),
        ca.Node(id="b", x_m=100, y_m=0, axis_bearing_deg=10),
        ca.Node(id="c", x_m=210, y_m=20),
        ca.Node(id="d", x_m=-20, y_m=120),
        ca.Node(id="e", x_m=-30, y_m=250),
    ]
)


def by_ends(plan):
    return {link.source + link.target: link for link in plan.links}


def test_it_loads_whole():
    own = [each for each in ca.strategies(plugins=PLUGINS) if each["package"] == "plugin.py"]
    assert {(each["kind"], each["name"]) for each in own} == set(STRATEGIES)
    [antenna] = [each for each in own if each["kind"] == "antenna"]
    assert antenna["description"] == "One broad lobe, whose mean gain is 1."
    depth = {"name": "depth", "default": 0.8, "required": False, "help": "The gain ahead, less 1."}
    assert depth.items() <= antenna["parameters"][0].items()


@pytest.mark.parametrize(("kind", "name"), STRATEGIES)
def test_it_conforms(kind, name):
    checks = check_strategy(kind, name, examples=4, plugins=PLUGINS)
    assert "valid results" in [check.name for check in checks]
    assert [str(check) for check in checks if not check.passed] == []


def test_a_wrong_strategy_does_not_conform():
    with pytest.raises(AssertionError):
        assert_conforms("coloring", lambda problem: [], examples=2)


def test_its_method_plans_with_its_own_physics():
    plan = ca.plan(NETWORK, "old-whole:antenna.depth=0.5,coloring.shuffle=false", plugins=PLUGINS)
    assert by_ends(plan).keys() == {"ba", "cb", "da", "ed"}
    assert plan.summary.throughput_mbps == pytest.approx(2 * 24.73)
    path_gain_db = 20 * math.log10(299.792458 / 5805 / (4 * math.pi * 100)) - 0.1
    power_dbm = -65 + 4 - 20 * math.log10(1.5) - path_gain_db
    assert by_ends(plan)["ba"].tx_power_mw == pytest.approx(10 ** (power_dbm / 10))
    [antenna] = [each for each in plan.stages if each.stage == "antenna"]
    assert (antenna.name, antenna.package) == ("old-cardioid", "plugin.py")
    assert antenna.parameters == {"depth": 0.5}
    assert antenna.version


def test_its_plan_is_saved_and_needs_it_again(tmp_path):
    plan = ca.plan(NETWORK, "old-whole", plugins=PLUGINS)
    ca.write(plan, tmp_path / "plan.json", plugins=PLUGINS)
    saved = ca.read_plan(tmp_path / "plan.json")
    assert saved.links == plan.links
    assert ca.verify(saved, plugins=PLUGINS)
    with pytest.raises(ca.InputError):
        ca.verify(saved)


def test_a_parameter_keeps_its_range():
    with pytest.raises(ca.InputError):
        ca.plan(NETWORK, "old-whole", antenna="old-cardioid:depth=1", plugins=PLUGINS)


@pytest.mark.parametrize("channels", [None, "36-64"])
def test_its_refiners_turn_arrays_and_rebuild_the_draft(channels):
    plan = ca.plan(NETWORK, "old-derived", channels=channels, plugins=PLUGINS)
    assert [node.axis_bearing_deg for node in plan.network.nodes] == [45, 10, 45, 45, 45]
    assert by_ends(plan).keys() == {"ba", "cb", "da", "ed"}
    assert "The draft was rebuilt." in plan.notices
    assert ca.verify(plan, plugins=PLUGINS)


@pytest.mark.parametrize("method", ["old-whole", "lab-ca:routing=old-tree,fit=old-one-each"])
def test_its_own_fit_places_channels_and_replans(method):
    nodes = [*NETWORK.nodes[:4], attrs.evolve(NETWORK.nodes[4], excluded_channels=(64, 60, 56))]
    network = ca.Network(nodes=nodes, links=[ca.ExistingLink(source="a", target="b", channel=40)])
    old = ca.plan(network, method, channels="36-64", plugins=PLUGINS)
    channels = {ends: link.channel for ends, link in by_ends(old).items()}
    assert (channels["ba"], channels["ed"]) == (40, 52)
    assert {channels["cb"], channels["da"]} == {60, 64}

    grown = attrs.evolve(network, nodes=[*nodes, ca.Node(id="f", x_m=330, y_m=30)])
    new = ca.replan(old, grown, plugins=PLUGINS)
    assert {ends: link.channel for ends, link in by_ends(new).items()} == channels | {"fc": 56}
    assert ca.verify(new, plugins=PLUGINS)


def test_it_is_compared_with_a_baseline():
    rows = ca.compare(["lab-ca", "old-whole"], [NETWORK], jobs=1, plugins=PLUGINS).rows
    assert [(row["method"], row["status"]) for row in rows] == [
        ("lab-ca", "ok"),
        ("old-whole", "ok"),
    ]


def test_a_broken_plugin_is_left_out_with_a_warning(tmp_path):
    (tmp_path / "broken.py").write_text(f"raise RuntimeError({str(tmp_path)!r})")
    with pytest.warns(ca.PluginWarning):
        assert ca.strategies(plugins=[tmp_path / "broken.py"]) == ca.strategies()
