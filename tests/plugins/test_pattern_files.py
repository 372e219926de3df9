import contextlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chanassign
from chanassign import Beams, InputError
from chanassign.toolkit import to_db
from tests.support import QUICK, damaged, saved, strategy

# Lopsided, so that a mirrored reading shows: 4.5 dB down at 90°, and 13.5 dB down at 270°.
LOSS_DB = [angle / 20 for angle in range(360)]


def msi(name="ours", gain="10 dBi", loss_db=LOSS_DB):
    block, vertical = (
        "".join(f"{a} {loss}\n" for a, loss in enumerate(cut)) for cut in (loss_db, LOSS_DB)
    )
    return f"NAME {name}\nGAIN {gain}\nHORIZONTAL 360\n{block}VERTICAL 360\n{vertical}"


def table(value, header="", delimiter=","):
    return header + "".join(f"{a}{delimiter}{value(LOSS_DB[a])}\n" for a in range(0, 360, 10))


ANT = "".join(f"{-loss}\n" for loss in LOSS_DB)
FIELD = table(lambda loss: round(10 ** (-loss / 20), 6))


def gain_dbi(path, settings="", offsets_deg=(0, 90, 270)):
    beams = Beams(
        beam_deg=[[25]],
        direction_deg=[np.add(offsets_deg, 25)],
        elements=[[1]],
        frequency_mhz=[[1]],
    )
    return to_db(strategy("antenna", f"pattern:file={path}{settings}").gain(beams)[0])


@pytest.mark.parametrize(
    ("content", "settings"),
    [
        (msi(), ""),
        (msi(gain="7.85 dBd"), ""),
        (msi(gain="7.85"), ""),
        (msi(gain="3 dBi"), ",gain_dbi=10"),
        (msi().replace(".", ",").replace(" ", "\t").replace("\n", "\r\n").encode("utf-16"), ""),
        (msi(loss_db=[loss + 11.5 for loss in LOSS_DB]), ""),
        (msi(loss_db=np.roll(LOSS_DB, 32)), ""),
        (msi("other", "2 dBi") + msi(), ",name=ours"),
        (ANT, ",gain_dbi=10"),
        (ANT + "0\n" * 360, ",gain_dbi=10"),
        (ANT.replace(".", ","), ",gain_dbi=10"),
        (FIELD, ",gain_dbi=10"),
        (FIELD.replace(",", ";").replace(".", ","), ",gain_dbi=10"),
        (table(lambda loss: -loss), ",gain_dbi=10"),
        (table(lambda loss: 10 - loss, "Angle\tGain (dBi)\n", "\t"), ""),
        (table(lambda loss: loss, "angle,attenuation (dB)\n"), ",gain_dbi=10"),
        (table(lambda loss: 30 - loss), ",gain_dbi=10,values=db"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_every_form_gives_the_same_pattern(content, settings):
    assert gain_dbi(saved("a.txt", content), settings) == pytest.approx([10, 5.5, -3.5], abs=1e-3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (ANT, "no peak gain.*gain_dbi"),
        (msi("one") + msi("two"), "several patterns.*one, two"),
        (table(lambda loss: 30 - loss), "decibels or linear field strength"),
        ("\n".join(msi().split("\n")[:100]), "line 100: .*cut short after 97 of 360"),
        ("\n".join(msi().split("\n")[:500]), "line 500: .*cut short"),
        ("\n".join(ANT.split("\n")[:200]), "line 200: "),
        ("\n".join(FIELD.split("\n")[:30]), "line 30: .*cut short"),
        (FIELD.replace("0,1.0", "0,n/a", 1), "line 1: expected an angle"),
        (msi().replace("\n7 0.35", "\n7 x", 1), "line 11: "),
    ],
    ids=lambda value: value[:24],
)
def test_unusable_files(content, message):
    with pytest.raises(InputError, match=f"a.txt: .*{message}"):
        gain_dbi(saved("a.txt", content))


@settings(max_examples=150)
@given(st.sampled_from([msi(), ANT, FIELD]).flatmap(lambda text: damaged(text.encode())))
def test_a_damaged_file_gives_a_pattern_or_our_error(data):
    with contextlib.suppress(InputError):
        assert np.isfinite(gain_dbi(saved("a.txt", data), ",gain_dbi=10")).all()


def test_a_plan_verifies_after_the_file_is_gone(village):
    antenna = f"pattern:file={saved('a.msi', msi())}"
    chanassign.write(chanassign.plan(village, QUICK, antenna=antenna), "plan.json")
    Path("a.msi").unlink()
    assert chanassign.verify(chanassign.read_plan("plan.json"))


def test_vendors_files(third_party_data):
    folder = third_party_data / "antennas"
    network = chanassign.read_network(third_party_data / "networks" / "guifi-valley.csv")
    needs = {
        ".ant": ",gain_dbi=16",
        ".csv": ",gain_dbi=16",
        ".txt": ",name=sample_antenna_pattern_2",
    }
    two_cuts = ("*.msi", "*.pln", "*.ant", "fcc_*.csv", "terragraph_*.txt")  # Not whole spheres.
    for path in (path for names in two_cuts for path in folder.glob(names)):
        antenna = f"pattern:file={path}{needs.get(path.suffix, '')}"
        assert chanassign.verify(chanassign.plan(network, QUICK, antenna=antenna))
    # The peak, less the vertical cut's loss at the horizon.
    for maker, dbi in (("kathrein", 5.25 - 0.03), ("huawei", 19.02 - 3.96), ("linki", 11.5 - 0.1)):
        assert gain_dbi(next(folder.glob(f"{maker}*")))[0] == pytest.approx(dbi)
    ant, csv = (
        gain_dbi(folder / f"fcc_w262cv.{ending}", ",gain_dbi=0", range(0, 360, 10))
        for ending in ("ant", "csv")
    )
    assert ant == pytest.approx(csv, abs=0.1)


@pytest.mark.parametrize("gain", ["7.85 dBd (10 dBi)", "10 (dBi)", "10\nGAIN_UNIT dBi"])
def test_a_gain_has_the_unit_that_goes_with_its_number(gain):
    assert gain_dbi(saved("a.msi", msi(gain=gain)))[0] == pytest.approx(10)


@pytest.mark.parametrize(("around", "up"), [("a.az", "a.el"), ("A.AZ", "A.EL")])
def test_splats_vertical_cut_is_found_in_either_case(around, up):
    saved(up, "0 0\n-10 0.1\n0 0.5\n10 1\n")
    found = gain_dbi(saved(around, "0\n" + FIELD.replace(",", " ")), ",gain_dbi=10")
    assert found[0] == pytest.approx(10 + 2 * to_db(0.5))
