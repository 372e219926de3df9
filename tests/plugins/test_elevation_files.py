"""Elevation files as people download them. All are invented."""

import gzip
import io
import shutil
import struct
import tarfile
import tempfile
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pytest
import rasterio

import chanassign
from chanassign import InputError
from tests.support import DISH, QUICK, ROOT, saved

SAMPLES = ROOT / "tests" / "data" / "elevation"
MOOR = (46.42, 9.31), (46.46, 9.31), (46.42, 9.37)
FIJI = (-16.8, 179.9995), (-16.8, -179.997)
OVER_THE_MOOR = rasterio.Affine(0.003, 0, 9.24, 0, -0.003, 46.51)


def sites(*places):
    rows = "".join(f"s{n},{lat},{lon}\n" for n, (lat, lon) in enumerate(places))
    return chanassign.read_network(saved("sites.csv", "id,lat,lon\n" + rows))


def hill(height, dtype="float32"):
    """Level under the sites, with a dip in one corner."""
    heights = np.full((60, 60), height, dtype)
    heights[-12:, -12:] = height // 2
    return heights


def geotiff(name, heights, crs="EPSG:4326", grid=OVER_THE_MOOR, unit=None, **options):
    bands = heights.reshape(-1, *heights.shape[-2:])
    form = dict(zip(("count", "height", "width"), bands.shape, strict=True), dtype=bands.dtype)
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    with rasterio.open(name, "w", "GTiff", crs=crs, transform=grid, **form, **options) as file:
        file.write(bands)
        if unit:
            file.units = [unit]
    return name


