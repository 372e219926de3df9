"""The load between two links of a pool, at any of their rates and bearings, read from tables.

The load is a product::

    load = base[victim, interferer] × coupling × sensitivity[victim] × power[interferer]

`base` comes from the interference plugin, at the rates and bearings that the links had when the
tables were made, so there the product is exact for any model. The other factors scale it as SIR
would scale. That is exact for `sir` and `protocol`. For other models it is an estimate, so the
search checks its results against the plugin.

A *rotation* is the index of one of the bearings that a site's array may take. A *mounting* is a
link with one rotation at each end.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from chanassign.toolkit import FloatArray, IntArray, kernel
from chanassign_search.min_channels.arrays import (
    AdaptiveArrays,
    array_coupling,
    follow_rotations,
    power_and_budget_mw,
)
from chanassign_standard.kernels.by_reference import by_reference
from chanassign_standard.kernels.records import Records

Float32Array: TypeAlias = NDArray[np.float32]

RECEIVED, CAUSED = range(2)
"""The last axis of a table `[link, other]`: the load that `link` receives, and that it causes."""

_MIN_COUPLING = 1e-36  # `calibrate` divides by the coupling, so it must not be 0.


@by_reference
class RotatedBeams(NamedTuple):
    """The gains of arrays that may rotate. A *beam* is one end of a link at one rotation.

    Attributes:
        first: Shape (links, 2): the beam of each end at rotation 0. Its other rotations follow.
        reach: Shape (beams, sites): the gain toward a site, times the square root of the path gain.
            The product of two opposite entries is therefore the coupling between two ends.
        current: Shape (links, 2): the beam of each end at its site's current rotation.
    """

    first: IntArray
    reach: Float32Array
    current: IntArray


@by_reference
class Leakage(NamedTuple):
    """The loads between links on different channels, before scaling by the share that leaks.

    Attributes:
        base: Like `LoadTables.base`, but finite for links that share a site.
        at_site: The same shape: the load between two radios of one site, which no rotation changes.
    """

    base: Float32Array
    at_site: Float32Array


@by_reference
class LoadTables(NamedTuple):
    """The factors of the load between any two links. The search changes only the last three.

    The code for a field that is `None` is left out when the kernels are compiled.

    Attributes:
        sites: Shape (links, 2): the site at each end.
        base: Shape (links, links, 2): the `RECEIVED` and the `CAUSED` load, before scaling.
        rotation_count: Shape (sites,): how many rotations each site may choose from.
        first_mounting: Shape (links,): each link's first row in `factors`.
        factors: Shape (mountings, rates): records of `power` and `sensitivity`.
        beams: The gains at each rotation, or `None` if no array rotates.
        arrays: If weights are chosen too, this replaces `factors` and `beams`.
        leakage: The tables for links on different channels. They are empty if nothing leaks.
        rotation: Shape (sites,): each site's current rotation.
        power: Shape (links,): the factor for each link's current transmit power.
        sensitivity: Shape (links,): the factor for the inverse of each link's current budget.
    """

    sites: IntArray
    base: Float32Array
    rotation_count: IntArray
    first_mounting: IntArray
    factors: Records
    beams: RotatedBeams | None
    arrays: AdaptiveArrays | None
    leakage: Leakage
    rotation: IntArray
    power: FloatArray
    sensitivity: FloatArray


@kernel(inline=True)
def set_rate(loads: LoadTables, link: int, rate_index: int) -> None:
    """Set a link's power and sensitivity for a rate, at the current rotations of its sites."""
    _set_rate(loads, loads.arrays, link, rate_index)


@kernel(inline=True)
def mutual_loads(loads: LoadTables, link: int, other: int) -> tuple[float, float]:
    """Return the load on `link` from `other`, and that on `other` from `link`, on one channel."""
    coupling = _coupling(loads, loads.beams, loads.arrays, link, other)
    received = loads.base[link, other, RECEIVED] * coupling
    caused = loads.base[link, other, CAUSED] * coupling
    return _scaled(loads, link, other, received, caused)


