"""Tables of sites, links, sectors and losses, as people keep them."""

import json
import zipfile

import openpyxl
import pytest

import chanassign
from chanassign import InputError, read_network
from tests.support import QUICK, saved

SITES = "name,lat,lon\nMast,46.42,9.31\nFarm,46.421,9.31\nMill,46.42,9.311\n"


def read(text, **options):
    return read_network(saved("sites.csv", text), **options)


def said(network):
    return " ".join(network.notices)


def places(network):
    return [(round(node.lat, 4), round(node.lon, 4)) for node in network.nodes]


def links(network):
    return [(link.source, link.target) for link in network.links]


def with_links(text, **options):
    return read(SITES, links=saved("links.csv", text), **options)


def with_sectors(text, **options):
    return read(SITES, sectors=saved("sectors.csv", text), **options)


def beams(network):
    return [(each.site, each.bearing_deg, each.beamwidth_deg) for each in network.sectors]


def test_a_links_table_names_its_unused_columns_and_one_that_marks_cables():
    text = "from,to,Carrier,Owner\nMast,Farm,air,Ann\nMast,Mill,Fiber,Bo\n"
    assert "Columns of links not used: Carrier, Owner." in said(with_links(text))
    assert "'medium=Carrier'" in said(with_links(text))
    assert links(with_links(text, columns={"medium": "Carrier"})) == [("Mast", "Farm")]


def test_the_second_column_for_one_field_is_listed_as_unused():
    network = read("id,x,y,height,mast height\na,0,0,5,9\nb,90,0,5,9\n")
    assert network.notices == ("Columns not used: mast height.",)


@pytest.mark.parametrize(
    ("cell", "channel"),
    [
        ("5180", 36),
        ("5745 MHz", 149),
        ("5.18 GHz", 36),
        ("2437", 6),
        ("2484", 14),
        ("5955", 1),
        ("ch 44", 44),
        ("36 (5180 MHz)", 36),
        ("36.0", 36),
    ],
)
def test_a_pin_may_be_a_frequency(cell, channel):
    network = with_links(f"from,to,channel\nMast,Farm,{cell}\n")
    assert network.links[0].channel == channel
    assert ("--channels" in said(network)) == (str(channel) not in cell)


@pytest.mark.parametrize("cell", ["5182", "3650", "5.1"])
def test_a_frequency_that_is_no_channels_center_is_refused(cell):
    with pytest.raises(InputError, match="row 2, column 'channel'"):
        with_links(f"from,to,channel\nMast,Farm,{cell}\n")


GRID = "name,{}\na,5463772.3,4465202.7\nb,5464662.1,4465208.4\n"


def test_a_grids_area_shows_which_axis_is_north():
    for headers, swapped in (("X,Y", True), ("Y,X", False), ("Hochwert,Rechtswert", False)):
        network = read(GRID.format(headers), crs="EPSG:31468")
        assert places(network) == [(49.31, 11.52), (49.318, 11.52)]
        assert ("Swapped" in said(network)) == swapped


def test_where_both_orders_fit_a_grid_the_option_is_named():
    text = "name,X,Y\na,486000,637000\nb,486500,637000\n"
    assert "'x_m=Y'" in said(read(text, crs="EPSG:2180"))
    settled = read(text, crs="EPSG:2180", columns={"x_m": "Y", "y_m": "X"})
    assert (places(settled)[0], settled.notices) == (pytest.approx((52.22, 21.01), abs=0.01), ())


def test_sites_far_outside_their_system_are_reported():
    text = "name,X,Y\na,465202,5463772\nb,465208,5464662\n"
    assert "outside" in said(read(text, crs="EPSG:27700"))
    assert read(text, crs="EPSG:25832").notices == ()


@pytest.mark.parametrize(
    ("heights", "told"), [((12, 900), True), ((95, 140), True), ((12, 140), False)]
)
def test_heights_like_altitudes_are_reported_in_any_format(heights, told):
    rows = [{"id": h, "x_m": h * 9, "y_m": 0, "height": h} for h in heights]
    assert ("altitude" in said(read(json.dumps(rows)))) == told


def test_a_model_that_is_a_number_is_reported():
    assert "--column radios=" in said(read("id,x,y,radio\na,0,0,450\nb,90,0,450\n"))


def test_a_count_with_some_words_is_refused_with_the_remedy():
    with pytest.raises(InputError, match=r"row 3.*--column radios="):
        read("id,x,y,radio\na,0,0,2\nb,90,0,Panel\n")


