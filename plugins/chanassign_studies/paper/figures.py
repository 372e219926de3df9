"""The paper's five figures, from our antenna and our runs."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chanassign import Beams, Radio, strategy
from chanassign.toolkit import FloatArray
from chanassign_maps.charts import draw_comparison
from chanassign_studies.paper.grid import EQUAL_RADIOS, MIXED_RADIOS, RATES, Cell, Measured

_DASHES = ("-", "--", ":", "-.")
_DIRECTIONS_DEG = np.linspace(0, 360, 1441)


def figures(measured: Measured) -> dict[int, Callable[[Figure], None]]:
    """Return a function that draws each figure, by the figure's number."""
    beams_or_not = {
        "links: a channel each": ("lab-ca", EQUAL_RADIOS, "links"),
        "oap-ca": ("oap-ca", EQUAL_RADIOS, "channels"),
        "lab-ca": ("lab-ca", EQUAL_RADIOS, "channels"),
    }

    def equal_or_mixed(measure: str) -> dict[str, tuple[str, tuple[str, ...], str]]:
        return {
            "lab-ca, equal radios": ("lab-ca", EQUAL_RADIOS, measure),
            "lab-ca, from 2 radios up": ("lab-ca", MIXED_RADIOS, measure),
        }

    return {
        1: _steering,
        2: _focusing,
        3: partial(_by_rate, measured, beams_or_not, "channels"),
        4: partial(_by_rate, measured, equal_or_mixed("throughput_mbps"), "throughput_mbps"),
        5: partial(_by_rate, measured, equal_or_mixed("channels"), "channels"),
    }


def _by_rate(
    measured: Measured,
    series: Mapping[str, tuple[str, tuple[str, ...], str]],
    axis: str,
    figure: Figure,
) -> None:
    lines = [
        {"radios": most, "rate_mbps": rate, "method": label}
        | measured.estimate(Cell("sparse", radios, rate, 0, method), measure).columns(axis)
        for rate in RATES
        for label, (method, settings, measure) in series.items()
        for most, radios in zip(EQUAL_RADIOS, settings, strict=True)
    ]
    draw_comparison(figure, lines, ["radios", "rate_mbps"], axis)


def _steering(figure: Figure) -> None:
    figure.set(size_inches=(8, 4.6), layout_engine="constrained")
    factor, gain = (figure.add_subplot(1, 2, position, projection="polar") for position in (1, 2))
    for beam_deg, dash in zip((0, 30, 60, 90), _DASHES, strict=True):
        values = _gain(beam_deg, 2)
        _trace(factor, 2**2 * values / values.max(), dash, None)  # |AF|² peaks at N².
        _trace(gain, values, dash, f"beam at {beam_deg}°")
    factor.set(title="Array factor |AF|², 2 elements", yticks=[1, 2, 3, 4])
    gain.set(title="Array gain, 2 elements", yticks=[1, 2, 3])
    figure.legend(loc="outside lower center", ncols=4)


def _focusing(figure: Figure) -> None:
    figure.set(size_inches=(5.4, 5), layout_engine="constrained")
    axes = figure.add_subplot(projection="polar", title="Array gain, beam at 60°")
    for elements, dash in zip((3, 4, 5, 6), _DASHES, strict=True):
        _trace(axes, _gain(60, elements), dash, f"{elements} elements")
    figure.legend(loc="outside lower center", ncols=2)


def _gain(beam_deg: float, elements: int) -> FloatArray:
    beams = Beams(
        beam_deg=[[beam_deg]],
        direction_deg=[_DIRECTIONS_DEG],
        elements=[[elements]],
        frequency_mhz=[[Radio().frequency_mhz]],
    )
    return np.asarray(strategy("antenna", "linear-array").gain(beams)[0])


def _trace(axes: Axes, values: FloatArray, dash: str, label: str | None) -> None:
    axes.plot(np.radians(_DIRECTIONS_DEG), values, dash, label=label)
