"""Loss over hills by the delta-Bullington method (ITU-R P.452-18, section 4.2), 0.1 to 50 GHz.

The real obstacles count as one knife edge. To that is added whatever a smooth Earth under the same
path would cost beyond its own knife edge. The work that depends on the profile is done once, and
leaves four numbers from which the loss at any frequency follows.

Distances are in kilometers and heights in meters, as in the recommendation.
"""

import math

import numpy as np

from chanassign.toolkit import FloatArray, kernel

EARTH_RADIUS_KM = 6371 * 4 / 3
CLEAR_OF_CLUTTER_KM = 0.05 - 1e-9  # Nearer than this to an end, nothing stands on the ground.

_LIGHT_M_PER_NS = 0.2998


@kernel(inline=True)
def summarize(
    x_km: FloatArray,
    ground_m: FloatArray,
    top_m: FloatArray,
    tx_m: float,
    rx_m: float,
    radius_km: float,
) -> tuple[float, float, float, float]:
    """Return ν·√λ for the real and the smooth path, and the antennas' heights over the smooth one.

    `top_m` is the ground with its clutter, and `tx_m` and `rx_m` are heights above the ground.
    """
    tx_altitude_m, rx_altitude_m = ground_m[0] + tx_m, ground_m[-1] + rx_m
    tx_base_m, rx_base_m = _smooth_surface(x_km, ground_m, tx_altitude_m, rx_altitude_m)
    over_tx_m, over_rx_m = tx_altitude_m - tx_base_m, rx_altitude_m - rx_base_m
    real = _knife_edge(x_km, top_m, 1.0, tx_altitude_m, rx_altitude_m, radius_km)
    return (
        real,
        _knife_edge(x_km, top_m, 0.0, over_tx_m, over_rx_m, radius_km),
        over_tx_m,
        over_rx_m,
    )


@kernel(inline=True)
def loss_db(
    summary: tuple[float, float, float, float],
    length_km: float,
    frequency_ghz: float,
    radius_km: float,
    sea: float,
    vertical: bool,
) -> float:
    """Return the loss beyond that of free space. `sea` is the share of the path over it."""
    real, smooth, tx_m, rx_m = summary
    root = math.sqrt(_LIGHT_M_PER_NS / frequency_ghz)
    sphere_db = _spherical_db(length_km, tx_m, rx_m, frequency_ghz, radius_km, sea, vertical)
    extra_db = max(0.0, sphere_db - _bullington_db(smooth / root, length_km))
    return _bullington_db(real / root, length_km) + extra_db


@kernel(inline=True)
def _knife_edge(
    x_km: FloatArray,
    height_m: FloatArray,
    relief: float,
    tx_m: float,
    rx_m: float,
    radius_km: float,
) -> float:
    """Return ν·√λ of the equivalent edge. With a `relief` of 0, every height counts as 0."""
    length_km, bulge, slope = x_km[-1], 500 / radius_km, (rx_m - tx_m) / x_km[-1]
    from_tx = from_rx = closest = -np.inf
    for at in range(1, len(x_km) - 1):
        before, after = x_km[at], length_km - x_km[at]
        above_m = relief * height_m[at] + bulge * before * after - tx_m - slope * before
        share = above_m / (before * after)
        from_tx, from_rx = max(from_tx, share * after), max(from_rx, share * before)
        closest = max(closest, share * abs(above_m))
    if closest < 0:  # The ray is clear.
        return -math.sqrt(-0.002 * length_km * closest)
    return math.sqrt(0.002 * length_km * from_tx * from_rx)  # Where the two horizon rays cross.


@kernel(inline=True)
def _smooth_surface(
    x_km: FloatArray, ground_m: FloatArray, tx_m: float, rx_m: float
) -> tuple[float, float]:
    """Return the ends of a least-squares line, lowered where the ground blocks the ray."""
    length_km, area, moment = x_km[-1], 0.0, 0.0
    slope, highest_m, from_tx, from_rx = (rx_m - tx_m) / length_km, 0.0, 0.0, 0.0
    for at in range(1, len(x_km)):
        here, last, step = x_km[at], x_km[at - 1], x_km[at] - x_km[at - 1]
        area += step * (ground_m[at] + ground_m[at - 1])
        moment += step * (ground_m[at] * (2 * here + last) + ground_m[at - 1] * (here + 2 * last))
        above_m = ground_m[at] - tx_m - slope * here
        if above_m > 0:
            highest_m = max(highest_m, above_m)
            from_tx = max(from_tx, above_m / here)
            from_rx = max(from_rx, above_m / (length_km - here))
    tx_base_m = (2 * area * length_km - moment) / length_km**2
    rx_base_m = (moment - area * length_km) / length_km**2
    if highest_m > 0:
        tx_base_m -= highest_m * from_tx / (from_tx + from_rx)
        rx_base_m -= highest_m * from_rx / (from_tx + from_rx)
    return min(tx_base_m, ground_m[0]), min(rx_base_m, ground_m[-1])


