"""The archive of router configurations."""

import csv
import json
import re
import zipfile
from contextlib import nullcontext
from pathlib import Path

import attrs
import pytest
from netjsonconfig import OpenWrt
from netjsonconfig.exceptions import ValidationError

import chanassign
from chanassign.toolkit import to_db
from tests.support import DISH, QUICK, VILLAGE, network_of, saved

ROW = network_of((0, 0), (900, 0), (1800, 300), radios=2)


def archive(plan):
    chanassign.write(plan, "devices.zip")
    with zipfile.ZipFile("devices.zip") as packed:
        return {name: packed.read(name).decode() for name in packed.namelist()}


@pytest.mark.parametrize(
    ("radio", "channels", "band", "mode"),
    [
        (None, "de-2.4ghz", "2g", "NOHT"),
        (None, "us-5ghz", "5g", "NOHT"),
        *((f"802.11n:width_mhz={w}", "de-2.4ghz", "2g", f"HT{w}") for w in (20, 40)),
        ("802.11ax:width_mhz=40", "de-2.4ghz", "2g", "HE40"),
        ("802.11n:width_mhz=40", "us-5ghz", "5g", "HT40"),
        *((f"802.11ac:width_mhz={w}", "us-5ghz", "5g", f"VHT{w}") for w in (20, 40, 80, 160)),
        *(
            (f"802.11ax:width_mhz={w}", "us-6ghz:37-61,101-141", "6g", f"HE{w}")
            for w in (20, 40, 80)
        ),
        ("802.11ax:width_mhz=160", "us-6ghz:33-61,97-125", "6g", "HE160"),
    ],
)
def test_netjsonconfig_takes_them_and_renders_the_same(radio, channels, band, mode):
    short = network_of((0, 0), (60, 0), (120, 20), radios=2)
    plan = chanassign.plan(short, QUICK, radio=radio, channels=channels)
    files = archive(plan)
    chanassign.write(plan, "radios.csv")
    table = [*csv.DictReader(Path("radios.csv").read_text(encoding="utf-8-sig").splitlines())]
    for site in "abc":
        (device := OpenWrt(json.loads(files[f"{site}.json"]))).validate()
        rendered = {
            (name, *option)
            for name, body in re.findall(r"wifi-device '(\w+)'((?:\n\t.*)+)", device.render())
            for option in re.findall(r"option (?!type)(\w+) '(.*)'", body)
        }
        *commands, last = files[f"{site}.uci"].splitlines()
        ours = [
            re.fullmatch(r"set wireless\.(\w+)\.(\w+)='(.*)'", line).groups() for line in commands
        ]
        assert (set(ours), last) == (rendered, "commit wireless")
        assert {("radio0", "band", band), ("radio0", "htmode", mode)} < rendered
        assert ("radio0", "country", channels[:2].upper()) in rendered
        listed = [
            row.get("primary_channel", row["channel"]) for row in table if row["site"] == site
        ]
        assert [value for _, name, value in ours if name == "channel"] == listed
    for row in table:
        off_center = abs(int(row.get("primary_channel", row["channel"])) - int(row["channel"]))
        assert off_center in range(
            0 if plan.radio.width_mhz == 20 else 2, int(plan.radio.width_mhz) // 10, 4
        )


@pytest.mark.parametrize("radio", [None, "802.11ac", "802.11ac:streams=2"])
def test_the_power_is_legal_and_closes_the_link(radio):
    plan = chanassign.plan(
        ROW,
        QUICK,
        radio=radio,
        channels="us-5ghz-outdoor",
        antenna="sector:beamwidth_deg=40,gain_dbi=14",
    )
    files, band = archive(plan), {each.number: each for each in plan.radio.band}
    assert "   NOTE" not in files["README.txt"]  # No radio has one.
    for site in "abc":
        radios = [each for each in chanassign.interfaces(plan) if each.site == site]
        for each, setting in zip(radios, json.loads(files[f"{site}.json"])["radios"], strict=True):
            link = each.links[0]
            more_db = setting["tx_power"] - to_db(link.tx_power_mw * plan.radio.streams)
            assert -link.fade_margin_db - 0.05 <= more_db < 1
            assert setting["tx_power"] <= (band[link.channel].max_tx_power_dbm or 99)
            assert setting["tx_power"] + 14 <= (band[link.channel].max_eirp_dbm or 99)


def notes(plan):
    return "\n".join(re.findall("NOTE: .*", archive(plan)["README.txt"]))


def radios_at(site, plan):
    return json.loads(archive(plan)[f"{site}.json"])["radios"]


def pair_plan(length_m, **options):
    return chanassign.plan(network_of((0, 0), (length_m, 0)), QUICK, **options)


@pytest.mark.parametrize(("streams", "total_dbm"), [(1, 1), (2, 3), (3, 5), (4, 6)])
def test_a_router_is_set_to_the_power_that_was_verified(streams, total_dbm):
    plan = pair_plan(50, radio=f"802.11ac:streams={streams}", channels="us-5ghz", antenna=DISH)
    assert radios_at("a", plan)[0]["tx_power"] == total_dbm
    assert to_db(plan.links[0].tx_power_mw * streams) == pytest.approx(total_dbm, abs=0.25)
    assert not notes(plan)


def test_a_power_below_1_dbm_is_raised_and_noted():
    plan = pair_plan(50, channels="us-5ghz", antenna=DISH)
    assert radios_at("a", plan)[0]["tx_power"] == 1
    assert re.search(r"lowest power is [\d.]+ dB more", notes(plan))
    assert "--radio-type" in notes(plan)