@pytest.mark.parametrize(
    "header",
    [
        "Name,Position,,Height\n,Lat,Lon,(ft)",
        "Site,Koordinaten,,Antenna\nName,Latitude,Longitude,Height (ft)",
        "Survey of May\n\nName,WGS 84,WGS 84,Height (ft)\n,Lat,Lon,",
    ],
)
def test_a_header_may_have_two_rows(header):
    network = read(f"{header}\nMast,46.42,9.31,50\nFarm,46.43,9.31,\n")
    assert (network.ids, places(network)) == (("Mast", "Farm"), [(46.42, 9.31), (46.43, 9.31)])
    assert network.nodes[0].height_m == 15.24


def test_two_rows_may_head_the_ends_of_links_or_the_parts_of_angles():
    pairs = read("Site A,,,Site B,,\nName,Lat,Lon,Name,Lat,Lon\nMast,46.4,9.3,Farm,46.5,9.3\n")
    assert (links(pairs), places(pairs)) == ([("Mast", "Farm")], [(46.4, 9.3), (46.5, 9.3)])
    head = "Name,Latitude,,,Longitude,,\n,Deg,Min,Sec,Deg,Min,Sec\n"
    angles = read(head + "a,46,30,0,9,15,0\nb,46,30,36,9,15,0\n")
    assert places(angles) == [(46.5, 9.25), (46.51, 9.25)]


def test_a_title_or_a_first_row_of_words_is_no_part_of_the_header():
    assert read("Height,May,,\n" + SITES).nodes == read(SITES).nodes
    assert len(with_links("from,to,note,\nMast,Farm,new,old\nMast,Mill,,\n").links) == 2


@pytest.mark.parametrize(
    ("one", "other", "lon"),
    [
        ("0°30'O", "0°30'W", 0.5),
        ("0.5 O", "0.5 E", -0.5),
        ("0.5 Ost", "0.6 Ost", 0.5),
        ("0.5 Oeste", "0.6 Oeste", -0.5),
    ],
)
def test_the_other_letters_show_what_o_means(one, other, lon):
    assert read(f"id,lat,lon\na,40 N,{one}\nb,40 N,{other}\n").nodes[0].lon == lon


@pytest.mark.parametrize(
    ("text", "field", "header"),
    [
        ("id,lat,lon\na,40 N,3.5 O\nb,40 N,3.6 O\n", "lon", "lon"),
        ("id,gps\na,40°N 3°30'O\nb,40°N 3°36'O\n", "position", "gps"),
        ("id,lat,lon,O/W\na,40,3.5,O\nb,40,3.6,O\n", "lon", "lon"),
    ],
)
def test_o_alone_is_refused_until_the_user_says(text, field, header):
    with pytest.raises(InputError, match=rf"--column '{field}={header} \(W\)'"):
        read(text)
    for side, lon in (("E", 3.5), ("W", -3.5)):
        assert read(text, columns={field: f"{header} ({side})"}).nodes[0].lon == lon


def test_sectors_may_have_merged_cells_omnis_and_points_of_the_compass():
    network = with_sectors(
        "Tower,Sector Azimuth,HBW\nMast,NE,90\n,South,60\nFarm,-,Omni\nMill,omni,\nMill,,\n"
    )
    assert beams(network) == [
        ("Mast", 45, 90),
        ("Mast", 180, 60),
        ("Farm", 0, 360),
        ("Mill", 0, 360),
    ]
    assert "without a site: row 3" in said(network)
    assert "no bearing and no beamwidth: row 6" in said(network)


def test_half_a_beam_is_refused():
    with pytest.raises(InputError, match=r"row 2, column 'bearing_deg':.*empty"):
        with_sectors("site,azimuth,beamwidth\nMast,,90\n")
    with pytest.raises(InputError, match=r"column 'width':.*360"):
        with_sectors("site,azimuth,width\nMast,Omni,20\n")


def test_column_reaches_the_fields_of_sectors():
    columns = {"site": "Ort", "bearing_deg": "Richtung", "beamwidth_deg": "Winkel"}
    columns |= {"sectors.id": "Nr", "channel": "Kanal", "gain_dbi": "", "id": "name"}
    network = with_sectors(
        "Ort,Richtung,Winkel,Nr,Kanal,gain\nMast,10,90,n,5180,1\n", columns=columns
    )
    assert list(network.sectors) == [
        chanassign.Sector(site="Mast", bearing_deg=10, beamwidth_deg=90, id="n", channel=36)
    ]
    assert network.notices == ("sectors.csv: Columns not used: gain.",)
    with pytest.raises(InputError, match="gain_dbi: unknown column 'Gewinn'"):
        with_sectors("site,azimuth,width\nMast,0,90\n", columns={"gain_dbi": "Gewinn"})


