"""No flag is ignored in silence."""

import pytest

import chanassign
from tests.support import QUICK, saved

PLAN = f"plan sites.csv -m {QUICK}"
COMPARE = f"compare -m {QUICK} --jobs 1"
SMALL = f"{COMPARE} --networks 1 --scenario uniform:nodes=4"


@pytest.fixture(autouse=True)
def _files(_in_a_scratch_folder):
    sites = saved("sites.csv", "id,x_m,y_m,gateway\na,0,0,yes\nb,50,0,\n")
    chanassign.write(chanassign.plan(chanassign.read_network(sites), QUICK), "plan.json")
    saved("twice.toml", "time-limit = 50\ntime_limit_s = 60\n")


@pytest.mark.parametrize(
    ("command", "named"),
    [
        (f"{PLAN} --channels de-2.4ghz --channels de-5ghz", "de-2.4ghz"),
        (f"{PLAN} --seed=17 --seed 2", "17"),
        (f"plan sites.csv --method oap-ca -m {QUICK}", "oap-ca"),
        (f"{PLAN} --cell-airtime 0.5", "--cell-airtime"),
        (f"{PLAN} --config twice.toml", "time-limit"),
        (f"{COMPARE} sites.csv --networks 25", "--networks"),
        (f"{SMALL} --set rate_mbps=36 --set rate_mbps=54", "rate_mbps=36"),
        (f"{SMALL} --set rate_mbps=36 --rate 54", "rate_mbps"),
        (f"{SMALL} --set elements=3 --elements 4", "elements"),
        (f"{SMALL} --rate 36 --sweep rate_mbps=24,54", "rate_mbps"),
        ("verify plan.json --trials 5", "--trials"),
        ("verify plan.json --seed 5", "--seed"),
        ("verify plan.json --files .", "--files"),
        ("antenna plan.json --link a b --elements 3", "--elements"),
        ("antenna plan.json --link b a --link a b", "b a"),
        ("list antenna --radio-type 802.11ac", "--radio-type"),
        ("list antenna --channels us-5ghz", "antenna"),
    ],
)
def test_a_flag_with_no_effect_is_named(cli, command, named):
    status, _, err = cli(*command.split())
    [notice] = [line for line in err.splitlines() if "ignored" in line.lower()]
    assert (status, named in notice) == (0, True)


@pytest.mark.parametrize(
    "command",
    [
        f"{PLAN} --seed 1 --seed 1 -o a.json -o b.json",
        f"{SMALL} --set rate_mbps=36",
        "verify plan.json --fading --trials 5 --seed 5",
        "list band us-5ghz --radio-type 802.11ac",
    ],
)
def test_flags_that_take_effect_get_no_notice(cli, command):
    status, _, err = cli(*command.split())
    assert (status, "ignored" in err.lower()) == (0, False)


def test_a_number_of_networks_beside_sites_is_named_in_python_too(caplog):
    chanassign.compare([QUICK], ["sites.csv"], networks=3, jobs=1)
    assert "networks is ignored" in caplog.text
