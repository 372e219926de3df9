"""Steer a link's arrays for the channel that it is about to join."""

import math

import numpy as np

from chanassign.toolkit import FloatArray, IntArray, kernel
from chanassign_search.min_channels.arrays import (
    Arrays,
    avoid,
    begin_response,
    gain_toward,
    needed_mw,
    point,
    respond,
)
from chanassign_search.min_channels.loads import Loads, tune
from chanassign_standard.kernels.rng import KernelRng, uniform

_PRICE, _PRICE_SPREAD = 0.1, 4.0  # δ, and the natural logarithm of its range.
_SPREAD = 0.7  # Of each direction's cost, so that no two responses are alike.
_IDLE = 0.2  # What the load on a link that bears none yet is worth, beside a full one's 1.


@kernel(part=True)
def steer(
    loads: Loads,
    arrays: Arrays,
    link: int,
    rate_index: int,
    members: IntArray,
    total_load: FloatArray,
    weight: FloatArray,
    rng: KernelRng,
) -> bool:
    """Set the weights of a link that is on no channel. False if it conflicts with a member anyway.

    It only points where a cell is among the members, or where nulls would take too much power.
    """
    may_steer = True
    for other in members:
        if loads.base[link, other, 0] == np.inf:
            return False
        may_steer &= not arrays.is_cell[other]
    point(arrays, link)
    tune(loads, link, rate_index)
    for end in range(2 * may_steer):
        if arrays.elements[link, end] > 1:
            here = arrays.sites[link, end]
            begin_response(
                arrays, link, end, _PRICE * math.exp(_PRICE_SPREAD * (uniform(rng) - 0.5))
            )
            for other in members:
                taken = loads.base[link, other, 0] * loads.sensitivity[link] * loads.power[other]
                given = loads.base[link, other, 1] * loads.sensitivity[other] * loads.power[link]
                concern = weight[other] / weight[link] * (_IDLE + min(total_load[other], 1.0))
                cost = (taken + given * concern) * (1 + _SPREAD * (2 * uniform(rng) - 1))
                for far in range(2):
                    there = arrays.sites[other, far]
                    reach = gain_toward(arrays, other, far, here) * arrays.path_gain[here, there]
                    avoid(arrays, link, end, there, min(cost * reach, 1e6))
            respond(arrays, link, end)
    if not needed_mw(arrays, link, rate_index) <= arrays.most_needed_mw[link, rate_index]:
        point(arrays, link)
    tune(loads, link, rate_index)
    return True
