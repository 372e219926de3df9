"""Brute force over every set of links, against which the exact methods are checked."""

from itertools import combinations

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.optimize import linprog

from chanassign.toolkit import total_loads

# Sums of these come to 1 exactly, or to within a rounding error on either side.
NEARLY_FRACTIONS = [0.1, 0.2, 0.25, 0.3, 1 / 3, 0.5, 2 / 3, 0.7, 1.0]
NEARLY_FRACTIONS += [np.nextafter(load, side) for load in (1 / 3, 0.5, 1.0) for side in (0, 2)]
NEARLY_FRACTIONS += [0.5 - 1e-10, 0.5 + 1e-10, 0.25 - 1e-13, 1e-17]


@st.composite
def awkward_loads(draw, max_links=9):
    """Draw a load matrix whose sums are often within a hair of 1, or one of random small loads."""
    links = draw(st.integers(1, max_links))
    if draw(st.booleans()):
        palette = draw(st.lists(st.sampled_from([0.0, *NEARLY_FRACTIONS]), min_size=1, max_size=4))
        load = draw(
            arrays(float, (links, links), elements=st.sampled_from(palette), fill=st.nothing())
        )
    else:
        rng = np.random.default_rng(draw(st.integers(0, 1000)))
        load = rng.uniform(0, 1.1, (links, links)) ** draw(st.integers(1, 5))
    np.fill_diagonal(load, np.inf)
    return load


def is_feasible(load, links, room=1.0):
    return total_loads(load[np.ix_(links, links)], np.zeros(len(links), int)).max() < room


def feasible_sets(load, room=1.0):
    """Return every set that can transmit together, as rows of booleans."""
    links, found = np.arange(len(load)), []
    for size in range(1, len(load) + 1):
        fitting = [each for each in combinations(links, size) if is_feasible(load, each, room)]
        if not fitting:
            break
        found += fitting
    return np.array([np.isin(links, each) for each in found])


def fractional_channels(load):
    sets = feasible_sets(load)
    return linprog(np.ones(len(sets)), A_ub=-1.0 * sets.T, b_ub=-np.ones(len(load))).fun


def best_scheduled_mbps(network, pairs, capacity_mbps, load, channels):
    """Solve the bound's program with every feasible set at once, for sites with radios only."""
    sets, links, sites = feasible_sets(load), len(pairs), len(network.nodes)
    touches = (pairs[:, :, None] == np.arange(sites)).any(axis=1).T * 1.0
    sent = (pairs[:, 0] == np.arange(sites)[:, None]) * 2.0 * touches - touches
    share = network.demand_weights / network.demand_weights.sum()

    def row(time, set_time, throughput=0.0):
        """The variables are each link's time forward and back, each set's, and the throughput."""
        count = len(time)
        set_time = np.broadcast_to(set_time, (count, len(sets)))
        return np.hstack([time, time, set_time, np.broadcast_to(throughput, (count, 1))])

    limits = [row(np.eye(links), -1.0 * sets.T), row(np.eye(links), 0), row(touches, 0)]
    limits.append(row(np.zeros((1, links)), 1))
    balance = row(sent * capacity_mbps, 0, -share[:, None])
    balance[:, links : 2 * links] *= -1
    return -linprog(
        -np.eye(balance.shape[1])[-1],
        A_ub=np.vstack(limits),
        b_ub=[*np.zeros(links), *np.ones(links), *network.radios, channels],
        A_eq=balance[~network.is_gateway],
        b_eq=np.zeros(np.count_nonzero(~network.is_gateway)),
    ).fun