def test_in_one_table_of_sites_and_sectors_the_bearing_is_the_sectors():
    rows = "Mast,46.42,9.31,10,90\nMast,46.42,9.31,100,90\nFarm,46.43,9.31,,\n"
    network = read("Name,Lat,Lon,Bearing,Beamwidth\n" + rows, sectors="sites.csv")
    assert beams(network) == [("Mast", 10, 90), ("Mast", 100, 90)]
    assert "axis_bearing_deg" not in network.nodes[0].given
    assert not network.nodes[0].merged_ids
    assert "not used" not in said(network)


def test_column_reaches_losses_and_rates_and_the_plan_remembers(cli):
    saved("losses.csv", "Von,Nach,Verlust\nMast,Farm,90\n")
    saved("rates.csv", "Stufe,Pegel\n0,-88\n7,-70\n")
    choices = "source=Von", "target=Nach", "loss_db=Verlust", "mcs=Stufe", "threshold_dbm=Pegel"
    result = cli(
        *("plan", saved("sites.csv", SITES), "-m", QUICK, "-o", "plan.json"),
        *("--propagation", "measured:file=losses.csv", "--radio-type", "datasheet:file=rates.csv"),
        *(word for choice in choices for word in ("--column", choice)),
    )
    assert result.status == 0, result.err
    plan = chanassign.read_plan("plan.json")
    assert [rate.threshold_dbm for rate in plan.radio.rates] == [-88, -70]
    assert chanassign.verify(plan)


@pytest.mark.parametrize(
    ("header", "cable", "radio"),
    [
        ("Fiber?", "yes", "no"),
        ("is_wireless", "FALSE", "TRUE"),
        ("type", "FO", "Radioenlace"),
        ("type", "10GBASE-LR", "airFiber"),
        ("name", "FiberBackbone", "BackupForFiber"),
        ("name", "LWL-Trasse Nord", "AirFiber5X"),
        ("name", "Glasfasertrassen", "air_fiber"),
    ],
)
def test_other_marks_of_a_cable(header, cable, radio):
    network = with_links(f"from,to,{header}\nMast,Farm,{cable}\nMast,Mill,{radio}\n", cables=True)
    assert links(network) == [("Mast", "Mill")]
    assert [cable.target for cable in network.cables] == ["Farm"]


@pytest.mark.parametrize(
    "text",
    [
        "Site,Latitude,,,Longitude,,\n,Deg,Min,N/S,Deg,Min,E/W\na,33,12,S,70,18,W\nb,33,13,S,70,18,W",
        "Sitio,Latitud Sur,Longitud Oeste\na,33.2,70.3\nb,33.21,70.3",
        "id,Lat. (S),Long. (W)\na,33.2,70.3\nb,33.21,70.3",
        "id,X (lat),Y (long)\na,-33.2,-70.3\nb,-33.21,-70.3",
    ],
)
def test_headers_say_which_way_degrees_count(text):
    assert places(read(text))[0] == (-33.2, -70.3)


def test_an_o_in_a_header_needs_a_side_unless_it_is_a_sign_for_degrees():
    text = "id,Latitude,Longitude (O)\na,47.2,1.3\nb,47.21,1.3"
    for columns in ({}, {"lon": "Longitude (O)"}):
        with pytest.raises(InputError, match=r"lon=Longitude \(O\) \(W\)"):
            read(text, columns=columns)
    assert places(read(text, columns={"lon": "Longitude (O) (W)"}))[0] == (47.2, -1.3)
    assert places(read(text, columns={"lon": "Longitude (O) (E)"}))[0] == (47.2, 1.3)
    assert places(read(text.replace("Latitude", "Latitude (o)")))[0] == (47.2, 1.3)


@pytest.mark.parametrize("axes", ["X (North),Y (East)", "X (N),Y (E)", "X (Northing),Y (Easting)"])
def test_a_header_may_say_that_x_is_north(axes):
    node = read(f"id,{axes}\na,0,0\nb,1000,300").nodes[1]
    assert (node.x_m, node.y_m) == (300, 1000)


@pytest.mark.parametrize("header", ["Ant. Ht. (ft)", "Ant. Ht. (ft.)", "Top (AGL) (ft)"])
def test_a_unit_may_follow_an_abbreviation(header):
    network = read(f"id,x,y,{header}\na,0,0,100\nb,900,0,50", columns={"height_m": header})
    assert network.nodes[0].height_m == 30.48


