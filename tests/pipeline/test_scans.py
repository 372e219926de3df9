"""Plans among other people's networks."""

import math
from pathlib import Path

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chanassign
from chanassign import ScanReading
from chanassign.testing import networks
from chanassign.toolkit import to_db
from tests.support import EXAMPLES, QUICK, VILLAGE, network_of, saved, with_band

BRIEF = "joint:refine.effort=0.2,fit.effort=0.3"
PAIR = network_of((0, 0), (90, 0))


def scanned(network, *readings, site="a"):
    return attrs.evolve(network, scans=[ScanReading(**{"site": site} | each) for each in readings])


def figures(readings, channels, **radio):
    radio = with_band(chanassign.Radio(**radio), channels)
    spectrum = scanned(PAIR, *readings).spectrum(radio)
    rows = zip(spectrum.numbers, spectrum.busy[0], to_db(spectrum.noise_mw[0]), strict=False)
    return {
        int(n): (round(busy, 3), round(dbm, 2) if dbm > -200 else None) for n, busy, dbm in rows
    }


@pytest.mark.parametrize(
    ("center_mhz", "width_mhz", "covered"),
    [
        (5200, 20, [40]),
        (5190, 40, [36, 40]),
        (5210, 80, [36, 40, 44, 48]),
        (5250, 160, range(36, 65, 4)),
    ],
)
def test_one_neighbor_of_each_width(center_mhz, width_mhz, covered):
    """A weak one adds its -90 dBm to a noise of -94: 10^-9 + 10^-9.4 mW is -88.54 dBm."""
    span = {"frequency_mhz": center_mhz, "width_mhz": width_mhz}
    for heard, expected in (
        ({"signal_dbm": -82, "busy": 0.4}, (0.4, None)),
        ({"signal_dbm": -60}, (0.25, None)),
        ({"signal_dbm": -90, "busy": 0.4}, (0, -88.54)),
    ):
        found = figures([span | heard], "36-100", noise_dbm=-94)
        assert found == {n: expected if n in covered else (0, None) for n in found}


def test_channel_3_covers_parts_of_1_and_6():
    """It has 10 of channel 1's 20 MHz, and 5 of channel 6's."""
    weak = [{"frequency_mhz": 2422, "signal_dbm": -90}]
    assert figures(weak, "us-2.4ghz") == {1: (0, -93.01), 6: (0, -96.02), 11: (0, None)}


def test_the_largest_figure_counts_and_a_survey_outranks_the_default():
    loud = [{"channel": 36, "signal_dbm": -50, "busy": busy} for busy in (0.1, 0.3, None)]
    survey = [{"channel": 40, "signal_dbm": -50}, {"channel": 40, "busy": 0.05, "noise_dbm": -99}]
    assert figures(loud + survey, "36,40", noise_dbm=-94) == {36: (0.3, None), 40: (0.05, None)}


def test_a_wide_channel_is_as_busy_as_its_busiest_part_and_sums_their_noise():
    parts = [
        {"channel": 36, "busy": 0.2, "noise_dbm": -80},
        {"channel": 40, "busy": 0.6, "noise_dbm": -80},
    ]
    assert figures(parts, "36-40", width_mhz=40) == {38: (0.6, -76.99)}


@pytest.mark.parametrize("method", [QUICK, "joint-shared:refine.effort=0.1"])
def test_the_busier_end_sets_the_airtime(method):
    network = scanned(PAIR, {"channel": 36, "busy": 0.2}, {"site": "b", "channel": 36, "busy": 0.6})
    plan = chanassign.plan(network, method, channels="36", airtime=0.5)
    assert plan.summary.throughput_mbps == pytest.approx(24.73 * 0.4 * 0.5, rel=1e-5)


def test_noise_raises_the_power_that_a_link_needs():
    """At 54 Mbit/s, -70 dBm of noise asks for -70 + 18.42 + 3 dBm, where the threshold is -65."""
    noisy = scanned(PAIR, {"channel": 36, "noise_dbm": -70})
    quiet, loud = (chanassign.plan(each, QUICK, channels="36").links[0] for each in (PAIR, noisy))
    assert loud.signal_dbm - quiet.signal_dbm == pytest.approx(65 - 48.58)
    assert chanassign.plan(noisy, QUICK, channels="36,40").links[0].channel == 40