def test_a_lowest_power_that_is_illegal_is_noted():
    assert "1.0 dB over the limit" in notes(pair_plan(50, channels="de-5ghz:36", antenna=DISH))


@pytest.mark.parametrize(
    ("length_m", "channels", "cause"),
    [(350, "us-5ghz:36", "at most 23 dBm"), (50, "ir-5ghz:100", "database lacks")],
)
def test_what_openwrt_will_not_do_is_noted_for_other_firmware(length_m, channels, cause):
    assert cause in notes(pair_plan(length_m, radio="802.11ac:openwrt=false", channels=channels))


def test_links_that_fail_at_the_routers_powers_are_named():
    """Two links just tolerate each other at 26.90 and 27.07 dBm, but not at 27 and 28."""
    sites = saved(
        "sites.csv", "id,x_m,y_m,gateway\na,0,0,yes\nb,105,0,\nc,0,1420,yes\nd,107,1420,\n"
    )
    links = saved("links.csv", "source,target\na,b\nc,d\n")
    network = chanassign.read_network(sites, links=links)
    plan = chanassign.plan(network, QUICK, antenna="omni", channels="149", topology="existing")
    assert re.search("too much interference on 1 link: b -> a", notes(plan))


def test_the_distance_is_that_of_a_radios_longest_link():
    network = network_of((0, 0), (120, 0), (-80.2, 0), radios=1)
    options = {"channels": "us-5ghz", "max_channels": 1, "topology": "max-power:range_m=130"}
    plan = chanassign.plan(network, "common-channel", **options)
    assert [radios_at(site, plan)[0]["distance"] for site in "abc"] == [120, 120, 81]


def test_the_readme_repeats_the_plans_notices_and_spares_other_radios():
    plan = pair_plan(50, radio="802.11ac", channels="de-5ghz:36,40", control_channel=40)
    readme = archive(plan)["README.txt"]
    assert "indoor" in " ".join(plan.notices)
    assert all(notice in readme for notice in plan.notices)
    assert "Channel 40 is kept free" in readme
    assert not re.search(r"\boff\b", readme)


@pytest.mark.parametrize(
    "channels", ["rs-5ghz:36", "sx-5ghz:36", "de-5ghz:36", "de-6ghz:5", "de-6ghz:37"]
)
def test_the_readme_says_when_openwisp_refuses_the_files(channels):
    plan = pair_plan(30, radio="802.11ax", channels=channels)
    with pytest.raises(ValidationError) if "OpenWISP" in notes(plan) else nullcontext():
        OpenWrt(json.loads(archive(plan)["a.json"])).validate()


def test_an_unknown_band_is_not_blamed_on_the_output(cli):
    status, _, err = cli("plan", VILLAGE, "--channels", "us-7ghz", "-o", "x.devices.zip")
    assert (status, "us-7ghz" in err, "x.devices.zip" in err) == (2, True, False)


def test_the_readme_says_who_faces_whom_and_starts_at_the_far_end():
    plan = chanassign.plan(
        ROW, QUICK, channels="us-5ghz", antenna=DISH, topology="max-power:range_m=1000"
    )
    readme = archive(plan)["README.txt"]
    assert re.findall(r"^\d\. (\w)", readme, re.M) == ["c", "b", "a"]
    assert re.search(r"2\. b: b.uci\n +radio0: toward c .*\n +radio1: toward a ", readme)


def test_a_name_stays_text():
    names = [
        "../../etc/passwd",
        "Mast",
        "mast",
        "a'\ncommit\n",
        "NUL",
        "a/b",
        "a_b",
        "Höhe",
        "x" * 300,
    ]
    network = network_of(*[(70 * n, 0) for n in range(len(names))], radios=2)
    nodes = [attrs.evolve(node, id=name) for node, name in zip(network.nodes, names, strict=True)]
    files = archive(chanassign.plan(attrs.evolve(network, nodes=nodes), QUICK, channels="us-5ghz"))
    assert len({name.casefold() for name in files}) == 1 + 2 * len(names)
    assert all(re.fullmatch(r"\w[\w.-]{0,70}", name) and ".." not in name for name in files)
    assert {"a_b.uci", "Höhe.uci", "_NUL.uci"} < files.keys()
    assert all(text.count("commit") == 1 for name, text in files.items() if name.endswith(".uci"))


def test_without_real_channels_it_is_refused_before_planning(cli, village_plan):
    status, out, err = cli("plan", VILLAGE, "--max-channels", 1, "-o", "devices.zip")
    assert (status, out, "--channels" in err) == (2, "", True)
    with pytest.raises(chanassign.InputError, match="--channels"):
        chanassign.write(village_plan, "devices.zip")


def test_the_throughput_lost_to_one_power_for_each_radio_is_noted():
    """At the power of a - c, the short link a - b also contends with the distant link d - e."""
    x_m = {"a": 0, "b": 20, "c": -100, "d": 1400, "e": 1420, "f": 1600, "g": 1620}
    rows = "".join(f"{site},{x},0,{site in 'adf'},1\n" for site, x in x_m.items())
    network = chanassign.read_network(
        saved("sites.csv", "id,x_m,y_m,gateway,radios\n" + rows),
        links=saved("links.csv", "source,target\na,b\na,c\nd,e\nf,g\n"),
    )
    options = {"radio": "802.11ac", "channels": "us-5ghz:149", "topology": "existing"}
    assert "23% less" in notes(chanassign.plan(network, "common-channel", **options))
