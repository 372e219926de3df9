"""Loss over hills by the delta-Bullington method (ITU-R P.452-18, section 4.2), 0.1 to 50 GHz.

The real obstacles count as one knife edge. To that is added whatever a smooth Earth under the same
path would cost beyond its own knife edge. The work that depends on the profile is done once, and
leaves four numbers from which the loss at any frequency follows.

Distances are in kilometers and heights in meters, as in the recommendation.
"""

import math
from typing import TypeAlias

import numpy as np

from chanassign.toolkit import FloatArray, kernel

EARTH_RADIUS_KM = 6371 * 4 / 3
CLEAR_OF_CLUTTER_KM = 0.05 - 1e-9  # Nearer than this to an end, nothing stands on the ground.

_LIGHT_M_PER_NS = 0.2998

# The steepest slope to an obstacle from each end, and the signed square of the nearest approach.
_Worst: TypeAlias = tuple[float, float, float]


@kernel(inline=True)
def summarize(
    x_km: FloatArray,
    ground_m: FloatArray,
    top_m: FloatArray,
    tx_m: float,
    rx_m: float,
    radius_km: float,
) -> tuple[float, float, float, float]:
    """Reduce a path's profile to the four numbers from which `loss_db` follows.

    Args:
        x_km: Shape (points,): distances from the transmitter, starting at 0.
        ground_m: Shape (points,): the ground's height above sea level.
        top_m: Shape (points,): the same height, with buildings and trees added.
        tx_m: The transmitting antenna's height above the ground.
        rx_m: The receiving antenna's height above the ground.
        radius_km: The effective radius of the Earth.

    Returns:
        ν·√λ for the real path and for the smooth one, where ν is the knife-edge diffraction
            parameter and λ the wavelength. Then the two antennas' heights over the smooth surface.
    """
    tx_altitude_m, rx_altitude_m = ground_m[0] + tx_m, ground_m[-1] + rx_m
    tx_base_m, rx_base_m = _smooth_surface(x_km, ground_m, tx_altitude_m, rx_altitude_m)
    over_tx_m, over_rx_m = tx_altitude_m - tx_base_m, rx_altitude_m - rx_base_m
    length_km, bulge = x_km[-1], 500 / radius_km
    real_slope = (rx_altitude_m - tx_altitude_m) / length_km
    smooth_slope = (over_rx_m - over_tx_m) / length_km
    real = smooth = (-np.inf, -np.inf, -np.inf)
    for at in range(1, len(x_km) - 1):
        before, after = x_km[at], length_km - x_km[at]
        bulge_m, per_km2 = bulge * before * after, 1 / (before * after)
        above_m = top_m[at] + bulge_m - tx_altitude_m - real_slope * before
        real = _worst_so_far(real, above_m, before, after, per_km2)
        above_m = bulge_m - over_tx_m - smooth_slope * before
        smooth = _worst_so_far(smooth, above_m, before, after, per_km2)
    return _knife_edge(real, length_km), _knife_edge(smooth, length_km), over_tx_m, over_rx_m


@kernel(inline=True)
def loss_db(
    summary: tuple[float, float, float, float],
    length_km: float,
    frequency_ghz: float,
    radius_km: float,
    sea: float,
    vertical: bool,
) -> float:
    """Return the diffraction loss beyond free space. `sea` is the share of the path over sea."""
    real, smooth, tx_m, rx_m = summary
    root = math.sqrt(_LIGHT_M_PER_NS / frequency_ghz)
    sphere_db = _spherical_db(length_km, tx_m, rx_m, frequency_ghz, radius_km, sea, vertical)
    extra_db = max(0.0, sphere_db - _bullington_db(smooth / root, length_km))
    return _bullington_db(real / root, length_km) + extra_db


@kernel(inline=True)
def _worst_so_far(
    worst: _Worst, above_m: float, before_km: float, after_km: float, per_km2: float
) -> _Worst:
    """Take in a point that stands this far above the ray. `per_km2` is 1 ÷ both distances."""
    share = above_m * per_km2
    from_tx, from_rx, closest = share * after_km, share * before_km, share * abs(above_m)
    return (
        from_tx if from_tx > worst[0] else worst[0],
        from_rx if from_rx > worst[1] else worst[1],
        closest if closest > worst[2] else worst[2],
    )


@kernel(inline=True)
def _knife_edge(worst: _Worst, length_km: float) -> float:
    """Return ν·√λ of the equivalent edge."""
    from_tx, from_rx, closest = worst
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
    """Return the Bullington loss for the diffraction parameter `nu`."""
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
    """Return the diffraction loss over a smooth spherical Earth."""
    roots, share = math.sqrt(tx_m) + math.sqrt(rx_m), 1.0
    beyond_the_horizon = length_km >= math.sqrt(0.002 * radius_km) * roots
    if not beyond_the_horizon:
        asymmetry = (tx_m - rx_m) / (tx_m + rx_m)
        curve = 250 * length_km**2 / (radius_km * (tx_m + rx_m))
        angle = math.acos(1.5 * asymmetry * math.sqrt(3 * curve / (curve + 1) ** 3))
        offset = 2 * math.sqrt((curve + 1) / (3 * curve)) * math.cos((math.pi + angle) / 3)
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
    """Return the normalized surface admittance for one polarization."""
    level = 0.036 * (radius_km * ghz) ** (-1 / 3) * ((permittivity - 1) ** 2 + losses**2) ** -0.25
    return float(level * (math.hypot(permittivity, losses) if vertical else 1.0))


@kernel(inline=True)
def _first_term_db(
    length_km: float, tx_m: float, rx_m: float, ghz: float, radius_km: float, admittance: float
) -> float:
    """Return the first term of the series for diffraction over a spherical Earth."""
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
