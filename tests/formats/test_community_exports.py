"""Invented networks, in the layouts of the large community networks' exports."""

import json

import pytest

from chanassign import InputError, read_network
from tests.support import DATA, saved

FOLDER = DATA / "faults" / "communities"
IDS = ("Forge", "Gable", "Heath")
SPOTS = {"Forge": (11.52, 49.31), "Gable": (11.52, 49.318), "Heath": (11.535, 49.31)}


def links(network):
    return [(link.source, link.target) for link in network.links]


def beams(network):
    return [(each.site, each.bearing_deg, each.beamwidth_deg) for each in network.sectors]


def as_lines(objects, start=""):
    return saved("lines", "".join(f"{start}{json.dumps(each)}\r\n\r\n" for each in objects))


def test_cnml_gives_sites_heights_links_and_sectors():
    network = read_network(FOLDER / "zone.cnml", sectors=FOLDER / "zone.cnml")
    assert network.ids == IDS
    assert [node.height_m for node in network.nodes] == [18, 9, 3]
    assert links(network) == [("Forge", "Gable"), ("Forge", "Heath")]
    assert beams(network) == [("Forge", 20, 120)]
    reasons = ["dropped", "an end at no known site", "not a radio link"]
    assert [each.reason for each in network.skipped] == reasons


@pytest.mark.parametrize("kind", ["xPON", "DuplexFO", "SimplexFO"])
def test_cnml_fiber_is_a_cable(kind):
    text = (FOLDER / "zone.cnml").read_text().replace('"wds"', f'"{kind}"')
    path = saved("zone.cnml", text.replace('"ap/client"', f'"{kind}"'))
    assert not read_network(path).links
    cables = {(each.source, each.target) for each in read_network(path, cables=True).cables}
    assert cables >= {("Forge", "Gable"), ("Forge", "Heath")}


def test_cnml_tells_nodes_of_one_title_apart():
    text = (FOLDER / "zone.cnml").read_text().replace('title="Heath"', 'title="Gable"')
    assert links(read_network(saved("zone", text))) == [("Forge", "702"), ("Forge", "703")]


@pytest.mark.parametrize("form", ["script", "json", "lines"])
def test_aredn_gives_heights_and_only_radio_links(form):
    path = FOLDER / "aredn.js"
    text = path.read_text().partition("=")[2]
    forms = {"script": path, "json": saved("out.json", text)}
    network = read_network(
        forms.get(form) or as_lines(n["data"] for n in json.loads(text)["nodeInfo"])
    )
    assert (network.ids, network.nodes[0].height_m) == (IDS, 14)
    assert links(network) == [("Forge", "Gable")]
    assert [each.reason for each in network.skipped].count("not a radio link") == 2


def test_hopglass_links_count_in_the_graphs_own_list():
    files = FOLDER / "hopglass-nodes.json", FOLDER / "hopglass-graph.json"
    apart = read_network(files[0], links=files[1], columns={"id": "hostname"})
    assert links(apart) == [("Heath", "Forge"), ("Forge", "Gable")]
    joined = json.loads(files[0].read_text()) | json.loads(files[1].read_text())
    assert read_network(saved("both", json.dumps(joined)), columns={"id": "hostname"}) == apart


@pytest.mark.parametrize("end", [-1, -1.0, "-1"])
def test_a_hopglass_link_past_the_list_is_refused(end):
    graph = {"batadv": {"nodes": [{"id": "a"}], "links": [{"source": 0, "target": end}]}}
    with pytest.raises(InputError, match="link 1 ends at node -1"):
        read_network(FOLDER / "hopglass-nodes.json", links=saved("graph", json.dumps(graph)))


def test_nyc_meshs_three_files_read_together():
    nodes, ends, sectors = (FOLDER / f"nyc-{name}.json" for name in ("nodes", "links", "sectors"))
    network = read_network(nodes, links=ends, sectors=sectors)
    assert [node.height_m for node in network.nodes] == [3, 3, 3]
    assert links(network) == [("11", "12")]
    assert beams(network) == [("11", 20, 120), ("12", 0, 360)]
    assert "sector at 13 (item 3)" in [each.item for each in network.skipped]
    assert "nyc-sectors.json: Columns not used: radius, device." in network.notices


def test_older_sectors_are_built_only_if_marked_active():
    rows = [{"nodeId": 11, "azimuth": 5, "width": 90, "active": True}]
    rows += [{"nodeId": 12, "azimuth": 5, "width": 90}]
    network = read_network(FOLDER / "nyc-nodes.json", sectors=as_lines(rows))
    assert beams(network) == [("11", 5, 90)]


@pytest.mark.parametrize("start", ["", "\x1e"])
def test_json_may_have_an_object_on_each_line(start):
    def feature(kind, coordinates, **properties):
        geometry = {"type": kind, "coordinates": coordinates}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    plain = [{"name": name, "lon": lon, "lat": lat} for name, (lon, lat) in SPOTS.items()]
    network = read_network(as_lines([*plain, {"from": "Forge", "to": "Gable"}], start))
    assert (network.ids, links(network)) == (IDS, [("Forge", "Gable")])
    features = [feature("Point", spot, name=name) for name, spot in SPOTS.items()]
    features += [feature("LineString", [SPOTS["Forge"], SPOTS["Gable"]])]
    assert read_network(as_lines(features, start)) == network


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: '{"id": 1}\n{"id": 2}\n{"id": }\n', "line 3"),
        (lambda: "{}\n" * 200_002, "limit of 200,000 lines"),
        (lambda: '{}\n{"a":' + "[" * 200, "100 levels"),
        (lambda: '{"nodeInfo":' + "[" * 200, "100 levels"),
        (lambda: "<cnml>" + "<zone>" * 200, "100 levels"),
        (lambda: "<cnml><node><node/></node></cnml>", "inside another"),
        (lambda: "<cnml>" + "<a/>" * 500_000, "limit of 500,000 tags"),
        (lambda: '<!DOCTYPE cnml [<!ENTITY a "b">]><cnml>&a;</cnml>', "entities"),
    ],
)
def test_a_broken_or_vast_export_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        read_network(saved("export", make()))


@pytest.mark.parametrize(
    ("folders", "name", "is_radio", "told"),
    [
        ([], "Fiber to the school", False, True),
        ([], "Forge - Fiber Hill (cable)", False, True),
        (["Buried fibre 2024"], "Stretch 4", False, True),
        (["Fiber routes", "North"], "Stretch 4", False, True),
        ([], "Forge - Fiber Hill", True, False),
        ([], "airFiber 24 backhaul", True, False),
        ([], "Backup for fiber", True, True),
        ([], "Cable Street hop", True, True),
    ],
)
def test_a_line_may_be_marked_as_fiber_within_a_longer_name(folders, name, is_radio, told):
    def placemark(name, kind, coordinates):
        shape = f"<{kind}><coordinates>{coordinates}</coordinates></{kind}>"
        return f"<Placemark><name>{name}</name>{shape}</Placemark>"

    line = placemark(name, "LineString", "9,50 9.01,50")
    for folder in reversed(folders):
        line = f"<Folder><name>{folder}</name>{line}</Folder>"
    sites = placemark("Forge", "Point", "9,50") + placemark("Fiber Hill", "Point", "9.01,50")
    text = f"<kml><Folder><name>Acme Fiber Co</name>{sites}{line}</Folder></kml>"
    network = read_network(saved("map.kml", text))
    assert bool(network.links) == is_radio
    assert any((folders or [name])[0] in notice for notice in network.notices) == told
