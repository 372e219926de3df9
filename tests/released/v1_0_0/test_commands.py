"""A script that runs the commands and reads their outputs, written against chanassign 1.0.0.

Each output must keep these keys and columns. It may gain others.
"""

import contextlib
import csv
import io
import json
import subprocess
import sys
from importlib.metadata import entry_points
from pathlib import Path
from unittest import mock
from xml.etree import ElementTree

import networkx as nx
import pytest

SITES = Path(__file__).with_name("sites.csv")
PLUGIN = Path(__file__).with_name("plugin.py")

SITE = "radios elements gateway height_m axis_bearing_deg excluded_channels"
LINK = "flow_mbps rate_mbps channel tx_power_mw utilization"
MEASURES = """channels channels_lower_bound throughput_mbps throughput_upper_bound_mbps
    throughput_per_node_mbps links links_per_channel conflict_density mean_tx_power_mw
    worst_sir_margin_db adjacent_channel_pairs"""
RUN = f"network method seed status {MEASURES} stopped_by routing_seconds seconds error"
SUMMARIZED = """channels channels_lower_bound throughput_mbps throughput_per_node_mbps links
    links_per_channel conflict_density mean_tx_power_mw seconds channels_difference
    throughput_mbps_difference"""
REPRODUCED = """table scenario radios rate_mbps extra_elements method metric published ci_low
    ci_high measured measured_ci95 agrees"""


def run(*arguments):
    """Return the exit status and the standard output of the installed command."""
    [script] = entry_points(group="console_scripts", name="chanassign")
    out, status = io.StringIO(), 0
    with mock.patch("sys.argv", ["chanassign", *map(str, arguments)]):
        with contextlib.redirect_stdout(out):
            try:
                status = script.load()()
            except SystemExit as stop:
                status = stop.code
    return status or 0, out.getvalue()


def missing(names, *records):
    return set(names.split()).difference(*records)


