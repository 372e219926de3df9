import json
from pathlib import Path

import attrs
import pytest

import chanassign
from tests.support import QUICK, VILLAGE, network_of, saved


def link(**changes):
    return lambda plan: plan["links"][0].update(changes)


def every_node(**changes):
    return lambda plan: [node.update(changes) for node in plan["nodes"]]


def channel_for_neighbors(plan):
    first, second = [each for each in plan["links"] if each["target"] == "Library"][:2]
    second["channel"] = first["channel"]


def pin(plan):
    ends = {end: plan["links"][0][end] for end in ("source", "target")}
    plan["existing_links"] = [ends | {"channel": 999}]


def band(**channel):
    return lambda plan: plan["radio"].update(band=[{"frequency_mhz": 5805, **channel}])


TAMPERING = {
    "shares a site with": channel_for_neighbors,
    "over its budget": every_node(elements=1),
    "over its capacity": link(flow_mbps=99),
    "not conserved": link(flow_mbps=0.123),
    "is negative": link(flow_mbps=-1),
    "out of a gateway": lambda plan: plan["nodes"][1].update(gateway=True),
    "no links join it": lambda plan: plan["nodes"].append(
        {**plan["nodes"][5], "id": "z", "x_m": 1e4}
    ),
    "listed as unreachable": lambda plan: plan.update(unreachable=["Mill"]),
    "more radios than": every_node(radios=1),
    "linked twice": lambda plan: plan["links"].append(plan["links"][0] | {"channel": 99}),
    "no site 'nowhere'": link(target="nowhere"),
    "to itself": link(source="Mill", target="Mill"),
    "not in the rate table": link(rate_mbps=11),
    "it has no links": lambda plan: plan.update(links=[]),
    "tx_power_mw is given as 0.001": link(tx_power_mw=0.001),
    "tx_power_mw is given as": lambda plan: plan["nodes"][3].update(x_m=-333),
    "sir_db is given as 99": link(sir_db=99),
    "channels is given as 2": lambda plan: plan["summary"].update(channels=2),
    "throughput_mbps is given": lambda plan: plan["summary"].update(throughput_mbps=1),
    "channels_lower_bound": lambda plan: plan["summary"].update(channels_lower_bound=99),
    "is below the throughput": lambda plan: plan["summary"].update(throughput_upper_bound_mbps=1),
    "may carry data": band(number=36),
    "channel 1 allows -20": band(number=1, max_eirp_dbm=-20),
    "a radio gives -20": lambda plan: plan["radio"].update(max_tx_power_dbm=-20),
    "excludes channel 1": every_node(excluded_channels=[1]),
    "pinned to channel 999": pin,
}


@pytest.mark.parametrize("reason", TAMPERING)
def test_verify_names_each_kind_of_fault(cli, village_plan, reason):
    chanassign.write(village_plan, "plan.json")
    document = json.loads(Path("plan.json").read_text())
    TAMPERING[reason](document)
    status, out, _ = cli("verify", saved("plan.json", json.dumps(document)))
    assert status == 1
    assert reason in out
    with pytest.raises(chanassign.InputError, match="fails verification"):
        chanassign.write(chanassign.read_plan("plan.json"), "plan.png")


def test_a_protocol_plan_says_how_many_links_would_fail_under_sir(cli):
    cli("plan", VILLAGE, "-m", f"{QUICK},antenna=omni,interference=protocol", "-o", "plan.json")
    failing = sum((k.sir_db or 99) <= 18.42 for k in chanassign.read_plan("plan.json").links)
    status, out, _ = cli("verify", "plan.json")
    assert status == 0
    assert failing > 0
    assert f"\n{failing} of " in out


def test_a_plan_that_requires_all_sites_may_leave_none_out():
    plan = chanassign.plan(network_of((0, 0), (50, 0), (90_000, 0)), QUICK, max_power_dbm=10)
    assert chanassign.verify(plan)
    [fault] = chanassign.verify(attrs.evolve(plan, require_all=True)).faults
    assert fault.subject == f"site {plan.unreachable[0]}"
