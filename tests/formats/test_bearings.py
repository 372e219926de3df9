import csv
from pathlib import Path

import pytest

import chanassign
from tests.support import saved

# The eastern pair lies on one meridian, where the plane's north is 2.6° off.
SITES = """
    id,lat,lon,gateway,axis_bearing_deg
    a,60.000,20.000,yes,
    b,60.001,20.000,,
    c,60.000,19.999,,
    south,60.000,23.000,yes,0
    north,60.003,23.000,,
"""


@pytest.fixture
def plan():
    links = saved("links.csv", "source,target\na,b\na,c\nsouth,north")
    network = chanassign.read_network(saved("sites.csv", SITES), links=links)
    return chanassign.plan(network, "lab-ca", topology="existing", channels="de-5ghz:124,132")


def radios(plan):
    chanassign.write(plan, "radios.csv")
    return {row["site"]: row for row in csv.DictReader(Path("radios.csv").read_text().splitlines())}


def test_the_installer_gets_bearings_from_true_north(plan):
    rows = radios(plan)
    assert [float(rows[site]["bearing_deg"]) for site in ("south", "north")] == [0, 180]
    assert float(rows["south"]["axis_bearing_deg"]) == 0
    assert float(rows["north"]["axis_bearing_deg"]) == pytest.approx(92.6, abs=0.05)


def test_a_given_bearing_is_from_true_north_in_the_physics_too(plan):
    links = chanassign.LinkSet.between(plan.network, [(3, 4)], rate_mbps=54, frequency_mhz=5805)
    assert links.beam_bearing_deg[0, 0] == pytest.approx(links.axis_bearing_deg[0, 0], abs=0.01)


def test_the_installer_is_told_of_radar(plan):
    flags = {(row["channel"], row["dfs"], row["weather_radar"]) for row in radios(plan).values()}
    assert flags == {("124", "yes", "yes"), ("132", "yes", "")}
