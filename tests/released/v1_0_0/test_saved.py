"""The files that chanassign 1.0.0 saved, in tests/data/format-1, open whole.

A later release may add to what it reads, and write it back in a later format.
"""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import chanassign as ca

SAMPLES = Path(__file__).resolve().parents[2] / "data" / "format-1"
FULL = SAMPLES / "every-feature"
PLANS = [SAMPLES / "plan.json", *(FULL / f"{n}.json" for n in ("panels", "arrays", "replanned"))]
PROVENANCE = ("format_version", "chanassign", "package", "version")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def document(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


def run(*arguments):
    command = [sys.executable, "-m", "chanassign", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=600)


def lost(old, new, path=""):
    """Return the places where `new`, a document or a value, does not hold what `old` held."""
    if isinstance(old, dict):
        found = []
        for key in old.keys() - PROVENANCE:
            try:
                value = new[key] if hasattr(new, "keys") else getattr(new, key)
            except (KeyError, AttributeError):
                found.append(f"{path}/{key} is gone")
            else:
                found += lost(old[key], value, f"{path}/{key}")
        return found
    if isinstance(old, list) and isinstance(new, list | tuple):
        if path.endswith("/notices"):
            return [f"{path}: {text!r} is gone" for text in old if text not in new]
        if old and isinstance(old[0], dict) and "stage" in old[0]:  # There may be new stages.
            known = {each["stage"] for each in old}
            new = [e for e in new if (e["stage"] if hasattr(e, "keys") else e.stage) in known]
        if len(old) == len(new):
            return [each for n in range(len(old)) for each in lost(old[n], new[n], f"{path}/{n}")]
    elif path.endswith("/axis_bearing_deg"):  # At these sites, true north is this near the grid's.
        if new == pytest.approx(old, abs=0.1):
            return []
    elif new == (pytest.approx(old, rel=1e-9) if isinstance(old, float) else old):
        return []
    return [f"{path} was {old!r}, and is {new!r}"]


def channels(plan):
    return {frozenset([link.source, link.target]): link.channel for link in plan.links}


@pytest.mark.parametrize("path", PLANS, ids=lambda path: path.stem)
def test_a_plan_opens_whole(path):
    old, plan = document(path), ca.read_plan(shutil.copy(path, "."))  # Without its pattern file.
    network = {"nodes": old["nodes"], "links": old["existing_links"], "skipped": old["skipped"]}
    keys = "links summary radio method stages seed time_limit_s unreachable notices seconds"
    assert lost({key: old[key] for key in keys.split()} | {"network": network}, plan) == []
    assert ca.verify(plan).faults == ()

    ca.write(plan, "again.json", "links.csv", "radios.csv", "again.geojson")
    assert lost(old, document("again.json")) == []
    assert ca.read_plan("again.json").links == plan.links
    assert ca.verify(ca.read_plan("again.json"))


@pytest.mark.parametrize("name", ["panels", "replanned"])
def test_a_plan_is_replanned(name):
    old = ca.read_plan(FULL / f"{name}.json")
    sites, links = FULL / "later-sites.csv", FULL / "later-links.csv"
    new = ca.replan(old, ca.read_network(sites, links=links, columns={"id": "Ort"}))
    assert ca.verify(new)
    assert channels(new).keys() == channels(ca.read_plan(FULL / "replanned.json")).keys()
    assert channels(new)[frozenset(["Rathaus", "Mühle"])] == 132
    assert {k.channel for k in new.links if "Schule" in (k.source, k.target)}.isdisjoint([100, 104])
    assert (new.radio.control_channel, new.radio.max_tx_power_dbm) == (140, 20)
    if name == "replanned":
        assert channels(new) == channels(old)


@pytest.mark.parametrize("name", ["panels", "arrays"])
def test_a_config_asks_for_what_it_did(name):
    """The search may find another plan, and may turn other arrays, but from the same request."""
    shutil.copytree(FULL, ".", dirs_exist_ok=True)
    Path(f"{name}.json").unlink()
    done = run("plan", "--config", f"{name}.toml")
    assert done.returncode == 0, done.stderr

    old = document(FULL / f"{name}.json")
    for node in old["nodes"]:
        del node["axis_bearing_deg"], node["given"]
    for stage in old["stages"]:
        stage["parameters"].pop("samples", None)
    old["radio"]["band"] = [{"number": each["number"]} for each in old["radio"]["band"]]
    old["skipped"] = [{"where": each["where"]} for each in old["skipped"]]
    keys = "method nodes existing_links skipped unreachable radio stages seed time_limit_s"
    assert lost({key: old[key] for key in keys.split()}, document(f"{name}.json")) == []
    assert ca.verify(ca.read_plan(f"{name}.json"))


@pytest.mark.parametrize("folder", [SAMPLES, FULL], ids=lambda path: path.name)
def test_a_comparison_opens_whole(folder):
    old = document(folder / "comparison" / "record.json")
    comparison = ca.read_comparison(folder / "comparison")
    assert lost({key: old[key] for key in ("rows", "design", "versions")}, comparison) == []
    assert sum(line["plans"] + line["failed"] for line in comparison.summary) == len(old["rows"])
    assert old["rows"][0]["method"] in str(comparison)


def test_a_comparison_is_resumed():
    """It was killed in its last run. The finished ones may be reused, or made again."""
    shutil.copytree(FULL, ".", dirs_exist_ok=True)
    log = Path("comparison/runs.jsonl")
    log.write_bytes(log.read_bytes()[:-100])
    for name in ("record.json", "results.csv"):
        Path("comparison", name).unlink()
    done = run("compare", "--config", "compare.toml")
    assert done.returncode == 0, done.stderr

    keys = "radios propagation.sigma_db network method seed status links throughput_mbps".split()
    old = [
        {key: row[key] for key in keys + ["channels"] * (row["method"] == "oap-ca")}
        for row in document(FULL / "comparison" / "record.json")["rows"]
    ]
    assert lost(old, ca.read_comparison("comparison").rows) == []
