import cmath
import math

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chanassign
from chanassign import Beams, Sector
from chanassign.model.links.plan import draft_of
from chanassign.toolkit import borne_loads
from tests.support import physics, strategy, with_node

BRIEF = "joint-nulls:refine.effort=0.05"
PARTS = st.lists(st.floats(-3, 3, allow_subnormal=False), min_size=8, max_size=8)


def gains(spec, beam_deg, direction_deg, elements, **settings):
    beams = Beams(
        beam_deg=[[beam_deg]],
        direction_deg=[direction_deg],
        elements=[[elements]],
        frequency_mhz=[[5805]],
        settings={name: [values] for name, values in settings.items()},
    )
    return strategy("antenna", spec).gain(beams)[0]


@given(PARTS.filter(lambda parts: abs(parts[0]) > 0.01), st.integers(1, 4), st.floats(0, 360))
def test_the_gain_is_that_of_the_formula(parts, elements, angle_deg):
    weights = [complex(*parts[2 * k : 2 * k + 2]) for k in range(elements)]
    phase = math.pi * math.cos(math.radians(angle_deg))
    field = sum(weight.conjugate() * cmath.exp(1j * k * phase) for k, weight in enumerate(weights))
    expected = max(1.64 * abs(field) ** 2 / sum(abs(weight) ** 2 for weight in weights), 0.01)
    assert gains("adaptive-array", 40, [angle_deg], elements, weights=parts) == pytest.approx(
        expected
    )


@given(st.floats(0, 360), st.integers(1, 8))
def test_with_no_weights_it_is_the_papers_array_above_the_floor(beam_deg, elements):
    ours, papers = (
        gains(spec, beam_deg, np.arange(360), elements)
        for spec in ("adaptive-array", "linear-array")
    )
    assert ours == pytest.approx(np.maximum(papers, 0.01))


@pytest.fixture(scope="module")
def steered(sparse):
    return chanassign.plan(sparse, BRIEF)


@pytest.mark.slow
def test_nulls_save_channels_and_change_nothing_else(sparse, steered):
    joint = chanassign.plan(sparse, "joint:refine.effort=0.05")
    assert steered.summary.channels <= joint.summary.channels - 2
    assert steered.summary.throughput_mbps == pytest.approx(joint.summary.throughput_mbps)
    assert ({link.rate_mbps for link in steered.links}, steered.network) == ({54}, joint.network)
    assert steered.notices == ()


@pytest.mark.slow
def test_the_weights_are_saved_and_drawn(steered, cli):
    chanassign.write(steered, "plan.json")
    assert chanassign.verify(chanassign.read_plan("plan.json"))
    link = next(k for k in steered.links if any(k.settings["weights"][0]))
    result = cli("antenna", "plan.json", "--link", link.source, link.target, "-o", "end.svg")
    elements = steered.network.nodes[steered.network.index[link.source]].elements
    around = gains(
        "adaptive-array", 0, np.arange(3600) / 10, elements, weights=link.settings["weights"][0]
    )
    assert f"peak gain {10 * math.log10(around.max()):.2f} dBi" in result.out
    assert "no link between" in cli("antenna", "plan.json", "--link", link.source, "nowhere").err


def worst_load(plan, error_deg):
    """With every array turned, and each link at the power that it then needs."""
    draft = draft_of(plan)
    links = attrs.evolve(draft, settings={"weights": draft.settings["weights"]}).links(plan.radio)
    turned = attrs.evolve(links, axis_bearing_deg=links.axis_bearing_deg + error_deg)
    return borne_loads(physics(plan), turned, draft.channel).max()


@pytest.mark.slow
def test_a_tolerance_keeps_the_plan_valid_when_arrays_are_mounted_off(sparse, steered):
    tolerant = chanassign.plan(sparse, f"{BRIEF},refine.tolerance_deg=2")
    error_deg = np.random.default_rng(0).choice([-2, 2], (len(tolerant.links), 2))
    assert worst_load(tolerant, error_deg) < 1 < worst_load(steered, 2)


@pytest.mark.slow
def test_it_takes_rates_and_bearings_from_the_joint_search_before_it(sparse):
    refine = ["joint:rates=true,effort=0.001", "nulls:effort=0.2"]
    plan = chanassign.plan(sparse, "joint-rates", antenna="adaptive-array", refine=refine)
    assert len({link.rate_mbps for link in plan.links}) > 1
    assert (plan.summary.channels, plan.summary.throughput_gap) == (6, 0)


@pytest.mark.parametrize(
    "world",
    [
        {"max_power_dbm": 13},
        {"radio": "802.11ac", "channels": "us-5ghz"},
        {"interference": "protocol"},
    ],
    ids=str,
)
@pytest.mark.slow
def test_it_works_among_other_antennas_sectors_and_limits(world):
    network = with_node(chanassign.generate(16, side_m=300), "n1", antenna="sector")
    sector = Sector(site="n6", bearing_deg=0, beamwidth_deg=360)
    plan = chanassign.plan(attrs.evolve(network, sectors=[sector]), BRIEF, **world)
    assert chanassign.verify(plan)
    own = [
        k.settings["weights"][k.target == "n1"]
        for k in plan.links
        if "n1" in (k.source, k.target) and k.settings
    ]
    assert not np.any(own)


def test_with_no_adaptive_array_it_says_so(village):
    plan = chanassign.plan(village, "lab-ca:routing=fast", refine="nulls")
    assert "adaptive-array" in plan.notices[-1]
