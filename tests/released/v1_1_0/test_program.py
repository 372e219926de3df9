"""A program written against chanassign 1.1.0, and the files that it saved."""

import csv
import json
import shutil
from pathlib import Path

import pytest

import chanassign as ca
from chanassign.cli import main

PLUGINS = [Path(__file__).with_name("plugin.py")]
SAVED = Path(__file__).resolve().parents[2] / "data" / "format-2"
SITES = "id,x_m,y_m,gateway,demand_weight\na,0,0,yes,\nb,100,-30,,2\nc,100,30,,\n"


def run(*arguments):
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return stop.value.code


def header(name):
    with Path(name).open(encoding="utf-8-sig") as file:
        return set(next(csv.reader(file)))


def holds(new, old):
    """Whether `new` has all that `old` has. It may have further keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def test_a_plugin_plans_a_cell_over_its_own_ground():
    Path("sites.csv").write_text(SITES)
    Path("losses.csv").write_text("site,loss\nb,3 dB\n")
    sectors = [ca.Sector(site="a", bearing_deg=90, beamwidth_deg=90)]
    plan = ca.plan(
        ca.read_network("sites.csv", sectors=sectors, crs="meters"),
        "new:topology=closing,routing=on-sectors",
        propagation="slope:file=losses.csv",
        max_power_dbm=20,
        require_all=True,
        measures=["headroom", "hops"],
        plugins=PLUGINS,
    )
    assert {link.source: link.flow_mbps for link in plan.links} == pytest.approx(
        {"b": 40 / 3, "c": 20 / 3}
    )
    assert {(link.sector, link.channel, link.settings["tilt"]) for link in plan.links} == {
        ("a@90", 1, ((1.0,), (1.0,)))
    }
    assert plan.measures == {"most_load": 0, "mean_hops": 1, "max_hops": 1}
    assert [node.ground_m for node in plan.network.nodes] == [0, 10, 10]
    ca.write(plan, "plan.json")
    assert ca.verify(ca.read_plan("plan.json", files="."), plugins=PLUGINS)
    Path("losses.csv").write_text("site,loss\nb,3.0\n")
    assert not ca.verify(ca.read_plan("plan.json"), plugins=PLUGINS)


def test_it_compares_with_a_scenario_a_radio_and_a_measure():
    result = ca.compare(
        ["new", "lab-ca:coloring=rlf"],
        scenario="street:nodes=3",
        networks=2,
        measures=["headroom"],
        save_plans=True,
        output="results",
        jobs=1,
        plugins=PLUGINS,
    )
    assert [result.plan(row).radio.rate_mbps for row in result.rows] == [40, 54, 40, 54]
    assert {"most_load", "plan", "reworked"} <= header("results/results.csv")
    assert len(ca.read_comparison("results").to_pandas()) == 4


def test_its_commands_and_columns():
    Path("sites.csv").write_text(SITES + "far,90000,0,,\n")
    Path("sectors.csv").write_text("site,bearing_deg,beamwidth_deg\na,90,90\n")
    flags = "plan", "sites.csv", "-m", "lab-ca", "--radios", 1, "--sectors", "sectors.csv"
    flags += "--cell-airtime", 0.8, "--radio-type", "802.11ac", "--channels", "us-5ghz:149-165"
    assert run(*flags, "-o", "plan.json", "-o", "radios.csv", "-o", "links.csv") == 0
    assert json.loads(Path("plan.json").read_text())["unreachable"] == ["far"]
    assert {"tilt_deg", "width_mhz", "dfs", "weather_radar", "indoor", "sector"} <= header(
        "radios.csv"
    )
    assert "sector" in header("links.csv")
    assert run(*flags, "--require-all") == 3


@pytest.mark.parametrize("name", ["plan.json", "island.json"])
def test_its_saved_plans_open_whole_and_verify(name):
    shutil.copytree(SAVED, "saved")
    plan = ca.read_plan(Path("saved", name))
    assert ca.verify(plan)
    ca.write(plan, "again.json")
    old = json.loads((SAVED / name).read_text(encoding="utf-8"))
    del old["chanassign"], old["format_version"]
    assert holds(json.loads(Path("again.json").read_text(encoding="utf-8")), old)