@kernel(inline=True)
def _bullington_db(nu: float, length_km: float) -> float:
    if nu <= -0.78:
        return 0.0
    edge_db = 6.9 + 20 * math.log10(math.sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1)
    return edge_db + (1 - math.exp(-edge_db / 6)) * (10 + 0.02 * length_km)


@kernel(inline=True)
def _spherical_db(
    length_km: float,
    tx_m: float,
    rx_m: float,
    ghz: float,
    radius_km: float,
    sea: float,
    vertical: bool,
) -> float:
    roots, share = math.sqrt(tx_m) + math.sqrt(rx_m), 1.0
    beyond_the_horizon = length_km >= math.sqrt(0.002 * radius_km) * roots
    if not beyond_the_horizon:
        lopsided = (tx_m - rx_m) / (tx_m + rx_m)
        curve = 250 * length_km**2 / (radius_km * (tx_m + rx_m))
        turn = math.acos(1.5 * lopsided * math.sqrt(3 * curve / (curve + 1) ** 3))
        offset = 2 * math.sqrt((curve + 1) / (3 * curve)) * math.cos((math.pi + turn) / 3)
        first_km = length_km * (1 + min(max(offset, -1.0), 1.0)) / 2  # To where the ray is lowest.
        second_km = length_km - first_km
        clearance_m = (tx_m - 500 * first_km**2 / radius_km) * second_km / length_km
        clearance_m += (rx_m - 500 * second_km**2 / radius_km) * first_km / length_km
        enough_m = 17.456 * math.sqrt(first_km * second_km * _LIGHT_M_PER_NS / ghz / length_km)
        if clearance_m >= enough_m:
            return 0.0
        share, radius_km = 1 - clearance_m / enough_m, 500 * (length_km / roots) ** 2
    first_term_db = 0.0
    for weight, permittivity, conductivity in ((1 - sea, 22.0, 0.003), (sea, 80.0, 5.0)):
        if weight:
            admittance = _admittance(
                permittivity, 18 * conductivity / ghz, ghz, radius_km, vertical
            )
            first_term_db += weight * _first_term_db(
                length_km, tx_m, rx_m, ghz, radius_km, admittance
            )
    return first_term_db if beyond_the_horizon else share * max(0.0, first_term_db)


@kernel(inline=True)
def _admittance(
    permittivity: float, losses: float, ghz: float, radius_km: float, vertical: bool
) -> float:
    level = 0.036 * (radius_km * ghz) ** (-1 / 3) * ((permittivity - 1) ** 2 + losses**2) ** -0.25
    return float(level * (math.hypot(permittivity, losses) if vertical else 1.0))


@kernel(inline=True)
def _first_term_db(
    length_km: float, tx_m: float, rx_m: float, ghz: float, radius_km: float, admittance: float
) -> float:
    square = admittance**2
    beta = (1 + 1.6 * square + 0.67 * square**2) / (1 + 4.5 * square + 1.53 * square**2)
    distance = 21.88 * beta * (ghz / radius_km**2) ** (1 / 3) * length_km
    if distance >= 1.6:
        gain_db = 11 + 10 * math.log10(distance) - 17.6 * distance
    else:
        gain_db = -20 * math.log10(distance) - 5.6488 * distance**1.425
    for height_m in (tx_m, rx_m):
        height = 0.9575 * beta**2 * (ghz**2 / radius_km) ** (1 / 3) * height_m
        if height > 2:
            height_db = 17.6 * math.sqrt(height - 1.1) - 5 * math.log10(height - 1.1) - 8
        else:
            height_db = 20 * math.log10(height + 0.1 * height**3)
        gain_db += max(height_db, 2 + 20 * math.log10(admittance))
    return float(-gain_db)
