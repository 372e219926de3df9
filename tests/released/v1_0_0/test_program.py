"""A program that plans and experiments, written against chanassign 1.0.0."""

import logging
from pathlib import Path

import attrs
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import chanassign as ca
from chanassign.testing import load_matrices, networks

SITES = Path(__file__).with_name("sites.csv")


def triangle():
    spots = {"a": (0, 0), "b": (100, 0), "c": (50, 80)}
    nodes = [ca.Node(id=name, x_m=x, y_m=y, gateway=name == "a") for name, (x, y) in spots.items()]
    return ca.Network(nodes=nodes)


def one_each(problem):
    return np.arange(len(problem.load))


def test_it_plans_saves_and_verifies(tmp_path, caplog, capsys):
    with caplog.at_level(logging.INFO, "chanassign.progress"):
        plan = ca.plan(ca.read_network(SITES))
    assert "chanassign.progress" in {record.name for record in caplog.records}
    assert capsys.readouterr().out == ""
    assert (plan.method, plan.seed, plan.time_limit_s, plan.unreachable) == ("joint", 0, None, ())
    summary = plan.summary
    assert (summary.links, summary.stopped_by) == (len(plan.links), None)
    assert summary.channels == len({link.channel for link in plan.links})
    assert summary.throughput_mbps == pytest.approx(4 * 24.73)
    assert summary.throughput_per_node_mbps == pytest.approx(4 * 24.73 / 5)
    assert summary.throughput_gap == 0
    ca.write(plan, tmp_path / "plan.json")
    saved = ca.read_plan(tmp_path / "plan.json")
    assert (saved.links, saved.network.nodes) == (plan.links, plan.network.nodes)
    assert (ca.verify(saved).faults, ca.verify(saved).sir_failures) == ((), 0)
    assert ca.simulate_outage(saved, trials=50, seed=1).shape == (len(plan.links),)


def test_it_reads_sites(tmp_path):
    (tmp_path / "sites.csv").write_bytes("Ort;A;B\nKöln;0;0\nTwin;0;0\nb;90;0\nc;;\n".encode("cp850"))
    (tmp_path / "links.csv").write_text("source,target,channel\nTwin,b,3\n")
    network = ca.read_network(
        tmp_path / "sites.csv",
        links=tmp_path / "links.csv",
        columns={"id": "Ort", "x_m": "A", "y_m": "B"},
        encoding="cp850",
    )
    assert (network.ids, network.nodes[0].merged_ids) == (("Köln", "b"), ("Twin",))
    assert network.links == (ca.ExistingLink(source="Köln", target="b", channel=3),)
    [skipped] = network.skipped
    assert all(isinstance(text, str) for text in (skipped.item, skipped.where, skipped.reason))
    graph = nx.Graph()
    graph.add_nodes_from([("p", {"pos": (0, 0)}), ("q", {"pos": (30, 40)})])
    assert ca.read_network(graph).positions_m.tolist() == [[0, 0], [30, 40]]


def test_it_generates_sites():
    network = ca.generate(9, radios=3, side_m=90, gateways=2, seed=5)
    assert (network.radios.tolist(), network.is_gateway.sum()) == ([3] * 9, 2)
    assert network.positions_m.max() <= 90
    assert network == ca.generate(9, radios=3, side_m=90, gateways=2, seed=5)


def test_it_replaces_stages_with_specs_objects_and_functions():
    class Flat:
        def gain(self, beams):
            return np.ones(beams.direction_deg.shape)

    plan = ca.plan(
        triangle(),
        "lab-ca",
        antenna=Flat(),
        propagation=lambda paths: np.minimum(1, 1e-4 / paths.distance_m**2),
        interference="protocol:range_factor=1.5",
        topology=lambda problem: [(0, 1), (1, 2)],
        routing=lambda problem: ca.Routes(pairs=problem.candidates, keep_all=True),
        coloring=one_each,
        refine=[lambda problem: problem.draft],
        rate_mbps=36,
        seed=4,
        time_limit_s=600,
    )
    first, second = sorted(plan.links, key=lambda link: link.source)
    assert (first.name, second.name, first.rate_mbps) == ("b -> a", "c -> b", 36)
    assert (first.flow_mbps, second.utilization) == pytest.approx((20.03, 0.5))
    assert (first.tx_power_mw, first.sir_db) == (pytest.approx(10), None)
    assert ca.verify(plan)


def test_it_names_a_strategy_with_its_package():
    plan = ca.plan(triangle(), "lab-ca", antenna="chanassign/omni")
    assert [each.name for each in plan.stages if each.stage == "antenna"] == ["omni"]


