"""Real radios: their tables, and the leakage between their channels."""

import contextlib
import csv
import math

import attrs
import numpy as np
import pytest
from hypothesis import given, settings

import chanassign
from chanassign import InputError
from chanassign_radios.hardware import LEAKAGE_DB
from tests.support import QUICK, damaged, existing, network_of, saved, strategy, with_node

BRIEF = ":refine.effort=0.1,fit.effort=0.2"
SHEET = "MCS,Rate (Mbps),Sensitivity (dBm)\nMCS0,6.5,-96\nMCS4,39,-83\nMCS8,78,-72\n"


def radio(spec):
    return strategy("radio", spec).radio()


def ratio(decibels):
    return 10 ** (decibels / 10)


def test_the_figures_of_a_common_radio():
    one, wide = radio("802.11ac"), radio("802.11ac:width_mhz=40,streams=2")
    assert (one.rate_mbps, wide.rate_mbps, wide.rate(360).threshold_dbm) == (78, 360, -54)
    assert (one.noise_dbm, wide.noise_dbm) == pytest.approx((-93.99, -90.98), abs=0.01)
    capacities = [one.rates[mcs].capacity_mbps for mcs in (0, 4, 7, 8)]
    assert capacities == pytest.approx([5.8, 36.6, 60.9, 73.1], abs=0.15)


@pytest.mark.parametrize(
    ("parameters", "level_dbm"),
    [
        ("width_mhz=20", -82),
        ("width_mhz=40", -79),
        ("width_mhz=80", -76),
        ("width_mhz=160", -73),
        ("width_mhz=40,carrier_sense_dbm=-70", -67),
        ("width_mhz=40,carrier_sense_dbm=none", None),
    ],
)
def test_carrier_sense_rises_with_the_width(parameters, level_dbm):
    assert radio(f"802.11ac:{parameters}").carrier_sense_dbm == level_dbm


def short_link(spec, channels):
    return chanassign.plan(network_of((0, 0), (5, 0)), QUICK, radio=spec, channels=channels)


@pytest.mark.parametrize(
    ("spec", "band", "others"),
    [
        ("802.11a", "de-2.4ghz", "802.11n or 802.11ax"),
        ("802.11ac:width_mhz=80", "de-2.4ghz", "802.11n or 802.11ax"),
        ("802.11a", "de-6ghz", "802.11ax"),
        ("802.11n:width_mhz=40", "de-6ghz", "802.11ax"),
        ("802.11ac:width_mhz=160,streams=2", "de-6ghz", "802.11ax"),
    ],
)
def test_a_standard_outside_its_bands_names_those_that_work(spec, band, others):
    with pytest.raises(InputError, match=f"does not exist at .* use --radio-type {others}$"):
        short_link(spec, band)
    assert all(short_link(other, band).links for other in others.split(" or "))


@pytest.mark.parametrize(
    ("spec", "band", "repaired"),
    [
        ("datasheet:file=sheet.csv", "de-2.4ghz", "datasheet:file=sheet.csv,standard=802.11n"),
        ("datasheet:file=sheet.csv", "de-6ghz", "datasheet:file=sheet.csv,standard=802.11ax"),
        ("802.11ac:frequency_mhz=2437", None, "802.11n:frequency_mhz=2437"),
    ],
)
def test_a_datasheet_or_a_bare_frequency_gets_only_a_notice(spec, band, repaired):
    saved("sheet.csv", "mcs,sensitivity\n0,-96\n7,-75\n")
    assert "does not exist" not in " ".join(short_link(repaired, band).notices)
    assert "802.11ac does not exist" in " ".join(short_link(spec, band).notices)


