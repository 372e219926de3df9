import numpy as np
import pytest
from chanassign_example import TaperedArray

from chanassign import Beams
from chanassign.testing import assert_conforms


@pytest.mark.parametrize(
    ("kind", "name"), [("antenna", "tapered-array"), ("coloring", "tightest-fit")]
)
def test_conforms(kind, name):
    assert_conforms(kind, name)


def test_a_taper_trades_peak_gain_for_lower_side_lobes():
    beams = Beams(
        beam_deg=[[90]], direction_deg=[np.arange(91)], elements=[[8]], frequency_mhz=[[5805]]
    )
    uniform, tapered = (TaperedArray(taper=taper).gain(beams)[0] for taper in (0, 1))
    assert uniform[90] == pytest.approx(1.64 * 8)
    assert tapered[90] < uniform[90]
    assert tapered[:65].max() < uniform[:65].max() / 2
