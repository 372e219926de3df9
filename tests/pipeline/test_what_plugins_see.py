import attrs
import numpy as np
import pytest

import chanassign
from chanassign import Beams, Paths, Radio
from chanassign.toolkit import normal_draws
from tests.support import QUICK, network_of, strategy, with_node


@pytest.fixture(scope="module")
def hilly():
    network, rng = chanassign.generate(12, seed=4), np.random.default_rng(0)
    nodes = [
        attrs.evolve(n, ground_m=rng.uniform(0, 60), height_m=rng.uniform(2, 20))
        for n in network.nodes
    ]
    return attrs.evolve(network, nodes=nodes)


def test_every_question_is_true_to_its_network(hilly):
    asked = []

    def propagation(paths):
        nodes, position_m = paths.network.nodes, paths.network.positions_m
        height_m = np.array([node.height_m for node in nodes])
        assert (paths.tx_node != paths.rx_node).all()
        assert (paths.tx_position_m == position_m[paths.tx_node]).all()
        assert (paths.rx_position_m == position_m[paths.rx_node]).all()
        assert (paths.tx_height_m == height_m[paths.tx_node]).all()
        assert (paths.rx_height_m == height_m[paths.rx_node]).all()
        step_m = paths.tx_position_m - paths.rx_position_m
        np.testing.assert_allclose(paths.distance_m, np.linalg.norm(step_m, axis=-1))
        asked.append((paths.seed, paths.network.ids))
        return strategy("propagation", "two-ray").path_gain(paths)

    def antenna(beams):
        for row, (site, partner) in enumerate(np.hstack([beams.node, beams.partner])):
            here, there = beams.network.nodes[site], beams.network.nodes[partner]
            east, north = there.x_m - here.x_m, there.y_m - here.y_m
            rise = there.ground_m + there.height_m - here.ground_m - here.height_m
            bearing_deg = beams.beam_deg[row, 0] + beams.axis_bearing_deg[row, 0]
            assert bearing_deg == pytest.approx(np.degrees(np.arctan2(east, north)))
            up_deg = np.degrees(np.arctan2(rise, np.hypot(east, north)))
            assert beams.beam_elevation_deg[row, 0] == pytest.approx(up_deg)
        asked.append((beams.seed, beams.network.ids))
        return strategy("antenna", "linear-array").gain(beams)

    method = "joint-full:refine.effort=0.02"
    plan = chanassign.plan(hilly, method, antenna=antenna, propagation=propagation, seed=7)
    assert chanassign.verify(plan)
    assert set(asked) == {(7, hilly.ids)}


def test_what_is_costly_is_worked_out_only_when_read():
    calls = []
    beams = Beams(
        beam_deg=[[0], [0]],
        direction_deg=[[0, 1], [2, 3]],
        elements=[[1], [1]],
        frequency_mhz=[[5805], [5805]],
        elevation_deg=lambda: calls.append(1) or [[4, 5], [6, 7]],
    )
    last = beams[1:]
    assert (last.offset_deg.tolist(), calls) == ([[2, 3]], [])
    assert (last.elevation_deg.tolist(), last.elevation_deg.shape, calls) == ([[6, 7]], (1, 2), [1])
    assert last.setting("unset", 2).tolist() == [[0, 0]]


def test_paths_built_by_hand_have_ends_as_far_apart_as_they_say():
    paths = Paths(distance_m=[[10, 250]], tx_height_m=3, rx_height_m=3, frequency_mhz=5805)
    assert np.linalg.norm(paths.rx_position_m - paths.tx_position_m, axis=-1).tolist() == [
        [10, 250]
    ]


def test_topologies_and_routings_can_ask_for_loss_and_capacity():
    seen = []

    def ask(problem):
        pairs = [(0, 1), (2, 0), (0, 3)]
        seen.append(
            (problem.loss_db(pairs).round(1).tolist(), problem.capacity(pairs).round(3).tolist())
        )
        return [(0, 1), (1, 2), (2, 3)]

    network = network_of((0, 0), (100, 0), (200, 0), (500, 0))
    network = with_node(with_node(network, "c", antenna="sector:gain_dbi=0"), "d", demand_weight=0)
    chanassign.plan(network, "oap-ca", topology=ask, routing=ask, radio=Radio(max_tx_power_dbm=28))
    assert seen == [([87.7, 93.7, 101.7], [1, 0.81, 0.371])] * 2


@pytest.mark.parametrize(("looks", "routings"), [(False, 1), (True, 2)])
def test_routes_are_shared_only_where_what_they_looked_at_is_the_same(hilly, looks, routings):
    calls = []

    def routing(problem):
        calls.append(looks and problem.loss_db(problem.candidates))
        return strategy("routing", "fast").route(problem)

    methods = {
        spec: {"method": spec, "routing": routing}
        for spec in ("lab-ca", "oap-ca", "lab-ca:propagation=log-distance")
    }
    result = chanassign.compare(methods, [hilly], jobs=1)
    assert {row["status"] for row in result.rows} == {"ok"}
    assert len(calls) == routings


def test_a_coloring_sees_its_links(hilly):
    seen = []

    def coloring(problem):
        seen.append(problem)
        return np.arange(len(problem.load))

    plan = chanassign.plan(hilly, QUICK, coloring=coloring)
    chanassign.color(seen[0].load, coloring)
    assert seen[0].links.nodes.tolist() == hilly.pairs(plan.links).tolist()
    assert seen[0].flow_mbps.tolist() == [link.flow_mbps for link in plan.links]
    assert (seen[1].links, seen[1].flow_mbps) == (None, None)


def test_keyed_draws_are_normal_and_depend_on_their_keys_alone(hilly):
    draws = normal_draws(5, np.arange(300)[:, None], np.arange(300))
    assert (draws.mean(), draws.std()) == pytest.approx((0, 1), abs=0.01)
    assert abs(np.corrcoef(draws.ravel(), draws.T.ravel())[0, 1]) < 0.02
    assert normal_draws(5, 17, 4) == draws[17, 4] != normal_draws(6, 17, 4)
    fewer = attrs.evolve(hilly, nodes=hilly.nodes[1:])
    assert fewer.site_keys.tolist() == hilly.site_keys[1:].tolist()