def scanned(path):
    return [(each.site, each.noise_dbm, each.busy) for each in read(SITES, scans=path).scans]


def test_a_scan_table_may_have_merged_sites_and_gaps():
    path = saved("scan.csv", "Node,Channel,NF,Usage\nMill,36,-92,12%\n,40,n/a,1%")
    assert scanned(path) == [("Mill", -92, 0.12), ("Mill", None, 0.01)]


@pytest.mark.parametrize(
    ("header", "value", "shown"),
    [
        ("Busy (%)", 0.35, "0%"),
        ("Busy (%)", 0.35, "0.0%"),
        ("Busy (%)", 35, '0"%"'),
        ("Busy (%)", 35, "General"),
        ("Busy", 0.35, "0%"),
    ],
)
def test_a_cell_that_shows_a_percentage_is_that_percentage(header, value, shown):
    book = openpyxl.Workbook()
    book.active.append(["Site", "Channel", header])
    book.active.append(["Mill", 36, value])
    book.active["C2"].number_format = shown
    book.save("scan.xlsx")
    assert scanned("scan.xlsx") == [("Mill", None, 0.35)]


def test_a_percentage_in_an_opendocument_workbook():
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    share = '<table:table-cell office:value-type="percentage" office:value="0.35"/>'
    rows = "".join(
        f"<table:table-row>{''.join(map(text.format, cells))}{last}</table:table-row>"
        for cells, last in ((["Site", "Channel", "Busy %"], ""), (["Mill", 36], share))
    )
    with zipfile.ZipFile("scan.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", f'<table:table table:name="a">{rows}</table:table>')
    assert scanned("scan.ods") == [("Mill", None, 0.35)]


def capacities(first, second):
    text = f"from;to;type;capacity\nMast;Farm;fiber;{first}\nMast;Mill;fiber;{second}\nFarm;Mill;;"
    return [cable.capacity_mbps for cable in with_links(text, cables=True).cables]


def test_the_whole_column_shows_a_capacitys_decimal_mark():
    assert capacities("2.500", "100,5") == [2500, 100.5]
    assert capacities("2.500 Mbps", "100,5 Mbps") == [2500, 100.5]
    assert capacities("2.5G", "n/a") == [2500, 1000]
    with pytest.raises(InputError, match="thousands separator"):
        capacities("1.000", "10.000")


def test_lettered_bands_and_passive_fiber_are_understood():
    network = with_links(
        "from,to,type,band\nMast,Farm,,V-band\nMast,Mill,E band,\nMill,Farm,GPON,\n"
    )
    assert [link.band_mhz for link in network.links] == [60_000, 80_000]
    assert "not understood" not in said(network)


def test_a_band_that_is_not_understood_is_named():
    assert "'licensed'" in said(with_links("from,to,band\nMast,Farm,licensed\n"))


def test_a_row_of_units_is_not_passed_over_in_part():
    text = "name,lat,lon,height\n,deg,deg,{}\nMast,46.42,9.31,45\nFarm,46.421,9.31,60\n"
    for unit in ("ft AMSL", "m a.s.l.", "US ft"):
        with pytest.raises(InputError, match=f"the unit '{unit}' is not understood"):
            read(text.format(unit))
    assert read(text.format("ft AMSL"), columns={"height_m": ""}).nodes[0].height_m == 3
    assert "'floors' is not understood" in said(read(text.format("floors")))
    assert read(text.replace("height", "ground_m").format("m ASL")).nodes[0].ground_m == 45


def test_eastings_of_two_zones_are_refused():
    text = "name,zone,easting,northing\nMast,30T,750000,4600000\nFarm,31T,{},4600000\n"
    with pytest.raises(InputError, match="several coordinate systems, such as 30 and 31"):
        read(text.format(251_000))
    assert read(text.format(751_000)).nodes[1].x_m == 751_000  # The zones are districts.


def test_an_object_is_never_a_sites_id():
    mast = {"_id": {"$oid": "5f1d"}, "lat": {"$numberDouble": "46.42"}, "lon": 9.31}
    farm = {"id": {"table": 2}, "name": "Farm", "lat": 46.421, "lon": 9.31}
    mill = {"id": {"table": 3}, "name": "Mill", "lat": 46.42, "lon": 9.311}
    network = read("\n".join(map(json.dumps, (mast, farm, mill))))
    assert network.ids == ("5f1d", "Farm", "Mill")
    assert places(network)[0] == (46.42, 9.31)
