"""A local search on K channels that keeps each random change unless it lowers the throughput."""

import numpy as np

from chanassign import hookimpl


class TrialAndError:
    """Start on one channel, and repeatedly move some of a site's links to a random channel."""

    shares_channels = True

    def color(self, problem):
        rng, best = problem.context.rng, np.zeros(len(problem.load), dtype=int)
        # For each site, list the links that use its radios.
        rows = [
            [r for r, ends in enumerate(problem.sites) if site in ends]
            for site in range(len(problem.radios))
        ]
        for _ in range(5 * len(best)):
            tried, own = best.copy(), rows[rng.integers(len(rows))]
            tried[[r for r in own if rng.random() < 0.5]] = rng.integers(problem.max_channels)
            fits = all(len({*tried[r]}) <= n for r, n in zip(rows, problem.radios, strict=True))
            if fits and problem.throughput_mbps(tried) >= problem.throughput_mbps(best):
                best = tried
        return best


@hookimpl
def chanassign_coloring(register):
    register("trial-and-error", TrialAndError)