@settings(max_examples=20)
@given(
    networks(min_sites=3, max_sites=8),
    st.data(),
    st.sampled_from([QUICK, BRIEF, "joint-shared:refine.effort=0.1"]),
    st.sampled_from([None, "802.11ac:max_tx_power_dbm=60"]),
    st.booleans(),
)
@pytest.mark.slow
def test_any_scans_give_a_plan_within_the_time_that_they_leave(
    network, data, method, radio, sector
):
    reading = st.builds(
        ScanReading,
        site=st.sampled_from(network.ids),
        channel=st.sampled_from(range(36, 65, 4)),
        busy=st.sampled_from([None, 0.3, 0.9]),
        noise_dbm=st.sampled_from([None, -85, -72]),
    )
    omni = chanassign.Sector(site=network.ids[0], bearing_deg=0, beamwidth_deg=360)
    scans = data.draw(st.lists(reading, min_size=5, max_size=30))
    network = attrs.evolve(network, scans=scans, sectors=[omni] * sector)
    plan = chanassign.plan(network, method, channels="36-64", radio=radio)
    for link in plan.links:
        own = [
            e for e in scans if e.channel == link.channel and e.site in (link.source, link.target)
        ]
        assert link.airtime_used <= 1 - max((each.busy or 0 for each in own), default=0) + 1e-6
        noise_dbm = max((each.noise_dbm or -math.inf for each in own), default=-math.inf)
        assert link.signal_dbm - noise_dbm > plan.radio.rate(link.rate_mbps).required_sir_db


@pytest.fixture(scope="module")
def half_busy(village):
    busy = [*range(36, 65, 8), *range(100, 145, 8)]
    return busy, attrs.evolve(
        village, scans=[ScanReading(site=s, channel=n, busy=0.8) for s in village.ids for n in busy]
    )


@pytest.mark.parametrize(
    "method", [BRIEF, f"{QUICK},fit.effort=0.3", "joint-shared:refine.effort=0.2"]
)
@pytest.mark.slow
def test_half_the_band_busy_costs_no_more_than_excluding_it(village, half_busy, method):
    busy, network = half_busy
    nodes = [attrs.evolve(node, excluded_channels=busy) for node in village.nodes]
    without, plan = (
        chanassign.plan(each, method, channels="36-144")
        for each in (attrs.evolve(village, nodes=nodes), network)
    )
    assert plan.summary.throughput_mbps >= 0.95 * without.summary.throughput_mbps


def test_a_plan_made_without_them_is_judged_and_retuned(cli):
    saved("sites.csv", "id,x_m,y_m,gateway\na,0,0,yes\nb,90,0,\n")
    saved("scans.csv", "site,channel,busy\na,36,80%\na,6,10%\nc,36,0\n")
    cli("plan", "sites.csv", "-m", QUICK, "--channels", "36,40", "-o", "old.json")
    judged = "the plan as it stands carries 4.95 Mbit/s, not 24.73."
    first_line = cli("verify", "old.json", "--scans", "scans.csv").out.splitlines()[0]
    assert judged in first_line
    assert "80%" in first_line
    _, out, err = cli("replan", "old.json", "sites.csv", "--scans", "scans.csv", "-o", "new.json")
    assert "1 change:" in out
    for words in (judged, "1 unknown site: c", "1 reading of another band", "1 site with no scan"):
        assert words in err
    new = chanassign.read_plan("new.json")
    assert (new.links[0].channel, new.summary.throughput_mbps) == (40, pytest.approx(24.73))
    assert "No changes." in cli("replan", "new.json", "sites.csv").out


def test_a_site_with_no_new_scan_is_judged_by_its_old_one(cli):
    chanassign.write(
        chanassign.plan(scanned(PAIR, {"channel": 36, "busy": 0.8}), QUICK, channels="36"),
        "old.json",
    )
    old = chanassign.read_plan("old.json").network.scans[0].site
    saved("scans.csv", f"site,channel,busy\n{({*PAIR.ids} - {old}).pop()},36,0\n")
    assert "carries 4.95 Mbit/s." in cli("verify", "old.json", "--scans", "scans.csv").out


@pytest.mark.parametrize(
    ("reading", "kind"),
    [({"busy": 0.5}, "airtime"), ({"busy": 1}, "channel"), ({"noise_dbm": -70}, "figure")],
)
def test_verify_repeats_the_calculation(reading, kind):
    plan = chanassign.plan(PAIR, QUICK, channels="36")
    worse = attrs.evolve(plan, network=scanned(plan.network, {"channel": 36} | reading))
    assert kind in {fault.kind for fault in chanassign.verify(worse).faults}


def test_no_output_has_a_networks_name_or_address(cli):
    outputs = ["plan.json", "plan.html", "radios.csv"]
    flags = "--channels", "us-5ghz", "--scans", EXAMPLES / "village-scans"
    status, out, err = cli("plan", VILLAGE, "-m", QUICK, *flags, *(f"-o{n}" for n in outputs))
    everything = out + err + "".join(Path(name).read_text(encoding="utf-8") for name in outputs)
    assert not status
    assert '"signal_dbm": -58' in everything
    assert "Guest" not in everything
    assert "02:00:00" not in everything
