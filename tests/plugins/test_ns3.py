import attrs
import pytest

import chanassign
from chanassign_ns3 import build
from tests.support import QUICK, network_of

BRIEF = "ns3:seconds=0.2"


def side_by_side(apart_m):
    """Two saturated links, each to a gateway of its own, that the plan puts on one channel."""
    network = network_of((0, 0), (60, 0), (0, apart_m), (60, apart_m), links=["ab", "cd"])
    nodes = [attrs.evolve(node, gateway=node.id in "ac") for node in network.nodes]
    method = "oap-ca:topology=existing,interference=protocol,interference.range_factor=0.1"
    return chanassign.plan(attrs.evolve(network, nodes=nodes), method)


@pytest.mark.usefixtures("ns3")
class TestWithNs3:
    def test_a_plan_delivers_its_traffic(self):
        plan = chanassign.plan(chanassign.generate(12), QUICK, measures=[BRIEF])
        assert plan.measures["ns3_delivered"] > 0.98
        assert plan.measures["ns3_worst_link"] > 0.95

    def test_links_that_hear_each_other_share_the_air(self):
        near, far = (chanassign.verify(side_by_side(m), measures=[BRIEF]) for m in (40, 3000))
        assert 0.4 < near.measures["ns3_delivered"] < 0.6
        assert far.measures["ns3_delivered"] > 0.99

    def test_it_has_a_time_limit(self):
        with pytest.raises(chanassign.StrategyError, match="did not finish in"):
            chanassign.verify(side_by_side(40), measures=["ns3:seconds=600,time_limit_s=0.05"])

    def test_a_damaged_driver_is_compiled_again(self, monkeypatch, tmp_path):
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
        name = build.driver().name
        (tmp_path / "chanassign" / name).write_bytes(b"\x7fELF")
        assert chanassign.verify(side_by_side(3000), measures=[BRIEF]).measures["ns3_delivered"]


def test_without_ns3_the_error_says_how_to_install_it(cli, monkeypatch):
    chanassign.write(side_by_side(40), "plan.json")
    monkeypatch.setenv("CXX", "no-such-compiler")
    result = cli("verify", "plan.json", "--measure", "ns3")
    assert result.status == 2
    assert "apt-get install g++ libns3-dev" in result.err