def rows(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8-sig").splitlines()))


def document(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """A folder with one plan in every format. Its last two links share a channel."""
    folder = tmp_path_factory.mktemp("outputs")
    (folder / "sites.csv").write_text(
        SITES.read_text() + "Far,48.2,11.5,1,,yes\nFarther,48.2003,11.5,1\nNowhere,,\n"
    )
    ends = "Hall,Barn,\nHall,Dairy,\nHall,Forge,\nHall,Inn,\nBarn,Lodge,132\nFar,Farther,132\n"
    (folder / "built.csv").write_text("source,target,channel\n" + ends)
    names = "plan.json links.csv radios.csv a.geojson a.netjson a.kml a.graphml a.html a.svg"
    flags = "-m lab-ca --topology existing --channels de-5ghz-outdoor --control-channel 140".split()
    flags += [word for name in names.split() for word in ("-o", folder / name)]
    assert run("plan", folder / "sites.csv", "--links", folder / "built.csv", *flags)[0] == 0
    return folder


def test_success_exits_with_0(out):
    assert run("verify", out / "plan.json", "--fading", "--trials", 20)[0] == 0
    assert run("replan", out / "plan.json", SITES, "-o", "new.json")[0] == 0
    assert len(document("new.json")["nodes"]) == 6
    assert run("antenna", "linear-array", "--elements", 8, "--beam-deg", 45)[0] == 0
    assert run("new-plugin", "idea", "--kind", "coloring")[0] == 0
    assert Path("chanassign-idea/pyproject.toml").is_file()
    assert run("check-plugin", "old-near", "--kind", "topology", "--plugin", PLUGIN)[0] == 0
    assert [run(*words.split())[0] for words in ("--version", "-h", "plan --help")] == [0, 0, 0]


def test_the_help_is_plain_text():
    text = run("plan", "--help")[1]
    assert "--method" in text
    assert "\\[" not in text


def test_a_failed_check_exits_with_1(out):
    plan = document(out / "plan.json")
    for link in plan["links"]:
        link["channel"] = 132
    Path("plan.json").write_text(json.dumps(plan))
    assert run("verify", "plan.json")[0] == 1
    Path("bad.py").write_text(
        "import chanassign\n"
        "class Bad:\n"
        "    def color(self, problem): return []\n"
        "@chanassign.hookimpl\n"
        "def chanassign_coloring(register): register('bad', Bad)\n"
    )
    assert run("check-plugin", "bad", "--plugin", "bad.py")[0] == 1
    assert run("plan", SITES, "--coloring", "bad", "--plugin", "bad.py")[0] == 1
    assert run("compare", SITES, *"-m lab-ca:coloring=bad --plugin bad.py --jobs 1".split())[0] == 1


def test_bad_input_exits_with_2():
    assert run("plan", "missing.csv")[0] == 2
    assert run("plan", SITES, "--no-such-flag")[0] == 2
    assert run("plan")[0] == 2
    assert run("generate", "--nodes", 10)[0] == 2
    assert run("plan", SITES, "-m", "no-such-method")[0] == 2
    assert run("plan", SITES, "-m", "old-whole", "--plugin", PLUGIN, "-o", "plan.json")[0] == 0
    assert run("verify", "plan.json")[0] == 2


def test_no_plan_exits_with_3():
    command = [sys.executable, "-m", "chanassign", "plan", SITES, "-m", "lab-ca", "--radios", "1"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stdout) == (3, "")


def test_the_plan_file(out):
    plan = document(out / "plan.json")
    assert plan["format"] == "chanassign-plan"
    assert not missing("format_version chanassign method summary nodes links origin", plan)
    assert not missing("existing_links skipped unreachable notices radio stages seed", plan)
    assert not missing("time_limit_s seconds", plan)
    assert not missing(f"{MEASURES} stopped_by", plan["summary"])
    assert not missing(f"id x_m y_m lat lon {SITE} merged_ids given", plan["nodes"][0])
    assert not missing(f"source target {LINK} sir_db", plan["links"][0])
    assert not missing("source target channel", plan["existing_links"][0])
    assert not missing("item where reason", plan["skipped"][0])
    assert not missing("stage name package version parameters", plan["stages"][0])
    stages = "antenna propagation interference topology routing coloring fit"
    assert not missing(stages, [stage["stage"] for stage in plan["stages"]])
    assert not missing("routing coloring", plan["seconds"])
    radio = plan["radio"]
    assert not missing("rates rate_mbps frequency_mhz max_tx_power_dbm band control_channel", radio)
    assert not missing("rate_mbps capacity_mbps threshold_dbm required_sir_db", radio["rates"][0])
    assert not missing("number frequency_mhz max_eirp_dbm dfs indoor", radio["band"][0])
    assert (radio["rate_mbps"], radio["control_channel"]) == (54, 140)


def test_the_tables(out):
    links, radios = rows(out / "links.csv"), rows(out / "radios.csv")
    assert (len(links), len(radios)) == (6, 12)
    assert not missing(f"source target {LINK} sir_db length_m", links[0])
    assert not missing("site partner channel bearing_deg distance_m rate_mbps", radios[0])
    assert not missing("tx_power_dbm tx_power_mw axis_bearing_deg", radios[0])
    [far] = [row for row in radios if row["site"] == "Farther"]
    assert (far["partner"], far["channel"]) == ("Far", "132")
    assert [float(far["bearing_deg"]), float(far["distance_m"])] == pytest.approx([180, 33.4], abs=0.2)
    assert run("generate", "--nodes", 10, "-o", "sites.csv")[0] == 0
    assert len(rows("sites.csv")) == 10
    assert not missing("id x_m y_m radios gateway", rows("sites.csv")[0])


def test_geojson(out):
    collection = document(out / "a.geojson")
    assert collection["type"] == "FeatureCollection"
    shapes = {"Point": [], "LineString": []}
    for feature in collection["features"]:
        shapes.setdefault(feature["geometry"]["type"], []).append(feature["properties"])
    assert (len(shapes["Point"]), len(shapes["LineString"])) == (8, 6)
    assert not missing(f"id {SITE}", *shapes["Point"])
    assert not missing(f"source target {LINK} sir_db", *shapes["LineString"])


def test_netjson(out):
    graph = document(out / "a.netjson")
    assert graph["type"] == "NetworkGraph"
    assert not missing("label protocol version metric", graph)
    assert graph["nodes"][0]["id"] == "Hall"
    assert not missing("lat lng", graph["nodes"][0]["properties"]["location"])
    assert not missing(SITE, *(node["properties"] for node in graph["nodes"]))
    assert not missing("source target cost", graph["links"][0])
    assert not missing(f"{LINK} sir_db", *(link["properties"] for link in graph["links"]))


def test_kml(out):
    root = ElementTree.parse(out / "a.kml").getroot()
    folders = [folder.findtext("{*}name") for folder in root.findall(".//{*}Folder")]
    assert {"Sites", "Channel 132"} <= set(folders)
    for shape, names in [("Point", f"id {SITE}"), ("LineString", f"source target {LINK} sir_db")]:
        marks = [m for m in root.findall(".//{*}Placemark") if m.find("{*}" + shape) is not None]
        assert not missing(names, [d.get("name") for m in marks for d in m.findall(".//{*}Data")])


def test_graphml(out):
    graph = nx.read_graphml(out / "a.graphml")
    assert graph.is_directed()
    assert graph.edges["Lodge", "Barn"]["channel"] == 132
    assert not missing(f"lat lon {SITE}", *graph.nodes.values())
    assert not missing(f"{LINK} sir_db", *graph.edges.values())


def test_the_page_and_the_map(out):
    assert "<html" in (out / "a.html").read_text(encoding="utf-8")
    assert ElementTree.parse(out / "a.svg").getroot().tag.endswith("svg")


def test_a_comparison():
    flags = "-m oap-ca -m lab-ca --networks 2 --set nodes=4 --sweep radios=3,4 --jobs 1 -o out"
    assert run("compare", *flags.split())[0] == 0
    written = [path.name for path in Path("out").iterdir()]
    assert not missing("summary.md summary.tex runs.jsonl channels.pdf channels.png", written)
    assert not missing("throughput.pdf throughput.png", written)
    results, summary = rows("out/results.csv"), rows("out/summary.csv")
    assert (len(results), len(summary)) == (8, 4)
    assert float(results[0]["throughput_mbps"]) == pytest.approx(3 * 24.73)
    assert not missing(f"radios {RUN}", results[0])
    assert not missing("radios method plans failed wins ties losses", summary[0])
    for name in SUMMARIZED.split():
        assert not missing(f"{name} {name}_ci95", summary[0])
    record = document("out/record.json")
    assert record["format"] == "chanassign-comparison"
    assert not missing("format_version rows design versions", record)
    assert not missing(RUN, record["rows"][0])
    assert not missing("methods networks settings sweep time_limit_s", record["design"])
    assert not missing("python chanassign numpy scipy highspy", record["versions"])


def test_a_reproduction():
    assert run("reproduce", *"--table 4 --networks 1 --jobs 1 -o out".split())[0] == 0
    assert not missing(REPRODUCED, rows("out/comparison.csv")[0])
    assert "Table 4" in Path("out/report.md").read_text(encoding="utf-8")


def test_a_graph_coloring():
    Path("graph.col").write_text("p edge 3 3\ne 1 2\ne 2 3\ne 1 3\n")
    assert run("color", "graph.col", "-o", "colors.json")[0] == 0
    result = document("colors.json")
    assert not missing("seconds stopped_by", result)
    assert (result["channels"], result["channels_lower_bound"]) == (3, 3)
    assert (sorted(result["coloring"]), sorted(result["coloring"].values())) == ([*"123"], [1, 2, 3])


def test_the_list_for_programs():
    status, text = run("list", "antenna", "--json")
    assert status == 0
    [sector] = [each for each in json.loads(text)["strategies"] if each["name"] == "sector"]
    assert (sector["kind"], sector["package"]) == ("antenna", "chanassign")
    assert not missing("version description", sector)
    assert not missing("name default required help", sector["parameters"][0])


@pytest.mark.filterwarnings("ignore")
def test_the_list_names_a_plugin_that_failed():
    Path("empty.py").write_text("")
    failures = json.loads(run("list", "--json", "--plugin", "empty.py")[1])["failures"]
    assert [bool(each["reason"]) for each in failures if each["package"] == "empty.py"] == [True]
