"""The load between two links of a pool, at any of their rates and bearings, read from tables.

    load = base[victim, source] × coupling × sensitivity[victim] × power[source]

`base` comes from the interference plugin, at the rates and bearings in force when the tables were
made, so it is exact there for any model. The other factors scale it as SIR would scale. That is
exact for `sir` and `protocol`, and a guess for other models, which the search checks.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from chanassign.toolkit import FloatArray, IntArray, kernel
from chanassign_standard.kernel_records import Records

Singles: TypeAlias = NDArray[np.float32]

_LEAST_COUPLING = 1e-36  # Never 0, so that it can be divided by.


class Loads(NamedTuple):
    """The tables.

    A *turn* is one of the bearings offered to a site, and a *beam* is one end of a link at one
    turn. A *mounting* is a link with one turn at each end.
    """

    sites: IntArray  # By link and end.
    base: Singles  # By victim and source.
    offered: IntArray  # By site: how many turns.
    first_mounting: IntArray  # By link.
    factors: Records  # By mounting and level: `power` and `sensitivity`.
    turning: bool  # If false, no site has a second turn, and `reach` is empty.
    first_beam: IntArray  # By link and end.
    reach: Singles  # By beam and site: the gain, times the square root of the path gain.
    # What is in force, which the search changes:
    turn: IntArray  # By site.
    beam: IntArray  # By link and end.
    power: FloatArray  # By link.
    sensitivity: FloatArray  # By link: the inverse of its budget.


@kernel(inline=True)
def tune(loads: Loads, link: int, level: int) -> None:
    """Set a link to a level, and to the turns in force at its ends."""
    mounting = loads.first_mounting[link]
    if loads.turning:
        one, other = loads.sites[link, 0], loads.sites[link, 1]
        loads.beam[link, 0] = loads.first_beam[link, 0] + loads.turn[one]
        loads.beam[link, 1] = loads.first_beam[link, 1] + loads.turn[other]
        mounting += loads.turn[one] * loads.offered[other] + loads.turn[other]
    factors = loads.factors[mounting, level]
    loads.power[link], loads.sensitivity[link] = factors.power, factors.sensitivity


@kernel(inline=True)
def mutual(loads: Loads, link: int, other: int) -> tuple[float, float]:
    """Return the load on `link` from `other`, and the load on `other` from `link`."""
    coupling = _coupling(loads, link, other)
    taken = loads.base[link, other] * coupling * loads.sensitivity[link] * loads.power[other]
    given = loads.base[other, link] * coupling * loads.sensitivity[other] * loads.power[link]
    return _squeezed(taken), _squeezed(given)


@kernel()
def calibrate(loads: Loads, level: IntArray) -> None:
    """Tune every link, and make `base` such that the loads now are what the plugin gave."""
    for link in range(len(level)):
        tune(loads, link, level[link])
    if loads.turning:
        for victim in range(len(level)):
            for source in range(len(level)):
                loads.base[victim, source] /= _coupling(loads, victim, source)


@kernel(inline=True)
def _squeezed(load: float) -> float:
    """Bring loads above 1 below 2. That changes no verdict, and keeps every sum finite."""
    return min(load, 2.0 - 1.0 / max(load, 1.0))


@kernel(inline=True)
def _coupling(loads: Loads, link: int, other: int) -> float:
    """Return both gains times the path gain, for the strongest of the four pairs of ends."""
    if not loads.turning:
        return 1.0
    strongest = np.float32(0.0)
    for end in range(2):
        for far in range(2):
            there = loads.reach[loads.beam[link, end], loads.sites[other, far]]
            back = loads.reach[loads.beam[other, far], loads.sites[link, end]]
            strongest = max(strongest, there * back)
    return max(float(strongest), _LEAST_COUPLING)