def test_rates_and_thresholds_are_the_standards(third_party_data):
    with (third_party_data / "radio" / "mcs.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        rates = radio(f"{row['standard']}:width_mhz={row['width_mhz']}").rates
        rate = next(each for each in rates if each.mcs == int(row["mcs"]))
        expected = float(row["phy_rate_mbps"]), float(row["min_sensitivity_dbm"])
        assert (rate.rate_mbps, rate.threshold_dbm) == expected


@pytest.mark.parametrize("width_mhz", LEAKAGE_DB)
def test_leakage_is_the_integral_of_the_mask(width_mhz):
    def power(center_mhz):
        offset = np.abs(center_mhz + np.linspace(-0.5, 0.5, 20_001) * width_mhz)
        corners = [width_mhz / 2 - 1, width_mhz / 2 + 1, width_mhz, 1.5 * width_mhz]
        return ratio(np.interp(offset, corners, [0, -20, -28, -40])).mean()

    found = [10 * math.log10(power(step * width_mhz) / power(0)) for step in (1, 2)]
    assert found == pytest.approx(LEAKAGE_DB[width_mhz], abs=0.06)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("802.11n:width_mhz=80", "20, 40 MHz"),
        ("802.11a:streams=2", "one stream"),
        ("802.11ac:min_tx_power_dbm=30", "max_tx_power_dbm"),
    ],
)
def test_a_radio_that_does_not_exist(spec, message):
    with pytest.raises(InputError, match=message):
        chanassign.plan(network_of((0, 0), (50, 0)), QUICK, radio=spec)


