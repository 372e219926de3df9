import pickle

import attrs
import pytest

import chanassign
from chanassign import InputError, Node
from tests.support import network_of, with_node


def test_a_node_remembers_what_was_given():
    node = Node(id="a", x_m=0, y_m=0, radios=3, axis_bearing_deg=90)
    assert (node.elements, node.height_m, node.given) == (3, 3, ("axis_bearing_deg", "radios"))


def test_elements_follow_the_radios_unless_given():
    network = with_node(network_of((0, 0), (9, 9)), "b", elements=8, given=["elements"])
    assert [node.elements for node in network.equipped(radios=2).nodes] == [2, 8]
    assert [node.elements for node in network.equipped(radios=2, extra_elements=1).nodes] == [3, 3]


def test_named_gateways_replace_the_marked_ones():
    assert network_of((0, 0), (9, 9)).equipped(gateways=["b"]).is_gateway.tolist() == [False, True]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: network_of((0, 0)), "at least two sites"),
        (lambda: network_of((0, 0), (0, 0)), "same position"),
        (lambda: network_of((0, 0), (float("nan"), 0)), "x_m must be a finite number"),
        (lambda: network_of((0, 0), (9, 9), radios=0), "radios must be at least 1"),
        (lambda: network_of((0, 0), (9, 9), links=["az"]), "does not join two sites"),
        (lambda: network_of((0, 0), (9, 9)).equipped(gateways=["z"]), "unknown gateway 'z'"),
    ],
)
def test_impossible_networks(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_a_field_changed_with_evolve_counts_as_given():
    node = chanassign.Node(id="a", x_m=0, y_m=0, height_m=9)
    assert attrs.evolve(node, x_m=1).given == ("height_m",)
    assert attrs.evolve(node, radios=2).given == ("height_m", "radios")
    assert attrs.evolve(pickle.loads(pickle.dumps(node)), radios=2).given == ("height_m", "radios")
    assert attrs.evolve(node.turned(30), x_m=1).given == ("height_m",)
