"""Values built by hand, as a plugin's unit tests build them, against chanassign 1.0.0."""

import math
import pickle
import runpy
from pathlib import Path

import attrs
import numpy as np
import pytest
from pytest import approx

import chanassign as ca
from chanassign import toolkit

PLUGIN = runpy.run_path(str(Path(__file__).with_name("plugin.py")))
INF = math.inf


def row_of_four():
    nodes = [ca.Node(id=name, x_m=100 * n, y_m=0, gateway=n == 0) for n, name in enumerate("abcd")]
    return ca.Network(nodes=nodes, links=[ca.ExistingLink(source="a", target="b")])


def draft():
    return ca.Draft(
        network=row_of_four(),
        pairs=[(1, 0), (2, 1), (3, 2)],
        flow_mbps=[3, 2, 1],
        rate_mbps=[54, 54, 54],
        channel=[1, 2, 3],
    )


def physics():
    return ca.Physics(
        radio=ca.Radio(),
        gain=lambda beams: np.ones(beams.direction_deg.shape),
        path_gain=lambda paths: np.minimum(1, 1e-4 / paths.distance_m**2),
        load=PLUGIN["Wary"](spare_db=10).load,
        sigma_db=0.0,
        margin_db=5.0,
    )


def test_a_node():
    node = ca.Node(id="a", x_m=1, y_m=2)
    assert (node.radios, node.elements, node.height_m, node.axis_bearing_deg) == (4, 4, 3, 90)
    assert (node.gateway, node.lat, node.lon, node.given) == (False, None, None, ())
    assert (node.excluded_channels, node.merged_ids) == ((), ())
    given = ca.Node(id="a", x_m=1, y_m=2, radios=2, excluded_channels=[40, 36])
    assert (given.elements, given.given, given.excluded_channels) == (2, ("radios",), (36, 40))
    assert attrs.evolve(given, height_m=9).height_m == 9
    assert {given} == {attrs.evolve(given), pickle.loads(pickle.dumps(given))}
    with pytest.raises(ca.InputError):
        ca.Node(id="a", x_m=1, y_m=2, radios=0)


def test_a_network():
    network = row_of_four()
    assert (network.ids, network.index["c"], network.own_id["c"]) == (tuple("abcd"), 2, "c")
    assert network.positions_m.tolist() == [[0, 0], [100, 0], [200, 0], [300, 0]]
    assert network.is_gateway.tolist() == [True, False, False, False]
    assert network.lengths_m(network.pairs(network.links)).tolist() == [100]
    equipped = network.equipped(radios=2, extra_elements=1, gateways=["d"])
    assert (equipped.radios.tolist(), equipped.nodes[0].elements) == ([2] * 4, 3)
    assert equipped.is_gateway.tolist() == [False, False, False, True]


def test_the_default_radio_is_the_papers():
    radio = ca.Radio()
    assert (radio.rate_mbps, radio.frequency_mhz, radio.max_tx_power_dbm) == (54, 5805, None)
    assert (radio.band, radio.control_channel) == ((), None)
    table = [(r.rate_mbps, r.capacity_mbps, r.threshold_dbm, r.required_sir_db) for r in radio.rates]
    assert table == [
        (12, 9.18, -79, 5.78),
        (24, 15.52, -74, 10.93),
        (36, 20.03, -70, 13.20),
        (54, 24.73, -65, 18.42),
    ]


def test_a_radio_of_ones_own():
    rates = [ca.Rate(rate_mbps=6, capacity_mbps=5, threshold_dbm=-80, required_sir_db=10)]
    band = [ca.Channel(number=n, frequency_mhz=2407 + 5 * n) for n in (1, 5, 11)]
    assert (band[0].max_eirp_dbm, band[0].dfs, band[0].indoor) == (None, False, False)
    assert (band[0].is_adjacent(band[1]), band[0].is_adjacent(band[2])) == (True, False)
    radio, six = ca.Radio(rates=rates, band=band), np.array([6.0])
    assert (radio.rate_mbps, radio.rate(6), radio.band) == (6, rates[0], tuple(band))
    assert radio.capacity_mbps(six) == approx([5])
    assert toolkit.to_db(radio.threshold_mw(six)) == approx([-80])
    assert toolkit.to_db(radio.budget_mw(six)) == approx([-90])
    assert attrs.evolve(radio, max_tx_power_dbm=20).rates == tuple(rates)
    assert draft().links(ca.Radio(band=band)).frequency_mhz.tolist() == [2412, 5805, 5805]


def test_beams():
    beams = ca.Beams(
        beam_deg=[[350]], direction_deg=[[350, 80, 260]], elements=[[4]], frequency_mhz=[[5805]]
    )
    assert beams.offset_deg.tolist() == [[0, 90, -90]]
    assert PLUGIN["Cardioid"]().gain(beams) == approx(np.array([[1.8, 1, 1]]))
    assert attrs.evolve(beams, direction_deg=[[0]]).offset_deg.tolist() == [[10]]


def test_paths():
    paths = ca.Paths(distance_m=[[1000]], tx_height_m=3, rx_height_m=[[5]], frequency_mhz=2997.92458)
    assert paths.wavelength_m == approx(0.1)
    assert (paths.tx_height_m + paths.rx_height_m).tolist() == [[8]]
    assert toolkit.to_db(PLUGIN["Haze"]().path_gain(paths))[0, 0] == approx(-102.984, abs=1e-3)
    assert attrs.evolve(paths, distance_m=[[1, 2]]).distance_m.shape == (1, 2)


