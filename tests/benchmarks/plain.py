"""Plain implementations of the default physics and coloring: baselines here, oracles in tests."""

import cmath
import math

import numpy as np

WAVELENGTH_M = 299.792458 / 5805
HEIGHT_M = 3.0
WANTED_MW = 10 ** ((-65 + 3 * 1.2815515655446004) / 10)
BUDGET_MW = 10 ** ((-65 - 18.42) / 10)


def loads_by_loops(network, pairs):
    """The paper's Algorithm 1: for each two links, the worst of four transmitter–receiver pairs."""
    nodes = network.nodes

    def distance(a, b):
        return math.hypot(a.x_m - b.x_m, a.y_m - b.y_m)

    def path_gain(a, b):
        d = distance(a, b)
        return min((WAVELENGTH_M / (4 * math.pi * d)) ** 2, HEIGHT_M**4 / d**4)

    def gain(site, partner, other):
        shift = (other.x_m - site.x_m) / distance(site, other)
        shift -= (partner.x_m - site.x_m) / distance(site, partner)
        field = sum(cmath.exp(1j * k * math.pi * shift) for k in range(site.elements))
        return 1.64 / site.elements * abs(field) ** 2

    links = [(nodes[a], nodes[b]) for a, b in pairs.tolist()]
    power = [WANTED_MW / (gain(a, b, b) * gain(b, a, a) * path_gain(a, b)) for a, b in links]
    load = np.full((len(links), len(links)), np.inf)
    for i, (a, b) in enumerate(links):
        for j, (c, d) in enumerate(links):
            if not {a.id, b.id} & {c.id, d.id}:
                coupling = max(
                    gain(rx, rx_partner, tx) * gain(tx, tx_partner, rx) * path_gain(tx, rx)
                    for rx, rx_partner in ((a, b), (b, a))
                    for tx, tx_partner in ((c, d), (d, c))
                )
                load[i, j] = power[j] * coupling / BUDGET_MW
    return load


@np.errstate(all="ignore")
def loads_by_broadcast(network, pairs):
    """The same in one broadcast over all pairs of link ends, with a closed-form array factor."""
    position = network.positions_m[pairs.ravel()]
    elements = np.array([node.elements for node in network.nodes])[pairs.ravel(), None]
    ends = np.arange(len(position))
    east, north = (position[None, :, axis] - position[:, None, axis] for axis in (0, 1))
    distance = np.hypot(east, north)
    cosine = east / distance
    half_phase = np.pi / 2 * (cosine - cosine[ends, ends ^ 1][:, None])
    sine = np.sin(half_phase)
    factor = np.where(abs(sine) < 1e-9, elements, np.sin(elements * half_phase) / sine)
    gain = 1.64 / elements * factor**2
    path_gain = np.minimum((WAVELENGTH_M / (4 * np.pi * distance)) ** 2, HEIGHT_M**4 / distance**4)
    coupling = np.where(distance > 0, gain * gain.T * path_gain, np.inf)
    power = WANTED_MW / coupling[ends[::2], ends[1::2]]
    return coupling.reshape(len(pairs), 2, len(pairs), 2).max(axis=(1, 3)) * power / BUDGET_MW


def best_of_three(load, rng, runs=25):
    """The paper's greedy heuristics, a channel at a time, with NumPy inside the loop over links."""
    conflicts = (load >= 1) | (load >= 1).T

    def channels(preference):
        left, count = np.ones(len(load), dtype=bool), 0
        degree, luck = conflicts.sum(axis=1), rng.random(len(load))
        while left.any():
            members = [np.where(left, preference * degree + luck, -np.inf).argmax()]
            total_load = np.zeros(1)
            for link in np.flatnonzero(left & ~conflicts[members[0]]):
                own, theirs = load[link, members].sum(), total_load + load[members, link]
                if own < 1 and theirs.max() < 1:
                    members, total_load = [*members, link], np.append(theirs, own)
            left[members], count = False, count + 1
            degree -= conflicts[members].sum(axis=0)
        return count

    return min(channels(preference) for _ in range(runs) for preference in (1, -1, 0))
