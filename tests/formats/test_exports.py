"""The same three sites, as programs and people write them down."""

import json

import pyproj
import pytest

from chanassign import InputError, read_network, read_table
from tests.support import saved

SITES = {"a": (-27.375, -58.525), "b": (-27.38, -58.53), "c": (-27.385, -58.52)}
OBJECTS = [{"name": name, "lat": lat, "lon": lon} for name, (lat, lon) in SITES.items()]
CHAIN = [("a", "b"), ("b", "c")]


def read(content, **options):
    text = content if isinstance(content, str) else json.dumps(content)
    return read_network(saved("sites", text), **options)


def table(header, row):
    rows = (f"{name},{row(lat, lon)}" for name, (lat, lon) in SITES.items())
    return "\n".join([f"name,{header}", *rows])


def minutes(degrees):
    return f"{int(-degrees)},{-degrees % 1 * 60:.2f}"


def is_right(network):
    places = [value for node in network.nodes for value in (node.lat, node.lon)]
    wanted = [value for place in SITES.values() for value in place]
    return network.ids == tuple(SITES) and places == pytest.approx(wanted, abs=1e-7)


def links(network):
    return [(link.source, link.target) for link in network.links]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Latitude,N/S,Longitude,E/W", lambda lat, lon: f"{-lat},S,{-lon},W"),
        ("lat,N/S,lon", lambda lat, lon: f"{-lat:E},S,{lon}"),
        ("GPSLatitude,GPSLatitudeRef,lon", lambda lat, lon: f"{-lat},South,{lon}"),
        ("South Latitude,West Longitude", lambda lat, lon: f"{-lat},{-lon}"),
        ("Lat Deg,Lat Min,lon", lambda lat, lon: f"-{minutes(lat)},{lon}"),
        ("lat,lat_min,lon", lambda lat, lon: f"{lat},22.5,{lon}"),
        ("lat,lon", lambda lat, lon: f"27-{int(-lat % 1 * 60)}-{-lat * 3600 % 60:.1f} S,{lon}"),
        ("Position", lambda lat, lon: f"S{minutes(lat)} W{minutes(lon)}".replace(",", " ")),
        ("Coordinates (lon/lat)", lambda lat, lon: f'"{lon}, {lat}"'),
        ("coordinates", lambda lat, lon: f'"[{lon}, {lat}]"'),
        ("coordinates", lambda lat, lon: f'"{lon},{lat},0"'),
        ("WKT,lat,lon", lambda lat, lon: f"POINT ({lon} {lat}),-27.4,-58.5"),
        ("WKT,lat,lon", lambda lat, lon: f'"POLYGON ((0 0, 1 1, 1 0, 0 0))",{lat},{lon}'),
    ],
)
def test_positions_in_a_table(header, row):
    assert is_right(read(table(header, row)))


@pytest.mark.parametrize(
    ("header", "row", "notice"),
    [
        ("location", lambda lat, lon: f'"{lat}, {lon}"', "Read 'location' as lat, lon"),
        ("X,Y,lat,lon", lambda lat, lon: f"{lon},{lat - 0.01},{lat},{lon}", "like degrees too"),
    ],
)
def test_a_position_that_could_be_another_gets_a_notice(header, row, notice):
    assert notice in " ".join(read(table(header, row)).notices)


@pytest.mark.parametrize(("unit", "scale"), [("", 1), (" (ft)", 1), (" (m)", 1200 / 3937)])
def test_a_system_in_feet_converts_once(unit, scale):
    to_texas = pyproj.Transformer.from_crs(4326, 2277, always_xy=True)
    points = (to_texas.transform(-97.77, lat) for lat in (30.37, 30.38))
    rows = (f"{x * scale:.2f},{y * scale:.2f}" for x, y in points)
    node = read("\n".join([f"Easting{unit},Northing{unit}", *rows]), crs="EPSG:2277").nodes[0]
    assert (node.lat, node.lon) == pytest.approx((30.37, -97.77), abs=1e-6)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Height,Height Unit", "40.5,ft"),
        ("Height", "40' 6\""),
        ("Height", "40.5 ft."),
        ("Height (AGL)", "12.3444"),
    ],
)
def test_heights(header, cells):
    network = read(table(f"lat,lon,{header}", lambda lat, lon: f"{lat},{lon},{cells}"))
    assert network.nodes[0].height_m == pytest.approx(12.3444)