def scalar_totals(plan):
    """Each link's share of its budget, one number at a time: for arrays, over two-ray paths."""
    hardware, sites = plan.radio, {node.id: node for node in plan.network.nodes}
    center = {channel.number: channel.frequency_mhz for channel in hardware.band}

    def gain(site, partner, toward):
        axis = math.radians(site.axis_bearing_deg)
        aim, angle = (math.atan2(n.x_m - site.x_m, n.y_m - site.y_m) for n in (partner, toward))
        phase = math.pi * (math.cos(angle - axis) - math.cos(aim - axis))
        field = sum(np.exp(1j * k * phase) for k in range(site.elements))
        return 1.64 / site.elements * abs(field) ** 2

    def coupling(tx, rx, mhz):
        apart = math.dist((tx[0].x_m, tx[0].y_m), (rx[0].x_m, rx[0].y_m))
        if not apart:
            return ratio(-60)
        path = min((299.792458 / mhz / (4 * math.pi * apart)) ** 2, 81 / apart**4)
        return gain(*tx, rx[0]) * gain(*rx, tx[0]) * path

    def ends(link):
        one, other = sites[link.source], sites[link.target]
        return (one, other), (other, one)

    for victim in plan.links:
        signal = victim.tx_power_mw * coupling(*ends(victim), center[victim.channel])
        sir_db = hardware.rate(victim.rate_mbps).required_sir_db + 3 * 1.2815515655446004
        budget = min(signal / ratio(sir_db) - ratio(hardware.noise_dbm), ratio(-79))
        heard = [0.0, 0.0]
        for source in (each for each in plan.links if each is not victim):
            mhz = center[source.channel]
            step = int(abs(mhz - center[victim.channel]) // 40)
            loudest = max(coupling(tx, rx, mhz) for tx in ends(source) for rx in ends(victim))
            leak = [1, ratio(-24.5), ratio(-39.9), 0][min(step, 3)]
            heard[step > 0] += source.tx_power_mw * loudest * leak / budget
        yield heard


@pytest.fixture(scope="module")
def wide_plan():
    network = chanassign.generate(16, side_m=300, seed=2)
    return chanassign.plan(
        network, f"joint-full{BRIEF}", radio="802.11ac:width_mhz=40", channels="us-5ghz"
    )


@pytest.mark.slow
def test_a_plain_computation_agrees_on_leakage(wide_plan):
    own, leaked = np.array(list(scalar_totals(wide_plan))).T
    assert (own + leaked).max() < 1
    assert leaked.max() > 0.01
    assert [link.leakage_share or 0 for link in wide_plan.links] == pytest.approx(leaked, abs=1e-9)
    assert all(round(10 * math.log10(k.tx_power_mw), 6) % 1 == 0 for k in wide_plan.links)


def test_the_tables_say_who_leaks(wide_plan):
    worst = max(wide_plan.links, key=lambda link: link.leakage_share or 0)
    rows = wide_plan.to_pandas().set_index(["source", "target"])
    assert rows.loc[(worst.source, worst.target), "leakage_from"] == worst.leakage_from
    assert worst.leakage_from in {k.name for k in wide_plan.links if k.channel != worst.channel}


def test_a_move_next_to_a_strong_neighbor_names_both_links():
    network = network_of((0, 0), (200, 0), (0, 200), links=["ab", "ac"])
    plan = chanassign.plan(network, QUICK, topology="existing", radio="802.11ac", channels="36-64")
    one, other = plan.links
    beside = other.channel + (4 if other.channel < 64 else -4)
    faults = chanassign.verify(
        attrs.evolve(plan, links=(attrs.evolve(one, channel=beside), other))
    ).faults
    text = str(next(fault for fault in faults if fault.kind == "interference"))
    assert all(part in text for part in (one.name, other.name, "leaks"))


def test_pins_and_exclusions_are_matched_by_overlap():
    network = network_of((0, 0), (80, 0), (0, 80))
    network = attrs.evolve(network, links=existing(("a", "b", 48), ("a", "c")))
    network = with_node(network, "c", excluded_channels=[*range(36, 150), 153])
    plan = chanassign.plan(
        network, QUICK, topology="existing", radio="802.11n:width_mhz=40", channels="us-5ghz"
    )
    assert {link.source: link.channel for link in plan.links} == {"b": 46, "c": 159}


@pytest.mark.parametrize("method", ["oap-ca", "lab-ca", f"joint-rates{BRIEF}"])
@pytest.mark.parametrize("spec", ["802.11a", "802.11ax:width_mhz=80,streams=2"])
def test_every_method_plans_and_replans(method, spec):
    network = chanassign.generate(9, side_m=150)
    plan = chanassign.plan(network, method, radio=spec)
    assert max(link.rate_mbps for link in plan.links) <= plan.radio.rate_mbps
    assert min(link.tx_power_mw for link in plan.links) >= 1
    assert chanassign.verify(chanassign.replan(plan, with_node(network, "n1", x_m=3.0)))


@pytest.mark.parametrize(
    "text", [SHEET, SHEET.replace(",", ";").replace("6.5", "6,5"), "Our radio\n\n" + SHEET]
)
def test_a_datasheet_takes_what_it_lacks_from_the_standard(text):
    rates = radio(f"datasheet:file={saved('sheet.csv', text)}").rates
    like = [radio("802.11ac").rates[mcs] for mcs in (0, 4, 8)]
    assert list(rates) == [
        attrs.evolve(rate, threshold_dbm=dbm)
        for rate, dbm in zip(like, (-96, -83, -72), strict=True)
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SHEET.replace("-83", "83"), "row 3.*level in dBm"),
        (SHEET.replace("MCS4,39", ",41"), "row 3.*no such rate"),
        (SHEET + "MCS8,78,-70\n", "row 5.*twice"),
        ("rate,notes\n6,slow\n", "no header with threshold_dbm"),
    ],
)
def test_a_bad_datasheet_names_its_row(text, message):
    with pytest.raises(InputError, match=f"sheet.csv.*{message}"):
        radio(f"datasheet:file={saved('sheet.csv', text)}")


@settings(max_examples=100)
@given(damaged(SHEET.encode()))
def test_a_damaged_datasheet_is_read_or_refused(data):
    with contextlib.suppress(InputError):
        assert radio(f"datasheet:file={saved('sheet.csv', data)}").rates


def test_abstract_channels_do_not_leak():
    assert radio("802.11ac").leak(36, [36, 40]).tolist() == [1, 0]


@pytest.mark.parametrize(
    "text",
    [
        "Bandwidth,MCS,Sensitivity\n20,0,-96\n,7,-74\n40,0,-93\n,9,-66",
        "Data Rate,Sensitivity\nVHT20 MCS7,-74\nVHT40 MCS0,-93\nVHT40 MCS9,-66",
    ],
)
def test_a_datasheet_gives_only_the_rows_of_the_radios_width(text):
    rates = radio(f"datasheet:width_mhz=40,file={saved('sheet.csv', text)}").rates
    assert [(rate.mcs, rate.threshold_dbm) for rate in rates] == [(0, -93), (9, -66)]
