"""The links and channels that `oap-ca` and `lab-ca` gave in chanassign 1.0.0.

No solver can upset these. Where the MILP routes (`unique_optimum`), only one set of links is
optimal: without any of them the optimum falls, and no other candidate has a free radio at both
ends. The other cases use no solver. A link's direction can tie, so it is left out.
"""

import json
from pathlib import Path

import pytest

import chanassign as ca

CASES = json.loads(Path(__file__).with_name("baselines.json").read_text(encoding="utf-8"))


def network_of(case):
    nodes = [
        ca.Node(
            id=name,
            x_m=float(x_m),
            y_m=float(y_m),
            radios=int(radios),
            elements=int(elements),
            gateway=gateway == "1",
        )
        for name, x_m, y_m, radios, elements, gateway in map(str.split, case["sites"].split(";"))
    ]
    ends = (link.split("-") for link in case["links"].split())
    return ca.Network(nodes=nodes, links=[ca.ExistingLink(source=a, target=b) for a, b in ends])


@pytest.mark.parametrize("method", ["oap-ca", "lab-ca"])
@pytest.mark.parametrize("name", CASES)
def test_a_baseline_is_unchanged(name, method):
    case, pinned = CASES[name], CASES[name][method]
    plan = ca.plan(network_of(case), method, seed=case["seed"], **case["stages"])
    found = [f"{'-'.join(sorted([k.source, k.target]))}:{k.channel}" for k in plan.links]
    assert sorted(found) == sorted(pinned["channels"].split())
    for measure in ("throughput_mbps", "mean_tx_power_mw"):
        assert getattr(plan.summary, measure) == pytest.approx(pinned[measure], rel=1e-6)
