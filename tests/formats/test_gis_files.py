"""GeoPackage and Shapefile. GDAL, which QGIS saves with, writes the samples and reads ours."""

import contextlib
import shutil
import sqlite3
import struct
import sys
import zipfile
from pathlib import Path

import numpy as np
import pyogrio.raw
import pyproj
import pytest
from hypothesis import given

import chanassign
from chanassign import InputError, read_network
from tests.support import QUICK, damaged, saved

SPOTS = {"Café": (11.52, 49.31), "Gable": (11.52, 49.311), "Heath": (11.521, 49.31)}
LINES = [("Café", "Gable"), ("Café", "Heath")]


def layer(path, name, kind, shapes, crs, /, options=None, **columns):
    fields = [
        np.array(c, dtype=object if isinstance(c[0], str) else None) for c in columns.values()
    ]
    geometry = shapes and np.array(shapes, dtype=object)
    pyogrio.raw.write(
        path,
        geometry,
        fields,
        list(columns),
        layer=name,
        geometry_type=kind,
        crs=crs,
        **options or {},
    )
    return Path(path)


def at(name, crs):
    return pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(*SPOTS[name])


def sites(path, crs="EPSG:4326", name="masts", **options):
    shapes = [struct.pack("<BI3d", 1, 1001, *at(each, crs), 812) for each in SPOTS]
    columns = {"name": list(SPOTS), "height_m": [12.5, 6, np.nan], "owner": ["A", "B", "C"]}
    return layer(path, name, "Point Z", shapes, crs, options, **columns)


def lines(path, crs="EPSG:4326", name="hops", ends=LINES):
    shapes = [struct.pack("<BIIBII4d", 1, 5, 1, 1, 2, 2, *at(a, crs), *at(b, crs)) for a, b in ends]
    return layer(path, name, "MultiLineString", shapes, crs, rank=list(range(len(ends))))


def zipped(pattern):
    with zipfile.ZipFile("all.zip", "w") as archive:
        for path in Path().glob(pattern):
            archive.write(path, f"export/{path.name}")
            archive.writestr(f"__MACOSX/export/._{path.name}", b"\0\5")
    return "all.zip"


def changed(path, script):
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.executescript(script)
    return path


def check(network, ends=LINES):
    assert network.ids == tuple(SPOTS)
    assert np.allclose(
        [(n.lon, n.lat) for n in network.nodes], [*SPOTS.values()], atol=1e-7, rtol=0
    )
    assert [node.height_m for node in network.nodes] == [12.5, 6, 3]
    assert [(link.source, link.target) for link in network.links] == ends
    return " ".join(network.notices)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:25832", "EPSG:3857", "+proj=laea +lat_0=49"])
def test_layers_are_read_in_their_own_systems(crs):
    sites("net.gpkg", crs), lines("net.gpkg", "EPSG:32632")
    sites("masts.shp", crs), lines("hops.shp", "EPSG:32632")
    assert "Columns not used: owner." in check(read_network("net.gpkg"))
    check(read_network("masts.shp", links="hops.shp"))
    check(read_network(zipped("net.gpkg")))
    check(read_network(zipped("[mh]*.*")))


def test_a_layer_of_fiber_a_table_of_links_and_one_of_sectors():
    path = sites("net.gpkg")
    lines(path, name="fiber_routes", ends=[("Gable", "Heath")])
    layer(path, "hops", None, None, None, source=[1, 1], target=[2, 3])
    layer(path, "aps", None, None, None, site=["Café"], azimuth=[10], beamwidth=[90])
    network = read_network(path, sectors=path)
    check(network)
    assert [sector.id for sector in network.sectors] == ["Café@10"]


def test_several_layers_of_points_are_named_and_can_be_chosen():
    path = sites("net.gpkg")
    layer(
        path, "trees", "Point", [struct.pack("<BI2d", 1, 1, 11.6, 49.3)], "EPSG:4326", name=["Oak"]
    )
    assert "geopackage:layers=" in " ".join(read_network(path).notices)
    check(read_network(path, format="geopackage:layers=masts"), [])
    with pytest.raises(InputError, match="unknown layer 'mast'"):
        read_network(path, format="geopackage:layers=mast")