@kernel(inline=True)
def leaked_loads(loads: LoadTables, link: int, other: int, share: float) -> tuple[float, float]:
    """Return what `mutual_loads` does, for two channels that leak this share into each other."""
    coupling = _coupling(loads, loads.beams, loads.arrays, link, other)
    base, at_site = loads.leakage.base, loads.leakage.at_site
    received = max(base[link, other, RECEIVED] * coupling, at_site[link, other, RECEIVED])
    caused = max(base[link, other, CAUSED] * coupling, at_site[link, other, CAUSED])
    return _scaled(loads, link, other, share * received, share * caused)


@kernel()
def calibrate(loads: LoadTables, base: Float32Array, rate_index: IntArray) -> None:
    """Divide a base table by the other factors, so that at these rates the product is exact."""
    for link in range(len(base)):
        set_rate(loads, link, rate_index[link])
    for link in range(len(base)):
        for other in range(len(base)):
            coupling = _coupling(loads, loads.beams, loads.arrays, link, other)
            base[link, other, RECEIVED] /= coupling * loads.sensitivity[link] * loads.power[other]
            base[link, other, CAUSED] /= coupling * loads.sensitivity[other] * loads.power[link]


# The functions below take the optional tables as arguments, because numba drops a branch only when
# it tests an argument against `None`.


@kernel(inline=True)
def _set_rate(loads: LoadTables, arrays: AdaptiveArrays | None, link: int, rate_index: int) -> None:
    """Do the work of `set_rate`: from the weights if there are any, and otherwise by look-up."""
    if arrays is not None:
        follow_rotations(arrays, loads.rotation, link)
        power_mw, budget_mw = power_and_budget_mw(arrays, link, rate_index)
        loads.power[link] = power_mw
        loads.sensitivity[link] = 1 / budget_mw
    else:
        mounting = loads.first_mounting[link] + _select_beams(loads, loads.beams, link)
        factors = loads.factors[mounting, rate_index]
        loads.power[link] = factors.power
        loads.sensitivity[link] = factors.sensitivity


@kernel(inline=True)
def _select_beams(loads: LoadTables, beams: RotatedBeams | None, link: int) -> int:
    """Select a link's beams for its sites' rotations, and return which of its mountings that is."""
    if beams is None:
        return 0
    one, other = loads.sites[link, 0], loads.sites[link, 1]
    beams.current[link, 0] = beams.first[link, 0] + loads.rotation[one]
    beams.current[link, 1] = beams.first[link, 1] + loads.rotation[other]
    return int(loads.rotation[one] * loads.rotation_count[other] + loads.rotation[other])


@kernel(inline=True)
def _coupling(
    loads: LoadTables,
    beams: RotatedBeams | None,
    arrays: AdaptiveArrays | None,
    link: int,
    other: int,
) -> float:
    """Return both gains times the path gain, for the strongest of the four pairs of ends.

    If no gain can change, `base` already includes this factor, and the result is 1. The result is a
    `float64` so that uncompiled code also multiplies in double precision.
    """
    if arrays is not None:
        return np.float64(max(array_coupling(arrays, link, other), _MIN_COUPLING))
    if beams is None:
        return np.float64(1.0)
    strongest = np.float32(0.0)
    for end in range(2):
        for other_end in range(2):
            outward = beams.reach[beams.current[link, end], loads.sites[other, other_end]]
            back = beams.reach[beams.current[other, other_end], loads.sites[link, end]]
            strongest = max(strongest, outward * back)
    return np.float64(max(float(strongest), _MIN_COUPLING))


@kernel(inline=True)
def _scaled(
    loads: LoadTables, link: int, other: int, received: float, caused: float
) -> tuple[float, float]:
    """Scale a pair of loads by the links' current powers and sensitivities."""
    received = received * loads.sensitivity[link] * loads.power[other]
    caused = caused * loads.sensitivity[other] * loads.power[link]
    return _saturated(received), _saturated(caused)


@kernel(inline=True)
def _saturated(load: float) -> float:
    """Map loads above 1 into the range from 1 to 2. Overloads remain, and sums stay finite."""
    return min(load, 2.0 - 1.0 / max(load, 1.0))
