"""Optima found by brute force, against which claimed bounds are checked on tiny cases."""

from itertools import combinations, product

import numpy as np

from chanassign.base.arrays import FloatArray, IntArray
from chanassign.hooks.protocols import ColoringProblem
from chanassign.model.flow.fair_rate import served_sources
from chanassign.model.interference.conflicts import conflicts_left, sum_of_others
from chanassign.model.links.ways import fair_flow
from chanassign.model.network.network import Network


def fewest_channels(load: FloatArray) -> int:
    """Return the minimum number of channels, by trying every partition of the links."""

    def fewest(channels: list[list[int]], link: int, best: int) -> int:
        if link == len(load) or len(channels) >= best:
            return min(len(channels), best)
        for index, members in enumerate([*channels, []]):
            joined = [*members, link]
            if sum_of_others(load[np.ix_(joined, joined)]).max() < 1:
                best = fewest([*channels[:index], joined, *channels[index + 1 :]], link + 1, best)
        return best

    return fewest([], 0, len(load))


def highest_fair_rate(network: Network, candidates: IntArray) -> float:
    """Return the best fair rate of any set of candidates that the radios allow.

    The result is 0 if no such set serves every source.
    """
    sources, best = served_sources(network, candidates).sum(), 0.0
    for count in range(int(sources), len(candidates) + 1):
        for chosen in combinations(range(len(candidates)), count):
            pairs = candidates[list(chosen)]
            free = network.radios - np.bincount(pairs.ravel(), minlength=len(network.nodes))
            addable = np.delete((free[candidates] > 0).all(axis=1), chosen)
            full = free.min() >= 0 and not addable.any()  # More links never carry less.
            if full and served_sources(network, pairs).sum() == sources:
                best = max(best, fair_flow(network, pairs)[0])
    return best


def fewest_conflicts(problem: ColoringProblem) -> int:
    """Return the fewest conflicts of any assignment to K channels that the radios allow."""

    def fits(channel: IntArray) -> bool:
        at_sites = (channel[(problem.pairs == site).any(axis=1)] for site in range(len(radios)))
        return all(len({*own}) <= most for own, most in zip(at_sites, radios, strict=True))

    radios = () if problem.radios is None else problem.radios
    every = map(np.array, product(range(problem.max_channels or 1), repeat=len(problem.load)))
    return min(conflicts_left(problem.conflicts, channel) for channel in every if fits(channel))