@pytest.mark.parametrize(
    ("encoding", "stated"), [("cp1252", "1252"), ("cp1252", ""), ("utf-8", "")]
)
def test_a_shapefiles_text_is_read_with_or_without_a_code_page(encoding, stated):
    path = sites("masts.shp", encoding=encoding)
    Path("masts.cpg").write_text(stated)
    Path("masts.shx").unlink()
    assert ("--encoding" in check(read_network(path), [])) == (encoding != "utf-8" and not stated)


def test_a_shapefile_with_no_system_needs_one_named():
    path = sites("masts.shp", "EPSG:25832")
    Path("masts.prj").unlink()
    with pytest.raises(InputError, match="--crs"):
        read_network(path)
    assert "no coordinate system" in check(read_network(path, crs="EPSG:25832"), [])


def test_a_deleted_row_takes_its_own_shape_with_it():
    path, table = sites("masts.shp"), bytearray(Path("masts.dbf").read_bytes())
    table[int.from_bytes(table[8:10], "little")] = ord("*")
    saved("masts.dbf", bytes(table))
    assert {n.id: (n.lon, n.lat) for n in read_network(path).nodes} == dict([*SPOTS.items()][1:])


def test_a_shapefile_says_what_it_lacks(monkeypatch):
    path = sites("masts.shp")
    Path("elsewhere").mkdir()
    Path("masts.dbf").symlink_to(Path("masts.dbf").rename("elsewhere/masts.dbf"))
    with pytest.raises(InputError, match=r"\.dbf, which is not beside it"):
        read_network(path)
    monkeypatch.setitem(sys.modules, "shapefile", None)
    with pytest.raises(InputError, match=r"chanassign\[gis\]"):
        read_network(path)


def test_a_table_of_another_length_is_refused():
    path = sites("masts.shp")
    shutil.copy(lines("hops.shp").with_suffix(".dbf"), "masts.dbf")
    with pytest.raises(InputError, match="which has 2 rows"):
        read_network(path)


def test_names_that_were_cut_short_are_understood():
    shapes = [struct.pack("<BI2d", 1, 1, *spot) for spot in SPOTS.values()]
    columns = {"name": list(SPOTS), "antenna_he": [12.5, 6, 0], "demand_wei": [2, 1, 1]}
    network = read_network(layer("masts.shp", "masts", "Point", shapes, "EPSG:4326", **columns))
    assert "height_m=antenna_height (ft)" in check(network, [])
    assert network.nodes[0].demand_weight == 2
    in_feet = read_network("masts.shp", columns={"height_m": "antenna_height (ft)"})
    assert in_feet.nodes[0].height_m == 3.81


def test_projs_built_in_null_grid_is_no_file():
    network = read_network(sites("masts.gpkg", "ESRI:102100"))
    assert (network.nodes[0].lon, network.nodes[0].lat) == pytest.approx(SPOTS["Café"])


@pytest.mark.parametrize("grids", ["./own.gsb", "@null,./own.gsb", "@null ,./own.gsb", "@null.gsb"])
def test_a_system_that_names_a_file_is_refused(grids):
    path = sites("masts.shp")
    grid = f',EXTENSION["PROJ4","+proj=longlat +nadgrids={grids}"]]'
    saved("masts.prj", Path("masts.prj").read_text()[:-1] + grid)
    with pytest.raises(InputError, match="names a file, which is never opened"):
        read_network(path)


def test_a_view_is_never_run_and_a_log_is_mentioned():
    script = """
        CREATE VIEW endless AS WITH RECURSIVE n(x) AS (SELECT 1 UNION ALL SELECT x FROM n)
            SELECT x FROM n;
        INSERT INTO gpkg_contents (table_name, data_type) VALUES ('endless', 'attributes');
        PRAGMA journal_mode = WAL;
    """
    told = check(read_network(changed(sites("net.gpkg"), script)), [])
    assert "not a plain table: endless" in told
    assert "-wal" in told


def blob(wkb):
    return f"UPDATE masts SET geom = x'47500001e6100000{wkb.hex()}'"


