"""The baselines through `plan`, on hardware and in bands that their papers never had."""

from collections import Counter

import pytest

import chanassign
from tests.plugins.test_baselines import NAMES
from tests.support import DISH, EXAMPLES, ISLAND, VILLAGE

SETTINGS = {
    "omni": {"max_channels": 3},
    "arrays": {"max_channels": 3, "antenna": "linear-array"},
    "dishes": {"max_channels": 6, "antenna": DISH, "routing": "fast"},
    "protocol": {"max_channels": 3, "interference": "protocol"},
    "band": {"channels": "de-2.4ghz", "radio": "802.11n"},
    "part of a band": {"max_channels": 2, "channels": "36-64"},
}


@pytest.fixture(scope="module")
def network():
    return chanassign.generate(12, radios="2-4", side_m=250, seed=3)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("case", SETTINGS)
@pytest.mark.slow
def test_each_plans_with_any_antenna_model_and_band(network, name, case):
    plan = chanassign.plan(network, name, **SETTINGS[case])
    assert chanassign.verify(plan)
    assert not plan.unreachable

    used = {link.channel for link in plan.links}
    assert 1 < len(used) <= SETTINGS[case].get("max_channels", len(plan.radio.band))
    assert not plan.radio.band or used <= {channel.number for channel in plan.radio.band}
    on_a_radio = Counter((end, k.channel) for k in plan.links for end in (k.source, k.target))
    radios_used = Counter(site for site, _ in on_a_radio)
    assert all(radios_used[node.id] <= node.radios for node in network.nodes)
    assert (max(on_a_radio.values()) == 1) == (case == "dishes")


@pytest.mark.parametrize("name", NAMES)
def test_the_links_of_a_sector_stay_on_one_channel(name):
    island = chanassign.read_network(ISLAND, sectors=EXAMPLES / "island-sectors.csv")
    plan = chanassign.plan(island, name, max_channels=6)
    assert chanassign.verify(plan)
    sectors = Counter(link.sector for link in plan.links if link.sector)
    assert max(sectors.values()) > 1
    assert len({(k.sector, k.channel) for k in plan.links if k.sector}) == len(sectors)


def test_too_few_dishes_for_every_candidate_says_what_to_give(network):
    with pytest.raises(chanassign.NoPlanError, match="--routing fast") as refusal:
        chanassign.plan(network, "tabu", max_channels=12, antenna=DISH)
    assert "11 links" not in str(refusal.value)  # As many as ever wider candidates would end with.


@pytest.mark.parametrize("method", [*NAMES, "dga:coloring=least-conflict"])
def test_with_no_number_of_channels_the_error_says_what_to_give(cli, method):
    status, _, err = cli("plan", VILLAGE, "-m", method)
    assert (status, "--max-channels K, or a band" in " ".join(err.split())) == (2, True)