def test_it_plans_in_a_band():
    plan = ca.plan(triangle(), "lab-ca", channels=[36, 44, 48], control_channel=48)
    assert ({link.channel for link in plan.links}, plan.radio.control_channel) == ({36, 44}, 48)
    band = [ca.Channel(number=n, frequency_mhz=2407 + 5 * n, max_eirp_dbm=36) for n in (1, 11)]
    plan = ca.plan(triangle(), "lab-ca", radio=ca.Radio(band=band, max_tx_power_dbm=20))
    assert {link.channel for link in plan.links} == {1, 11}


@pytest.mark.parametrize(
    "band", ["us-5ghz", "us-5ghz-no-dfs", "us-6ghz", "de-5ghz", "de-5ghz-outdoor", "de-6ghz"]
)
def test_it_names_a_band(band):
    close = ca.Network(nodes=[triangle().nodes[0], ca.Node(id="b", x_m=0, y_m=5)])
    plan = ca.plan(close, "lab-ca", channels=band)
    assert plan.links[0].channel in [channel.number for channel in plan.radio.band]


def test_it_finds_a_fault():
    plan = ca.plan(triangle(), "oap-ca")
    tampered = attrs.evolve(plan, links=tuple(attrs.evolve(k, channel=1) for k in plan.links))
    result = ca.verify(tampered)
    assert not result
    fault = result.faults[0]
    assert fault.kind
    assert fault.subject in str(fault)
    assert fault.reason in str(fault)


def test_it_replans():
    old = ca.plan(triangle(), "lab-ca")
    assert ca.changes(old, ca.replan(old, triangle())) == []
    new = ca.replan(old, ca.Network(nodes=triangle().nodes[:2]), seed=1, time_limit_s=600)
    [change] = ca.changes(old, new)
    assert (change.action, change.old.name, change.new) == ("remove", "c -> a", None)


def test_it_catches_errors():
    def refuses(problem):
        raise ca.NoPlanError("no plan was found: it gave up")

    def objects(problem):
        raise ca.InputError("it needs something else")

    for error, stages in [
        (ca.InputError, {"antenna": "no-such-antenna"}),
        (ca.InputError, {"coloring": objects}),
        (ca.NoPlanError, {"routing": refuses}),
        (ca.StrategyError, {"coloring": lambda problem: 1 / 0}),
    ]:
        with pytest.raises(error):
            ca.plan(triangle(), "lab-ca", **stages)


def test_it_compares():
    result = ca.compare(
        {"base": "oap-ca", "mine": {"method": "lab-ca", "coloring": one_each}},
        networks=2,
        radios="3-4",
        settings={"nodes": 6, "side_m": 200, "gateways": 1, "routing": "shortest-path"},
        sweep={"propagation.sigma_db": [0, 3]},
        seed=7,
        jobs=1,
    )
    runs = [(r["propagation.sigma_db"], r["seed"], r["method"], r["channels"]) for r in result.rows]
    assert runs == [(s, n, m, 5) for s in (0, 3) for n in (7, 8) for m in ("base", "mine")]
    last = result.summary[-1]
    assert (last["method"], last["channels"], last["ties"]) == ("mine", 5, 2)
    assert "chanassign" in result.versions
    assert "mine" in str(result)


@pytest.mark.parametrize(("scenario", "links"), [(None, 35), ("sparse", 35), ("dense", 99)])
def test_it_names_a_scenario(scenario, links):
    method = "lab-ca:routing=shortest-path,coloring.runs=1"
    [row] = ca.compare([method], scenario=scenario, networks=1, jobs=1).rows
    assert (row["network"], row["links"]) == (f"{scenario or 'sparse'}-0", links)


def test_it_colors_graphs(tmp_path):
    (tmp_path / "ring.col").write_text("p edge 5 5\ne 1 2\ne 2 3\ne 3 4\ne 4 5\ne 5 1\n")
    graph = ca.read_dimacs(tmp_path / "ring.col")
    for coloring in ("dsatur", "anneal", "exact"):
        result = ca.color(graph, coloring, seed=1)
        assert (result.channels, result.stopped_by) == (3, None)
        assert all(result.coloring[one] != result.coloring[other] for one, other in graph.edges)
    assert ca.color([[0, 1], [0, 0]], one_each).coloring == {0: 1, 1: 2}


@settings(max_examples=3, deadline=None, database=None)
@given(networks(3, 4, min_radios=3), load_matrices(2, 2))
def test_it_draws_cases(network, load):
    assert len(network.nodes) in (3, 4)
    assert network.radios.min() >= 3
    assert load.shape == (2, 2)
