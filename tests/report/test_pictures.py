from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import attrs
import numpy as np
import pytest
from matplotlib.colors import to_rgb

import chanassign
from chanassign.base.context import collected_notices
from chanassign.report.tables import Table
from chanassign_formats.writers.palette import channel_colors, channel_dashes
from chanassign_maps.canvas import picture
from chanassign_maps.lettering import fonts_for
from chanassign_maps.looks import IDLE, Looks
from chanassign_maps.plan_map import draw_map
from tests.support import DATA, QUICK, network_of, with_node

# For linear RGB, from Machado, Oliveira and Fernandes (2009), at full severity.
COLOR_BLIND = {
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


def texts(plan, within="svg"):
    chanassign.write(plan, "plan.svg")
    root = ElementTree.parse("plan.svg").getroot()
    parts = [root] if within == "svg" else root.findall(f".//*[@id='{within}']")
    return [each.text for part in parts for each in part.findall(".//{*}text")]


def two_sites(name):
    return chanassign.plan(with_node(network_of((0, 0), (0, 50)), "b", id=name), QUICK)


def test_a_map_labels_every_link_and_has_a_scale(village_plan):
    found = texts(village_plan, "axes_1")
    assert sorted(int(text) for text in found if text.isdecimal()) == sorted(
        link.channel for link in village_plan.links
    )
    assert {"100 m", *village_plan.network.ids} <= set(found)


def test_no_word_covers_another_on_a_crowded_map():
    network = chanassign.generate(60, seed=2)
    nodes = [attrs.evolve(n, id=f"Wide WWW {n.id}", y_m=n.y_m / 6) for n in network.nodes]
    plan, figures = chanassign.plan(attrs.evolve(network, nodes=nodes), QUICK), []
    picture(lambda figure: (draw_map(figure, plan), figures.append(figure)), ".png")
    for axes in figures[0].axes:
        boxes = [text.get_window_extent() for text in axes.texts]
        assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    named = {text.get_text() for text in figures[0].axes[0].texts}
    assert {node.id for node in nodes if node.gateway} <= named
    assert len(named) > 30


def test_the_key_has_the_channels_and_the_range_of_flows():
    plan = chanassign.read_plan(DATA / "format-2" / "island.json")
    assert [*map(int, texts(plan, "legend_1"))] == sorted({link.channel for link in plan.links})
    looks, flows = Looks.of(plan), [link.flow_mbps for link in plan.links if link.flow_mbps]
    key = looks.flow_key()
    assert [*map(float, key)][:: len(key) - 1] == pytest.approx([min(flows), max(flows)], rel=0.01)
    for flow, sample in key.items():
        drawn = looks.link(plan.links[0].channel, float(flow))
        assert sample.width_pt == pytest.approx(drawn.width_pt, abs=0.11)


def test_a_map_says_that_links_take_turns_and_which_are_idle():
    triangle = network_of((0, 0), (100, 0), (50, 90), radios=1)
    plan = chanassign.plan(triangle, "common-channel", max_channels=1)
    found = texts(plan)
    assert "idle" in found
    assert any("take turns" in text for text in found)
    assert Looks.of(plan).link(1, 0.0) == IDLE


def test_twelve_channels_differ_in_gray_and_to_the_color_blind():
    colors, dashes = channel_colors(range(12)), channel_dashes(range(12))
    light = {channel: np.array(to_rgb(color)) ** 2.2 for channel, color in colors.items()}
    for one, other in combinations(range(12), 2):
        if dashes[one] == dashes[other]:
            pair = np.array([light[one], light[other]])
            assert np.ptp(116 * np.cbrt(pair @ [0.2126, 0.7152, 0.0722])) > 18  # CIELAB's L*.
            assert np.ptp(pair ** (1 / 2.2) @ [0.299, 0.587, 0.114]) > 0.17  # A printer's gray.
            for matrix in COLOR_BLIND.values():
                assert (
                    np.linalg.norm(np.ptp((pair @ np.transpose(matrix)).clip(0) ** 0.45, 0)) > 0.25
                )


def test_no_two_of_many_channels_have_the_same_line():
    colors, dashes = channel_colors(range(96)), channel_dashes(range(96))
    assert len({(colors[channel], dashes[channel]) for channel in colors}) == 96


@pytest.mark.parametrize("name", ["$x$", r"$\broken{$", "<script>&", "日本", "שלום", "می\u200cرود"])
def test_a_name_stays_text_on_a_map(name):
    assert name in texts(two_sites(name))


def test_a_long_name_keeps_its_start_and_its_end():
    name = "Roof of the " + "very " * 99 + "old hall north-12"
    assert "Roof of the …ll north-12" in texts(two_sites(name))


def test_a_letter_comes_from_any_font_that_has_it_or_else_is_reported():
    families, missing = fonts_for(["a\u2a00\u29c0\u0378"])
    assert (families[0], len(families), missing) == ("sans-serif", 2, {"\u0378"})
    name = "\U00013000"  # A hieroglyph.
    with collected_notices() as notices:
        chanassign.write(two_sites(name), "plan.png", "plan.svg")
    assert sum(name in notice for notice in notices) == len(fonts_for([name])[1])


def test_a_crowd_is_enlarged_until_it_has_labels():
    crowd = [(10 * x, 9 * y) for x in range(3) for y in range(3)]
    found = texts(chanassign.plan(network_of(*crowd, (2000, 2000)), QUICK))
    assert found.count("A") == 2
    assert set("abcdefghij") <= set(found)
    assert not any("No room" in text for text in found)


def test_a_far_site_out_of_reach_is_in_a_panel_of_its_own():
    network = network_of((0, 0), (100, 0), (0, 100), (9000, 9000))
    plan = chanassign.plan(network, QUICK, max_power_dbm=20)
    assert {"a", "b", "c", "d"} & set(texts(plan, "axes_1")) == {"a", "b", "c"}
    assert "d" in texts(plan, "axes_2")


@pytest.mark.parametrize(
    ("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_a_picture_repeats_byte_for_byte(village_plan, ending, start):
    chanassign.write(village_plan, f"one.{ending}", f"two.{ending}")
    assert Path(f"one.{ending}").read_bytes() == Path(f"two.{ending}").read_bytes()
    assert Path(f"one.{ending}").read_bytes().startswith(start)


def test_a_name_stays_text_in_a_table():
    table = Table(["method", "mean"], [[r"a|<b>_c_ \x%", "1 ± 2"]])
    assert r"| a\|\<b\>\_c\_ \\x% | 1 ± 2 |" in table.markdown()
    assert r"\_c\_ \textbackslash{}x\% & 1 $\pm$ 2 \\" in table.latex()