MANY = (
    "WITH RECURSIVE n(x) AS (SELECT 1 UNION ALL SELECT x + 1 FROM n LIMIT {}) INSERT INTO {} FROM n"
)


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (MANY.format(200_000, "masts (name) SELECT x"), "200,000 features"),
        (MANY.format(100, "gpkg_contents (table_name, data_type) SELECT x, ''"), "100 layers"),
        (blob(struct.pack("<BII", 1, 7, 1) * 11), "10 levels"),
        (blob(struct.pack("<BII", 1, 2, 2**31)), "1,000,000 vertices"),
        (blob(struct.pack("<BII", 1, 2, 5)), "cut short"),
        ("DROP TABLE gpkg_contents", "SQLite.*GeoPackage"),
    ],
    ids=range(6),
)
def test_a_geopackage_past_the_limits_is_refused(script, message):
    with pytest.raises(InputError, match=message):
        read_network(changed(sites("net.gpkg", SPATIAL_INDEX="NO"), script))


def test_a_shapefile_past_the_limits_is_refused():
    path, table = sites("masts.shp"), Path("masts.dbf").read_bytes()
    saved("masts.dbf", table[:4] + struct.pack("<I", 2**31) + table[8:])
    with pytest.raises(InputError, match="200,000 features"):
        read_network(path)


@pytest.mark.parametrize("name", ["net.gpkg", "masts.shp", "masts.shx", "masts.dbf", "masts.prj"])
def test_a_damaged_file_is_read_or_refused(name):
    path = sites(name if name == "net.gpkg" else "masts.shp")

    @given(damaged(Path(name).read_bytes()))
    def attempt(data):
        saved(name, data)
        with contextlib.suppress(InputError):
            assert np.isfinite(read_network(path).positions_m).all()

    attempt()


@pytest.mark.parametrize("lon", [(9, 9.002), (179.9995, -179.9985)])
def test_a_plan_is_written_as_gdal_and_we_read_it(lon):
    rows = f'A,-16.8,{lon[0]},yes,"x\'); --",1\n"B ""2""",-16.8,{lon[1]},,,2\n'
    network = read_network(
        saved("sites.csv", 'id,lat,lon,gateway,"Ge""om",FID\n' + rows),
        sectors=saved("sectors.csv", "site,azimuth,width\nA,90,120\n"),
        keep_columns=['Ge"om', "FID"],
    )
    plan = chanassign.plan(network, QUICK)
    chanassign.write(plan, "plan.gpkg")
    kinds = [kind.removeprefix("Multi") for _, kind in pyogrio.list_layers("plan.gpkg")]
    assert kinds == ["Point", "LineString", "Polygon"]
    about, _, _, columns = pyogrio.raw.read("plan.gpkg", layer="links")
    assert about["crs"] == "EPSG:4326"
    assert columns[list(about["fields"]).index("channel")] == [plan.links[0].channel]
    assert pyogrio.raw.read("plan.gpkg", layer="sectors")[2].all()
    again = read_network(shutil.copy("plan.gpkg", "renamed"), keep_columns=['Ge"om'])
    assert [(n.id, n.lon, n.gateway, n.extra['Ge"om']) for n in again.nodes] == [
        (n.id, n.lon, n.gateway, n.extra['Ge"om']) for n in network.nodes
    ]
    assert [(link.source, link.target) for link in again.links] == [('B "2"', "A")]


@pytest.mark.parametrize("encoding", ["cp866", "utf-8"])
def test_without_a_cpg_the_dbf_names_its_code_page(encoding):
    shapes, names = (
        [struct.pack("<BI2d", 1, 1, 37.6, lat) for lat in (55.7, 55.8)],
        ["Клин", "Дубна"],
    )
    layer("a.shp", "a", "Point", shapes, "EPSG:4326", {"encoding": encoding}, name=names)
    Path("a.cpg").unlink()
    table = Path("a.dbf").read_bytes()
    saved("a.dbf", table[:29] + b"\x65" + table[30:])
    assert read_network("a.shp").ids == tuple(names)


def test_a_height_of_minus_9999_is_not_given():
    shapes = [struct.pack("<BI2d", 1, 1, *spot) for spot in SPOTS.values()]
    columns = {"name": list(SPOTS), "height": [12.5, 6, -9999]}
    check(read_network(layer("a.gpkg", "a", "Point", shapes, "EPSG:4326", **columns)), [])