def tile(height):
    return np.full((1201, 1201), height, ">i2").tobytes()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(data := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def tarred(members):
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w") as archive:
        for name, content in members.items():
            header = tarfile.TarInfo(name)
            header.size = len(content)
            archive.addfile(header, io.BytesIO(content))
    return data.getvalue()


class Listener(list):
    cores = 1
    notice = list.append


def read(options, network=None):
    """Return the sites' ground, the notices, and the names of the files that a plan records."""
    network, notices = network or sites(*MOOR), Listener()
    terrain = chanassign.strategy("propagation", f"terrain:file={options}")
    names = [path.name for path in terrain.read_files(network, notices)]
    return terrain.terrain_m(network, network.positions_m)[0], " ".join(notices), names


def ground_m(options, network=None):
    return read(options, network)[0]


def check(options, expected_m, *words, network=None):
    """Expect these words in the notices, or with none, no notice."""
    found_m, notices, _ = read(options, network)
    assert found_m == pytest.approx(expected_m, abs=0.1)
    assert all(word in notices for word in words) if words else not notices, notices


def sample(name):
    return chanassign.read_network(SAMPLES / f"{name}.csv")


@pytest.mark.parametrize(
    ("options", "network", "expected_m", "word"),
    [
        ("02-download", "moor", 840, "tile_EDM"),
        ("03-county.tif", "prairie", 182.9, "feet"),
        ("03-county.tif,unit=m", "prairie", 600, ""),
        ("03-unit-spelling.tif", "prairie", 182.9, ""),
        ("04-with-depths.tif", "sound", -25, "sea_level_m=0"),
        ("04-with-depths.tif,sea_level_m=0", "sound", 0, ""),
        ("04-blank-water.tif,elsewhere_m=0", "sound", 12, "large voids"),
        ("11-packed.zip", "moor", 840, ""),
        ("N46E009.hgt.gz", "moor", 840, ""),
    ],
)
def test_a_sample_gives_the_first_site_its_ground(options, network, expected_m, word):
    found_m, notices, _ = read(SAMPLES / options, sample(network))
    assert found_m[0] == pytest.approx(expected_m, abs=0.1)
    assert word in notices


@pytest.mark.parametrize(
    ("name", "network", "message"),
    [("02-relief.tif", "moor", "color picture"), ("N46E009T35.hgt.zip", "wide", "Radio Mobile")],
)
def test_a_sample_that_is_not_the_ground_is_refused(name, network, message):
    with pytest.raises(InputError, match=message):
        read(SAMPLES / name, sample(network))


# Units and places


@pytest.mark.parametrize(
    ("units", "expected_m"),
    [
        (["m", "Meters", "metre", "m a.s.l.", "metres above sea level", "unknown"], 1000),
        (["ft", "Feet", "ftUS", "us-ft", "US survey foot", "Foot_US", "feet (NAVD88)"], 304.8),
        (["cm", "centimetres"], 10),
        (["dm"], 100),
    ],
)
def test_a_unit_of_height_is_read_however_it_is_spelled(units, expected_m):
    for number, unit in enumerate(units):
        name = geotiff(f"{number}.tif", hill(1000), unit=unit)
        assert ground_m(name) == pytest.approx(expected_m, abs=0.01), unit


@pytest.mark.parametrize("unit", ["cubit", "degrees", "m/s", "0.1 m"])
def test_an_unknown_unit_is_refused_until_one_is_given(unit):
    geotiff("a.tif", hill(1000), unit=unit)
    with pytest.raises(InputError, match=f"{unit}.*unit=ft"):
        ground_m("a.tif")
    assert ground_m("a.tif,unit=ft") == pytest.approx(304.8)
    with pytest.raises(InputError, match="unit of height"):
        ground_m("a.tif,unit=cubit")


@pytest.mark.parametrize(
    ("crs", "west", "north", "step", "shape"),
    [
        ("EPSG:4326", -180, 90, 1, (180, 360)),
        ("EPSG:4326", 0, 90, 1, (180, 360)),
        ("EPSG:4326+3855", 179.95, -16.75, 0.001, (100, 100)),
        ("EPSG:4720", -180.05, -16.75, 0.001, (100, 100)),
        ("EPSG:3857", -20037508.343, 20037508.343, 400750.16686, (100, 100)),
    ],
)
def test_one_raster_serves_both_sides_of_the_antimeridian(crs, west, north, step, shape):
    geotiff("a.tif", np.full(shape, 7.0), crs, rasterio.Affine(step, 0, west, 0, -step, north))
    for places in (FIJI, FIJI[::-1]):
        assert ground_m("a.tif", sites(*places)) == pytest.approx(7)


def over_the_moor_in_feet(name, height, vertical="", **options):
    crs = "+proj=tmerc +lat_0=46.42 +lon_0=9.31 +datum=WGS84 +units=us-ft" + vertical
    return geotiff(name, hill(height), crs, rasterio.Affine(900, 0, -2e4, 0, -900, 2e4), **options)


def test_a_grid_in_feet_has_heights_in_feet_unless_something_says_otherwise():
    check(over_the_moor_in_feet("a.tif", 1000), 304.8, "feet", "unit=m", "unit=ft")
    check("a.tif,unit=m", 1000)
    check("a.tif,unit=ft", 304.8)
    check(over_the_moor_in_feet("b.tif", 1000, unit="metre"), 1000)


def test_a_vertical_system_or_a_tag_gives_the_unit():
    check(geotiff("a.tif", hill(1000), "EPSG:4269+6360"), 304.8)
    with rasterio.open(geotiff("b.tif", hill(1000)), "r+") as file:
        file.update_tags(UNITS="Feet")
    check("b.tif", 304.8)


def test_buildings_have_a_unit_of_their_own():
    spec = f"terrain:file={geotiff('a.tif', hill(840))},clutter_file={geotiff('b.tif', hill(100))}"
    check(spec.partition("=")[2], 840, "above sea level", "clutter_unit=ft")
    check(f"{spec.partition('=')[2]},clutter_unit=ft", 840)
    network, terrain = sites(*MOOR), chanassign.strategy("propagation", f"{spec},clutter_unit=ft")
    assert terrain.terrain_m(network, network.positions_m)[1] == pytest.approx(30.48)


# Rasters that are not the ground


@pytest.mark.parametrize(
    ("ground", "other", "dtype"),
    [
        ("x/y/DEM/Copernicus_DSM_10_DEM.tif", "x/y/AUXFILES/Copernicus_DSM_10_HEM.tif", "float32"),
        ("ASTGTMV003_N46E009_dem.tif", "ASTGTMV003_N46E009_num.tif", "int16"),
        ("ALPSMLC30_N046E009_DSM.tif", "ALPSMLC30_N046E009_STK.tif", "uint8"),
        ("north_slope_dem.tif", "dem_aspect.tif", "float32"),
        ("ground.tif", "canopy_height.tif", "float32"),
        ("dtm_1m.tif", "dsm_1m.tif", "float32"),
        ("b.tif", "a.tif", "uint8"),
    ],
)
def test_the_heights_are_found_among_a_downloads_layers(ground, other, dtype):
    geotiff(f"all/{ground}", hill(840))
    geotiff(f"all/{other}", hill(4, dtype))
    check("all", 840, f"Skipped {Path(other).name}")
    check(shutil.make_archive("all", "gztar", "all"), 840, f"Skipped {Path(other).name}")
    check(f"all/{other},unit=m", 4)


def test_a_plan_records_the_layers_that_were_passed_over():
    geotiff("all/a_dem.tif", hill(840))
    geotiff("all/a_num.tif", hill(4, "uint8"))
    assert read("all")[2] == ["a_dem.tif", "a_num.tif"]


@pytest.mark.filterwarnings("ignore:Dataset has no geotransform")
def test_files_of_no_use_do_not_stop_a_folder():
    geotiff("all/ground.tif", hill(840))
    geotiff("all/a.tif", np.zeros((3, 60, 60), "uint8"))
    geotiff("all/logo.tif", hill(1), None, None)
    saved("all/N46E009T35.hgt", tile(5))
    saved("all/papers.zip", zipped({"readme.txt": "Hello"}))
    check("all", 840, "color picture", "Radio Mobile", "no coordinate system", "1 more")


def test_one_sign_of_a_mask_gives_a_notice_and_two_a_refusal():
    check(geotiff("a.tif", hill(180, "uint8")), 180, "8 bits", "unit=m")
    check(geotiff("slope.tif", hill(12)), 12, "another layer", "unit=m")
    with pytest.raises(InputError, match=r"hillshade.tif.*8 bits.*unit=m"):
        read(geotiff("hillshade.tif", hill(180, "uint8")))
    check("hillshade.tif,unit=m", 180)


def test_a_map_with_a_palette_is_refused():
    with rasterio.open(geotiff("a.tif", hill(2, "uint8"), photometric="palette"), "r+") as file:
        file.write_colormap(1, {1: (0, 99, 0), 2: (0, 0, 99)})
    with pytest.raises(InputError, match="color picture"):
        read("a.tif,unit=m")


def test_rasters_that_disagree_are_named():
    geotiff("all/a.tif", hill(20))
    geotiff("all/b.tif", hill(840))
    check("all", 20, "Used a.tif where it overlaps b.tif", "820 m")
    check("all/b.tif", 840)


# The sea, and implausible ground


def strait(depth):
    """The water lies between the first two sites."""
    heights = hill(12)
    heights[20:26] = depth
    return heights


def test_ground_below_sea_level_is_kept_until_it_is_said_to_be_water():
    check(geotiff("a.tif", hill(-400)), -400, "at s0, s1, s2", "sea_level_m=-1000")
    check("a.tif,sea_level_m=-1000", -400)
    check(geotiff("b.tif", strait(-60)), 12, "between sites", "sea_level_m=0")
    check("b.tif,sea_level_m=0", 12)
    check(geotiff("c.tif", strait(-2)), 12)


def test_the_floor_of_a_deep_sea_is_raised_to_its_surface():
    afloat = sites(*MOOR, (46.441, 9.31))
    check(geotiff("a.tif", strait(-4000)), [12, 12, 12, 0], "sea floor", network=afloat)
    check("a.tif,sea_level_m=0", [12, 12, 12, 0], network=afloat)


@pytest.mark.parametrize("blank", [np.nan, -9999, -32768, -3.4e38, 32767])
def test_a_blank_sea_takes_the_height_of_elsewhere(blank):
    on_the_shore_and_afloat = sites(*MOOR, (46.4505, 9.31), (46.441, 9.31))
    with pytest.raises(InputError, match=r"site s4.*void.*elsewhere_m=0"):
        read(geotiff("a.tif", strait(blank)), on_the_shore_and_afloat)
    check("a.tif,elsewhere_m=0", [12, 12, 12, 12, 0], "voids", network=on_the_shore_and_afloat)


def test_a_plan_crosses_a_blank_sea_and_verifies():
    spec = f"terrain:file={SAMPLES / '04-blank-water.tif'}"
    with pytest.raises(InputError, match="elsewhere_m=0"):
        chanassign.plan(sample("sound"), QUICK, antenna=DISH, propagation=spec)
    plan = chanassign.plan(
        sample("sound"), QUICK, antenna=DISH, propagation=f"{spec},elsewhere_m=0"
    )
    assert (len(plan.links), bool(chanassign.verify(plan))) == (2, True)
    assert any("large voids" in notice for notice in plan.notices)


def test_ground_that_is_the_same_everywhere_is_noticed():
    check(saved("N46E009.hgt", tile(0)), 0, "flat")
    check(geotiff("a.tif", np.ones((60, 60))), 1, "flat")


def test_impossible_heights_are_refused_until_their_unit_is_given():
    peaks = hill(8000)
    peaks[:5] = np.linspace(9000, 14_000, 60)
    with pytest.raises(InputError, match=r"14,000 m.*unit=ft"):
        read(geotiff("a.tif", peaks) + ",elsewhere_m=0")
    check("a.tif,unit=ft", 2438.4)
    with pytest.raises(InputError, match=r"84,000 m.*unit=cm"):
        read(geotiff("b.tif", hill(84_000)))
    check("b.tif,unit=cm", 840)
    with pytest.raises(InputError, match="-20,000 m"):
        read(saved("N46E009.hgt", tile(-20_000)))


# Packed files

PACKINGS = {
    "a.zip": lambda name, data: zipped({f"a\\{name}": data, f"__MACOSX/._{name}": "junk"}),
    "a.tar": lambda name, data: tarred({f"./a/{name}": data, "a/readme.txt": b"Hello"}),
    "a.tgz": lambda name, data: gzip.compress(tarred({f"../../{name}": data}), 1),
    "{}.gz": lambda name, data: gzip.compress(data, 1),
    "order.zip": lambda name, data: zipped({"a.zip": zipped({f"{name}.gz": gzip.compress(data)})}),
}


@pytest.mark.parametrize("packing", PACKINGS)
@pytest.mark.parametrize("name", ["ground.tif", "N46E009.hgt"])
def test_a_packed_file_is_read_and_leaves_nothing_behind(packing, name, monkeypatch):
    data = tile(840) if name.endswith("hgt") else Path(geotiff(name, hill(840))).read_bytes()
    path = saved(Path("all", packing.format(name)), PACKINGS[packing](name, data))
    Path("temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", "temporary")
    for given in (path, "all"):
        found_m, _, names = read(given)
        assert (found_m, names) == (pytest.approx(840), [path.name])
    assert not list(Path("temporary").iterdir())
    saved(path, path.read_bytes()[: 600 if packing == "a.tar" else -30])
    with pytest.raises(InputError, match="damaged"):
        read(path)


@pytest.mark.filterwarnings("ignore:Dataset has no geotransform")
def test_a_packed_geotiff_keeps_its_world_file():
    data = Path(geotiff("a.tif", hill(840), grid=None)).read_bytes()
    world_file = "0.003\n0\n0\n-0.003\n9.24\n46.51\n"
    check(saved("a.zip", zipped({"b.tif": data, "b.tfw": world_file})), 840)


def test_only_the_needed_tiles_of_an_archive_are_unpacked():
    saved("L32.zip", zipped({"L32/N45E009.hgt": "never opened", "L32/N46E009.hgt": tile(840)}))
    assert ground_m("L32.zip") == pytest.approx(840)


def test_spare_files_are_opened_only_where_the_others_fall_short():
    saved("all/N46E009.hgt", tile(840))
    saved("all/N46E009.hgt.gz", b"never opened")
    saved("all/old/copies/N46E009.hgt", b"never opened")
    assert read("all")[2] == ["N46E009.hgt"]
    saved("more/N46E009.hgt", tile(840))
    saved("more/N47/N47E009.hgt.gz", gzip.compress(tile(500)))
    assert ground_m("more", sites((46.99, 9.5), (47.01, 9.5))) == pytest.approx([840, 500])


def zip_that_claims(size, count):
    data = bytearray(zipped({f"{n}.tif": "small" for n in range(count)}))
    at = -1
    while (at := data.find(b"PK\x01\x02", at + 1)) > 0:
        struct.pack_into("<I", data, at + 24, size)
    return bytes(data)


def tar_that_claims(size, kind):
    header = tarfile.TarInfo("a.txt")
    header.size, header.type = size, kind
    return gzip.compress(header.tobuf())


PAST_A_LIMIT = {
    "large.zip": lambda: zip_that_claims(2 * 10**9, 1),
    "large-in-all.zip": lambda: zip_that_claims(9 * 10**8, 5),
    "nested.zip": lambda: zipped({"a.zip": zipped({"b.zip": zipped({"c.zip": zipped({})})})}),
    "long-index.zip": lambda: zipped({f"{n}{'a' * 60_000}": "" for n in range(140)}),
    "N46E009.hgt.gz": lambda: gzip.compress(bytes(10**6)) * 2000,
    "large.tgz": lambda: tar_that_claims(5 * 10**9, tarfile.REGTYPE),
    "long-header.tgz": lambda: tar_that_claims(10**9, tarfile.XHDTYPE),
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_an_archive_past_a_limit_is_refused_in_little_memory(name):
    path, network = saved(Path("all", name), PAST_A_LIMIT[name]()), sites(*MOOR)
    geotiff("all/ground.tif", hill(840))
    assert ground_m("all") == pytest.approx(840)  # As after following the advice.
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"limit.*Unpack it"):
            read(path, network)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"7z\xbc\xaf\x27\x1c", "Unpack it"),
        (zipped({"a.tif": "small"}, zipfile.ZIP_BZIP2), "Unpack it"),
        (zipped({"a.asc": "ncols 1"}), "gdal_translate"),
    ],
    ids=["7z", "bzip2", "another-format"],
)
def test_an_archive_that_cannot_be_read_names_the_remedy(content, message):
    with pytest.raises(InputError, match=message):
        read(saved("download", content))