@pytest.mark.parametrize(
    "document",
    [
        {"version": 1, "elements": [each | {"tags": {"name": "inner"}} for each in OBJECTS]},
        {each["name"]: {"ttl": 30, "data": {"coordinates": each}} for each in OBJECTS},
        [{"identification": {"name": e["name"]}, "description": {"location": e}} for e in OBJECTS],
        [{"name": name, "geo": place} for name, place in SITES.items()],
        {
            "spatialReference": {"wkid": 4326},
            "features": [
                {"attributes": {"Name": name}, "geometry": {"x": lon, "y": lat}}
                for name, (lat, lon) in SITES.items()
            ],
        },
    ],
)
def test_sites_in_json(document):
    assert is_right(read(document))


@pytest.mark.parametrize(
    "more",
    [
        {"connections": [{"from": a, "to": b} for a, b in CHAIN]},
        {"links": [{"source": 0, "target": 1}, {"source": 1, "target": 2}]},
    ],
)
def test_links_in_json(more):
    assert links(read({"nodes": OBJECTS} | more)) == CHAIN


def test_what_json_holds_and_is_not_read_gets_a_notice():
    notices = read([each | {"mast_ht_m": 9, "neighbors": ["a"]} for each in OBJECTS]).notices
    assert "--column height_m=mast_ht_m" in " ".join(notices)
    assert "Links listed inside each site" in " ".join(notices)


def test_kml_heights_uplinks_and_folders():
    at = {name: f"{lon},{lat}" for name, (lat, lon) in SITES.items()}

    def line(one, other):
        return f"<LineString><coordinates>{at[one]} {at[other]}</coordinates></LineString>"

    def site(name, mode, uplink=""):
        point = f"<altitudeMode>{mode}</altitudeMode><coordinates>{at[name]},12</coordinates>"
        shapes = f"<MultiGeometry><Point>{point}</Point>{uplink}</MultiGeometry>"
        return f"<Placemark><name>{name}</name>{shapes}</Placemark>"

    sites = site("a", "relativeToGround", line("a", "b")) + site("b", "absolute", line("b", "c"))
    fiber = f"<Folder><name>Fiber</name><Placemark>{line('a', 'c')}</Placemark></Folder>"
    network = read(f"<kml>{sites}{site('c', 'clampToGround')}{fiber}</kml>")
    assert is_right(network)
    assert [node.height_m for node in network.nodes] == [12, 3, 3]
    assert links(network) == CHAIN


def test_a_links_type_outranks_its_status():
    ends = saved("links.csv", "from,to,type,status\na,b,RF,fiber planned\nb,c,,fiber\na,c,Cat6,up")
    assert links(read(OBJECTS, links=ends)) == CHAIN[:1]


@pytest.mark.parametrize(
    ("field", "unit", "text", "expected"),
    [
        ("gain_dbi", "dBi", "Gain (dBd)\n14", 16.15),
        ("gain_dbi", "dBi", "Gain\n14 dBd", 16.15),
        ("gain_dbi", "dBi", "Gain\ndBd\n14", 16.15),
        ("gain_dbi", "dBi", "Gain (dBd)\ndB\n14", 16.15),
        ("rate_mbps", "Mbps", "Rate (kbps)\n6500", 6.5),
        ("rate_mbps", "Mbps", "Rate\n6MBit/s", 6),
        ("width_deg", "°", "Width (MHz),Beamwidth\n40,90°", 90),
        ("airtime", "", "Airtime\n70%", 0.7),
    ],
)
def test_any_table_heeds_units(field, unit, text, expected):
    fields = {field: [field.partition("_")[0], "beamwidth"]}
    (row,) = read_table(saved("table.csv", text), fields, required=[field], numbers=[field])
    assert row.number(field, unit) == pytest.approx(expected)


@pytest.mark.parametrize("text", ["Loss %\n35", "Loss\n35%"])
def test_a_unit_of_another_kind_is_refused(text):
    with pytest.raises(InputError, match=r"no header with loss_db|in dB, not in %"):
        read_table(saved("table.csv", text), {"loss_db": ["loss"]}, required=["loss_db"])[0].number(
            "loss_db", "dB"
        )


def test_any_table_names_the_columns_that_it_does_not_use():
    said = []
    read_table(
        saved("a.csv", "site,Gewinn\na,14"), {"site": []}, required=["site"], notice=said.append
    )
    assert said == ["a.csv: Columns not used: Gewinn."]