def test_a_link_set():
    links = ca.LinkSet(
        nodes=[[0, 1]],
        position_m=[[[0, 0], [30, 30]]],
        height_m=[[3, 3]],
        elements=[[4, 4]],
        axis_bearing_deg=[[90, 90]],
        rate_mbps=[54],
        frequency_mhz=[5805],
    )
    assert links.length_m == approx([30 * math.sqrt(2)])
    assert links.beam_bearing_deg[0] % 360 == approx([45, 225])
    assert physics().tx_power_mw(links[:1]) == approx([18])
    row = ca.LinkSet.between(row_of_four(), [(0, 1), (1, 3)], rate_mbps=54, frequency_mhz=5805)
    assert (len(row), row[[1]].nodes.tolist(), row[1:].length_m.tolist()) == (2, [[1, 3]], [200])
    assert attrs.evolve(row, rate_mbps=[12, 24])[row.length_m > 150].rate_mbps.tolist() == [24]


def test_physics():
    model, links = physics(), draft().links(ca.Radio())
    assert model.partner_gain(links).tolist() == [[1, 1]] * 3
    assert model.gains_toward(links, np.array([[0.0, 50.0]])).shape == (3, 2, 1)
    assert model.tx_power_mw(links) == approx([100] * 3)
    assert model.eirp_mw(links) == approx([100] * 3)
    assert model.received_mw(links[:1], links)[0] == approx([INF, INF, 1e-6])
    load = 10 ** ((5 + 18.42 + 10) / 10)
    assert model.load(links)[0] == approx([INF, INF, load])
    pairs = ca.LinkPairs(victims=links[:1], sources=links[2:], physics=model)
    assert PLUGIN["Wary"](spare_db=10).load(pairs)[0] == approx([load])
    assert attrs.evolve(model, margin_db=15.0).tx_power_mw(links) == approx([1000] * 3)


def test_a_draft():
    assert draft().throughput_mbps == 3
    turned = draft().with_flows(np.array([2.0, -1.0, 0.0]))
    assert (turned.pairs.tolist(), turned.flow_mbps.tolist()) == ([[1, 0], [1, 2]], [2, 1])
    assert attrs.evolve(turned, channel=[7, 8]).links(ca.Radio()).rate_mbps.tolist() == [54, 54]


def test_a_coloring_problem():
    problem = ca.ColoringProblem(load=[[INF, 1, 0], [0, INF, 0.5], [0, 0.5, INF]])
    assert problem.conflicts.tolist() == [[False, True, False], [True, False, False], [False] * 3]
    assert sorted(problem.clique) == [0, 1]
    colors = PLUGIN["FirstFit"](shuffle=False).color(problem)
    assert (list(colors.channel), colors.lower_bound) == ([0, 1, 0], 2)
    assert toolkit.total_loads(problem.load, np.array([1, 2, 2])).tolist() == [0, 0.5, 0.5]


def test_topology_and_routing_problems():
    network = row_of_four()
    candidates = PLUGIN["Near"](neighbors=1).candidates(ca.TopologyProblem(network=network))
    assert {frozenset(pair) for pair in candidates} == {*map(frozenset, [(0, 1), (1, 2), (2, 3)])}
    problem = ca.RoutingProblem(network=network, candidates=[(0, 1), (0, 2), (1, 2), (2, 3)])
    routes = PLUGIN["Tree"]().route(problem)
    assert routes.pairs.tolist() == [[0, 1], [1, 2], [2, 3]]
    assert (routes.fair_rate_bound, routes.keep_all) == (approx(2 / 3), False)


def test_a_refine_problem():
    problem = ca.RefineProblem(draft=draft(), candidates=[(0, 1), (1, 2), (2, 3)], physics=physics())
    assert PLUGIN["Rebuild"]().refine(problem).throughput_mbps == approx(24.73)
    assert PLUGIN["Turn"]().refine(problem).network.nodes[0].axis_bearing_deg == 30
    replanning = attrs.evolve(problem, installed=attrs.evolve(draft(), channel=[7, 8, 9]))
    assert PLUGIN["OneEach"]().refine(replanning).channel.tolist() == [7, 8, 9]


def test_a_context():
    context = ca.Context()
    assert (context.seconds_left(), context.should_stop()) == (INF, False)
    assert context.rng.random() == np.random.default_rng(0).random()
    assert ca.Context(rng=np.random.default_rng(1), time_limit_s=0).should_stop()


def test_the_toolkit(tmp_path):
    network, pairs = row_of_four(), np.array([[0, 1], [2, 1]])
    rate, flow = toolkit.fair_flow(network, pairs, 10)
    assert (rate, flow.tolist()) == (5, [-10, 5])
    assert toolkit.served_sources(network, pairs).tolist() == [False, True, True, False]
    assert len(set(toolkit.clusters(network, pairs))) == 2
    assert (toolkit.counted(2, "site"), toolkit.listed("abc", 2)) == ("2 sites", "a, b and 1 more")
    (tmp_path / "text").write_bytes("é\r\n".encode("utf-16"))
    assert toolkit.read_text(tmp_path / "text") == "é\n"


def test_a_milp():
    toolkit.check_solver("HiGHS")
    with toolkit.off_the_clock():
        milp = toolkit.new_milp()
    count = milp.add_variable("count", 0, 10, cat="Integer")
    milp += 1 * count
    milp += 2 * count >= 3
    outcome = toolkit.solve_milp(milp, ca.Context())
    assert (outcome.status, outcome.bound, count.varValue) == ("optimal", approx(2), approx(2))


@toolkit.kernel(inline=True)
def doubled(value):
    return 2 * value


@toolkit.kernel()
def doubled_first(values):
    return doubled(values[0])


def test_a_kernel():
    assert doubled_first(np.array([21.0])) == 42