@pytest.mark.parametrize(
    ("options", "expected_m", "words"),
    [
        ("county_dem_ft.tif", 182.9, ["the name says so", "unit=m"]),
        ("county_dem_ft.tif,unit=m", 600, []),
        ("dem_3_ft.tif", 600, []),
        ("dem_Ft_Collins.tif", 600, []),
        ("Schummerung_1m.tif", 600, ["another layer"]),
    ],
)
def test_a_name_may_say_what_a_raster_holds(options, expected_m, words):
    geotiff(options.partition(",")[0], hill(600))
    check(options, expected_m, *words)


@pytest.mark.parametrize(
    ("title", "expected_m"), [("Elevation (feet)", 182.9), ("DEM (3 ft)", 600)]
)
def test_a_bands_title_may_state_the_unit(title, expected_m):
    with rasterio.open(geotiff("dem.tif", hill(600)), "r+") as file:
        file.descriptions = [title]
    check("dem.tif", expected_m)


def tagged(heights, title="", **tags):
    with rasterio.open(geotiff("dem.tif", heights), "r+") as file:
        file.update_tags(1, **tags)
        file.set_band_description(1, title)
    return "dem.tif"


def test_tags_scale_whole_numbers_only():
    check(tagged(hill(4000, "int16"), scale_factor="0.1", add_offset="100"), 500)
    check(tagged(hill(500), scale_factor="0.1"), 500)
    with pytest.raises(InputError, match="scale_factor"):
        read(tagged(hill(4000, "int16"), scale_factor="tenths"))


def test_depths_are_not_taken_for_hills():
    check(tagged(hill(40), positive="down"), -40, "sea floor")
    check(tagged(hill(40), title="Depth (m)"), 40, "band of depths")


def test_a_small_unit_in_a_name_gets_a_notice():
    check(geotiff("dem_dm.tif", hill(5000)), 5000, "unit=dm")
    check("dem_dm.tif,unit=dm", 500)
    check(geotiff("dem_50cm.tif", hill(500)), 500)


@pytest.mark.parametrize(
    ("mark", "first_m", "words"), [(-999, 500, "Filled"), (0, 0, "mark its voids with 0")]
)
def test_a_void_that_is_not_declared(mark, first_m, words):
    heights = hill(500)
    heights[29:31, 22:24] = mark
    check(geotiff("dem.tif", heights), [first_m, 500, 500], words)


def test_a_surface_from_images_yields_to_the_bare_ground():
    geotiff("state/bdom20.tif", hill(520))
    geotiff("state/dgm1.tif", hill(500))
    check("state", 500, "Skipped bdom20.tif")
