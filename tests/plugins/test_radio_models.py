import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chanassign
from chanassign import Beams, InputError, Paths
from chanassign.model.links.plan import draft_of
from chanassign.toolkit import to_db
from tests.support import QUICK, network_of, physics, saved, strategy

ANGLES = st.floats(-360, 360)


def gain(spec, beam_deg, directions_deg, elements=4):
    beams = Beams(
        beam_deg=[[beam_deg]],
        direction_deg=[directions_deg],
        elements=[[elements]],
        frequency_mhz=[[5805]],
    )
    return strategy("antenna", spec).gain(beams)[0]


def path_gain(spec, distance_m, heights_m=(1.5, 1.5)):
    paths = Paths(
        distance_m=[distance_m],
        tx_height_m=heights_m[0],
        rx_height_m=heights_m[1],
        frequency_mhz=299.792458 / 0.125,
    )
    return strategy("propagation", spec).path_gain(paths)[0]


@given(ANGLES, ANGLES, st.integers(1, 16), st.floats(0.1, 2))
def test_array_gain_is_the_plain_complex_sum(beam, direction, elements, spacing):
    phase = 2 * np.pi * spacing * (np.cos(np.radians(direction)) - np.cos(np.radians(beam)))
    expected = 1.64 / elements * abs(np.exp(1j * phase * np.arange(elements)).sum()) ** 2
    found = gain(f"linear-array:spacing={spacing}", beam, [direction], elements)
    assert found == pytest.approx([expected], abs=1e-9)


@given(ANGLES, st.integers(1, 16))
def test_array_gain_peaks_on_the_beam_and_its_mirror(beam, elements):
    found = gain("linear-array", beam, [beam, -beam, *range(360)], elements)
    assert [*found[:2], found.max()] == pytest.approx([1.64 * elements] * 3)


def test_the_parabolic_sector():
    found = gain("sector:beamwidth_deg=60,floor_db=20,gain_dbi=0", 350, [350, 20, 320, 80, 260])
    assert to_db(found) == pytest.approx([0, -3, -3, -20, -20])


@pytest.mark.parametrize(
    ("spec", "heights_m", "distance_m", "received_w"),
    [
        ("free-space", (1.5, 1.5), 100, 4.98265e-10),
        ("free-space", (1.5, 1.5), 500, 1.99306e-11),
        ("free-space", (1.5, 1.5), 2000, 1.24566e-12),
        ("two-ray", (1.5, 1.5), 100, 4.98265e-10),
        ("two-ray", (1.5, 1.5), 500, 4.07891862e-12),
        ("two-ray", (1.5, 1.5), 2000, 1.593327585938e-14),
        ("two-ray", (1.5, 2.5), 500, 1.13303295e-11),
        ("log-distance:exponent=3,reference_loss_db=40.045997", (1, 1), 10, 4.98265e-9),
        ("log-distance:exponent=3,reference_loss_db=40.045997", (1, 1), 80, 9.73173e-12),
    ],
)
def test_the_figures_of_ns3(spec, heights_m, distance_m, received_w):
    found = 0.05035702 * path_gain(spec, distance_m, heights_m)
    assert found == pytest.approx(received_w, rel=1e-5, abs=0)


@pytest.mark.parametrize("spec", ["free-space", "two-ray", "log-distance"])
@given(distance_m=st.floats(1, 1e5), factor=st.floats(1.001, 10))
def test_path_gain_falls_with_distance(spec, distance_m, factor):
    assert path_gain(spec, distance_m * factor) < path_gain(spec, distance_m)


@given(st.tuples(st.floats(1, 50), st.floats(1, 50)))
def test_two_ray_is_continuous_at_the_crossover(heights_m):
    crossover_m = 4 * np.pi * np.prod(heights_m) / 0.125
    below, above = (path_gain("two-ray", crossover_m * f, heights_m) for f in (1 - 1e-9, 1 + 1e-9))
    assert below / above == pytest.approx(1)


def test_the_shadowing_margin_raises_transmit_power(village):
    plain, shadowed = (
        chanassign.plan(village, QUICK, propagation=f"two-ray:sigma_db={sigma}") for sigma in (0, 3)
    )
    ratio = shadowed.summary.mean_tx_power_mw / plain.summary.mean_tx_power_mw
    assert to_db(ratio) == pytest.approx(3.845, abs=1e-3)


@pytest.mark.parametrize(("gap_m", "load"), [(19, np.inf), (21, 0)])
def test_the_protocol_model(gap_m, load):
    network = network_of(
        (0, 0), (10, 0), (10 + gap_m, 0), (20 + gap_m, 0), links=["ab", "bc", "cd"]
    )
    plan = chanassign.plan(network, "lab-ca:interference=protocol,topology=existing")
    outer = [link.name != "c -> b" for link in plan.links]
    assert physics(plan).load(draft_of(plan).links(plan.radio)[outer])[0, 1] == load


def toward(spec, offset_deg, elevation_deg, partner_deg=0):
    beams = Beams(
        beam_deg=[[0]],
        direction_deg=[[offset_deg]],
        elements=[[1]],
        frequency_mhz=[[5805]],
        elevation_deg=elevation_deg,
        beam_elevation_deg=partner_deg,
    )
    return 10 * np.log10(strategy("antenna", spec).gain(beams)[0, 0])


def test_a_sector_has_a_vertical_beam_only_if_asked():
    tall = "sector:vertical_beamwidth_deg=10"
    assert toward("sector", 0, 40) == pytest.approx(14)
    assert toward(tall, 0, 5) == pytest.approx(11)
    assert toward(tall, 0, 25, partner_deg=25) == pytest.approx(14)
    assert toward(f"{tall},tilt_deg=5", 0, -5, partner_deg=25) == pytest.approx(14)
    assert toward(f"{tall},tilt_deg=5", 0, 0) == pytest.approx(11)
    with pytest.raises(InputError, match="a tilt has no effect"):
        strategy("antenna", "sector:tilt_deg=5")


def test_a_pattern_uses_its_vertical_cut():
    rows = ["GAIN 10 dBi", "HORIZONTAL 4", "0 0", "90 8", "180 20", "270 8"]
    rows += ["VERTICAL 5", "0 6", "10 0", "90 25", "270 25", "350 15"]
    msi = f"pattern:file={saved('a.msi', chr(10).join(rows))}"
    assert [toward(msi, 0, up_deg) for up_deg in (10, 0, -10)] == pytest.approx([-5, 4, 10])
    assert toward(msi, 90, -10) == pytest.approx(2)
    assert toward(f"{msi},tilt_deg=-10", 0, 0) == pytest.approx(10)

    levels = [0] * 360 + [-abs(80 - n) / 4 for n in range(360)]  # The peak is 10° up.
    ant = f"pattern:gain_dbi=0,file={saved('a.ant', chr(10).join(map(str, levels)))}"
    assert [toward(ant, 0, up_deg) for up_deg in (10, 0, -10)] == pytest.approx([0, -2.5, -5])
