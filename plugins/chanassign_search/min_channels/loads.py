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
from chanassign_search.min_channels.arrays import Arrays, array_coupling, mount, power_and_budget_mw
from chanassign_standard.kernels.by_reference import by_reference
from chanassign_standard.kernels.records import Records

Singles: TypeAlias = NDArray[np.float32]

_LEAST_COUPLING = 1e-36  # Never 0, so that it can be divided by.


@by_reference
class Beams(NamedTuple):
    """What turning arrays needs. A *beam* is one end of a link at one of its site's turns."""

    first: IntArray  # By link and end.
    reach: Singles  # By beam and site: the gain, times the square root of the path gain.
    present: IntArray  # By link and end: the beam in force.


@by_reference
class Leakage(NamedTuple):
    """The loads between links on different channels, before the share that leaks."""

    base: Singles  # Like that of `Loads`, but finite for links that share a site.
    at_site: Singles  # Between two radios of one site, which no turn changes.


@by_reference
class Loads(NamedTuple):
    """The tables. A part that is `None` is left out when the kernels are compiled.

    A *turn* is one of the bearings offered to a site. A *mounting* is a link with one turn at
    each end.
    """

    sites: IntArray  # By link and end.
    base: Singles  # By link and other link: the load that it takes, and the one that it gives.
    offered: IntArray  # By site: how many turns.
    first_mounting: IntArray  # By link.
    factors: Records  # By mounting and level: `power` and `sensitivity`.
    beams: Beams | None
    arrays: Arrays | None  # In place of `factors` and `beams`, where weights are chosen too.
    leakage: Leakage  # Empty if channels do not leak.
    # What is in force, which the search changes:
    turn: IntArray  # By site.
    power: FloatArray  # By link.
    sensitivity: FloatArray  # By link: the inverse of its budget.


@kernel(inline=True)
def tune(loads: Loads, link: int, rate_index: int) -> None:
    """Set a link to a level, and to the turns in force at its ends."""
    _tune(loads, loads.arrays, link, rate_index)


@kernel(inline=True)
def mutual(loads: Loads, link: int, other: int) -> tuple[float, float]:
    """Return the load on `link` from `other`, and the load on `other` from `link`."""
    coupling = _coupling(loads, loads.beams, loads.arrays, link, other)
    taken, given = loads.base[link, other, 0] * coupling, loads.base[link, other, 1] * coupling
    return _scaled(loads, link, other, taken, given)


@kernel(inline=True)
def leaked(loads: Loads, link: int, other: int, share: float) -> tuple[float, float]:
    """Like `mutual`, between two channels that leak this share into each other."""
    coupling = _coupling(loads, loads.beams, loads.arrays, link, other)
    leakage = loads.leakage
    taken = max(leakage.base[link, other, 0] * coupling, leakage.at_site[link, other, 0])
    given = max(leakage.base[link, other, 1] * coupling, leakage.at_site[link, other, 1])
    return _scaled(loads, link, other, share * taken, share * given)


@kernel()
def calibrate(loads: Loads, base: Singles, rate_index: IntArray) -> None:
    """Divide a table by the other factors, so that at these levels it gives what the plugin did."""
    for link in range(len(base)):
        tune(loads, link, rate_index[link])
    for link in range(len(base)):
        for other in range(len(base)):
            coupling = _coupling(loads, loads.beams, loads.arrays, link, other)
            base[link, other, 0] /= coupling * loads.sensitivity[link] * loads.power[other]
            base[link, other, 1] /= coupling * loads.sensitivity[other] * loads.power[link]


@kernel(inline=True)
def _tune(loads: Loads, arrays: Arrays | None, link: int, rate_index: int) -> None:
    if arrays is not None:
        mount(arrays, loads.turn, link)
        loads.power[link], budget_mw = power_and_budget_mw(arrays, link, rate_index)
        loads.sensitivity[link] = 1 / budget_mw
    else:
        mounting = loads.first_mounting[link] + _mount(loads, loads.beams, link)
        factors = loads.factors[mounting, rate_index]
        loads.power[link], loads.sensitivity[link] = factors.power, factors.sensitivity


@kernel(inline=True)
def _mount(loads: Loads, beams: Beams | None, link: int) -> int:
    """Point a link's beams as its sites are turned, and return which of its mountings that is."""
    if beams is None:
        return 0
    one, other = loads.sites[link, 0], loads.sites[link, 1]
    beams.present[link, 0] = beams.first[link, 0] + loads.turn[one]
    beams.present[link, 1] = beams.first[link, 1] + loads.turn[other]
    return int(loads.turn[one] * loads.offered[other] + loads.turn[other])


@kernel(inline=True)
def _scaled(loads: Loads, link: int, other: int, taken: float, given: float) -> tuple[float, float]:
    taken = taken * loads.sensitivity[link] * loads.power[other]
    given = given * loads.sensitivity[other] * loads.power[link]
    return _squeezed(taken), _squeezed(given)


@kernel(inline=True)
def _squeezed(load: float) -> float:
    """Bring loads above 1 below 2. That changes no verdict, and keeps every sum finite."""
    return min(load, 2.0 - 1.0 / max(load, 1.0))


@kernel(inline=True)
def _coupling(
    loads: Loads, beams: Beams | None, arrays: Arrays | None, link: int, other: int
) -> float:
    """Return both gains times the path gain, for the strongest of the four pairs of ends."""
    if arrays is not None:
        return np.float64(max(array_coupling(arrays, link, other), _LEAST_COUPLING))
    if beams is None:
        return np.float64(1.0)
    strongest = np.float32(0.0)
    for end in range(2):
        for far in range(2):
            there = beams.reach[beams.present[link, end], loads.sites[other, far]]
            back = beams.reach[beams.present[other, far], loads.sites[link, end]]
            strongest = max(strongest, there * back)
    return np.float64(max(float(strongest), _LEAST_COUPLING))  # Double also when not compiled.
