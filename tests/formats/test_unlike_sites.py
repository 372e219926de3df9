from pathlib import Path

import pytest

import chanassign
from chanassign import InputError
from tests.support import QUICK, saved

SITES = """\
    id,lat,lon,gateway,antenna_spec,demand_weight,ground_m,Roof,owner
    a,44.500,7.000,yes,"sector:beamwidth_deg=30,gain_dbi=18",,410,flat,Ann
    b,44.501,7.000,,,2.5,425.5,=tiled,Bo
    c,44.500,7.002,,omni,0,,,Cy
"""
FIELDS = ("antenna", "demand_weight", "ground_m", "extra")


def described(network):
    return [tuple(getattr(node, name) for name in FIELDS) for node in network.nodes]


@pytest.fixture
def network():
    return chanassign.read_network(saved("sites.csv", SITES), keep_columns=["Roof"])


def test_the_new_columns_are_read_and_no_others_kept(network):
    assert described(network) == [
        ("sector:beamwidth_deg=30,gain_dbi=18", 1, 410, {"Roof": "flat"}),
        (None, 2.5, 425.5, {"Roof": "=tiled"}),
        ("omni", 0, 0, {"Roof": ""}),
    ]
    assert network.notices == ("Columns not used: owner.",)


def test_look_alike_columns_mean_nothing_unless_they_are_named():
    sites = saved("s.csv", "id,x,y,antenna,demand,altitude\na,0,0,omni,5,100\nb,9,0,dish,7,200")
    assert described(chanassign.read_network(sites)) == [(None, 1, 0, {})] * 2
    named = chanassign.read_network(
        sites, columns={"demand_weight": "demand", "ground_m": "altitude"}
    )
    assert described(named)[1] == (None, 7, 200, {})


@pytest.mark.parametrize("ending", ["json", "geojson", "kml", "netjson", "graphml", "csv"])
def test_they_survive_every_output(network, ending):
    chanassign.write(
        network if ending == "csv" else chanassign.plan(network, QUICK), f"out.{ending}"
    )
    assert described(chanassign.read_network(f"out.{ending}", keep_columns=["Roof"])) == described(
        network
    )
    assert "Ann" not in Path(f"out.{ending}").read_text()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2.5", "-1", "row 3, column 'demand_weight': demand_weight must be at least 0"),
        ("2.5", "0", "every demand_weight is 0"),
        ("425.5", "high", "row 3, column 'ground_m'"),
        ("omni", "gain=3", "row 4, column 'antenna_spec'"),
        ("omni", "omnii", "the antenna of site c: unknown antenna 'omnii'. Did you mean 'omni'"),
        ("Roof", "Attic", "keep.*unknown column 'Roof'"),
    ],
)
def test_a_bad_value_is_named(old, new, message):
    sites = saved("sites.csv", SITES.replace(old, new))
    with pytest.raises(InputError, match=message):
        chanassign.plan(chanassign.read_network(sites, keep_columns=["Roof"]), QUICK)


def test_a_sites_pattern_file_is_found_beside_the_sites_and_kept_in_the_plan(cli):
    saved("in/a.ant", "0" + 359 * "\n-9")
    sites = SITES.replace("omni,0", '"pattern:file=a.ant,gain_dbi=9",1')
    assert (
        cli(
            "plan",
            saved("in/sites.csv", sites),
            "-m",
            QUICK,
            "--keep-column",
            "Roof",
            "-o",
            "p.json",
        ).status
        == 0
    )
    Path("in/a.ant").unlink()
    assert cli("verify", "p.json").status == 0

    later = saved("later.csv", "id,lat,lon,roof\na,44.5,7,flat\nc,44.5,7.002,thatched")
    assert cli("replan", "p.json", later, "-o", "new.json").status == 0
    old, new = (described(chanassign.read_plan(name).network) for name in ("p.json", "new.json"))
    assert new == [old[0], (*old[2][:3], {"Roof": "thatched"})]


def test_a_plugin_finds_a_kept_column_however_the_flag_was_typed():
    sites = saved("sites.csv", "id,x_m,y_m,Roof\na,0,0,tin\nb,90,0,tile\n")
    for typed in ("Roof", "roof"):
        chanassign.write(
            chanassign.plan(chanassign.read_network(sites, keep_columns=[typed]), QUICK), "a.json"
        )
        extra = chanassign.read_plan("a.json").network.nodes[0].extra
        assert (extra["Roof"], extra.get("roof"), "ROOF" in extra) == ("tin", "tin", True)
        assert (extra.get("wall", "none"), "wall" in extra) == ("none", False)
