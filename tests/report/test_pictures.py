from pathlib import Path
from xml.etree import ElementTree

import pytest

import chanassign
from chanassign.report.tables import Table
from tests.support import QUICK, network_of, with_node


def texts(plan):
    chanassign.write(plan, "plan.svg")
    return [each.text for each in ElementTree.parse("plan.svg").findall(".//{*}text")]


def test_a_map_labels_every_link_and_has_a_scale(village_plan):
    found = texts(village_plan)
    assert sorted(int(text) for text in found if text.isdecimal()) == sorted(
        link.channel for link in village_plan.links
    )
    assert "100 m" in found


@pytest.mark.parametrize("name", ["$x$", r"$\broken{$", "<script>&", "日本"])
def test_a_name_stays_text_on_a_map(name):
    assert name in texts(
        chanassign.plan(with_node(network_of((0, 0), (0, 50)), "b", id=name), QUICK)
    )


def test_a_crowd_is_enlarged_until_it_has_labels():
    crowd = [(10 * x, 9 * y) for x in range(3) for y in range(3)]
    found = texts(chanassign.plan(network_of(*crowd, (2000, 2000)), QUICK))
    assert found.count("A") == 2
    assert not any("No room" in text for text in found)


def test_a_far_site_out_of_reach_leaves_the_rest_in_an_enlargement():
    network = network_of((0, 0), (100, 0), (0, 100), (9000, 9000))
    found = texts(chanassign.plan(network, QUICK, max_power_dbm=20))
    assert {"A", "a", "b", "c", "d"} <= set(found)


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
