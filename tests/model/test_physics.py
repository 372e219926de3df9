import json

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chanassign
from chanassign import LinkSet, Network, Node
from chanassign.model.links.plan import draft_of
from chanassign.model.network.network import STAND_IN
from chanassign.model.physics import physics as physics_module
from chanassign.testing import networks
from tests.benchmarks import plain
from tests.support import DATA, QUICK, physics, physics_for

EXAMPLE = json.loads((DATA / "worked-example.json").read_text())


def physics_with(**stages):
    return physics_for(STAND_IN, **stages)


def chain(network):
    return LinkSet.between(network, network.pairs(network.links), rate_mbps=54, frequency_mhz=5805)


@pytest.mark.parametrize("antenna", ["omni", "linear-array"])
def test_the_worked_example(antenna):
    network = Network(nodes=[Node(**node) for node in EXAMPLE["nodes"]])
    links = LinkSet.between(
        network,
        [[network.index[link[end]] for end in ("source", "target")] for link in EXAMPLE["links"]],
        rate_mbps=[link["rate_mbps"] for link in EXAMPLE["links"]],
        frequency_mhz=5805,
    )
    expected, found = EXAMPLE[antenna], physics_with(antenna=antenna)
    load = [[float(value or "inf") for value in row] for row in expected["load"]]
    np.testing.assert_allclose(found.tx_power_mw(links), expected["tx_power_mw"], rtol=1e-6)
    np.testing.assert_allclose(found.load(links), load, rtol=1e-6)


@given(networks(min_sites=4), st.floats(-1e5, 1e5), st.floats(-1e5, 1e5))
def test_moving_the_whole_network_changes_no_load(network, east_m, north_m):
    nodes = [attrs.evolve(n, x_m=n.x_m + east_m, y_m=n.y_m + north_m) for n in network.nodes]
    moved, load = attrs.evolve(network, nodes=nodes), physics_with().load
    np.testing.assert_allclose(load(chain(moved)), load(chain(network)), rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("oracle", [plain.loads_by_loops, plain.loads_by_broadcast])
def test_loads_in_blocks_equal_the_plain_computation(oracle, sparse, monkeypatch):
    plan = chanassign.plan(sparse, QUICK)
    draft = draft_of(plan)
    monkeypatch.setattr(physics_module, "_TILE_LINKS", 7)
    monkeypatch.setattr(physics_module, "_CHUNK_ENTRIES", 20)
    load = physics(plan).load(draft.links(plan.radio))
    np.testing.assert_allclose(load, oracle(sparse, draft.pairs), rtol=1e-6, atol=1e-12)


def test_the_reverse_question_costs_no_gains_and_has_the_same_answer(sparse):
    links = draft_of(plan := chanassign.plan(sparse, QUICK)).links(plan.radio)
    some, others, asked = links[:9], links[9:], []
    whole, gain = physics(plan).load(links), physics(plan).gain

    def counted(beams):
        asked.append(beams.direction_deg.shape[1])
        return gain(beams)

    load = attrs.evolve(physics(plan), gain=counted).load
    np.testing.assert_allclose(load(some, others), whole[:9, 9:])
    assert max(asked) > 1
    asked.clear()
    np.testing.assert_allclose(load(others, some), whole[9:, :9])
    assert max(asked) == 1  # Only toward each link's own partner.


def test_no_interference_is_dropped_as_too_far():
    nodes = [Node(id=str(x), x_m=x, y_m=0) for x in (0, 50, 250_000, 250_050)]
    links = LinkSet.between(
        Network(nodes=nodes), [(0, 1), (2, 3)], rate_mbps=54, frequency_mhz=5805
    )
    assert physics_with(antenna="omni").load(links)[0, 1] > 0
