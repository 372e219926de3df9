"""A Gabriel graph measured in path loss."""

import numpy as np

from chanassign import hookimpl
from chanassign.toolkit import from_db


class Gabriel:
    """Every link that no detour over one other site beats in summed path loss.

    In free space that is the Gabriel graph. Each widening allows one more such detour.
    """

    def candidates(self, problem):
        size = len(problem.network.nodes)
        pairs = np.column_stack(np.triu_indices(size, 1))
        loss = np.full((size, size), np.inf)
        loss[tuple(pairs.T)] = loss[tuple(pairs.T[::-1])] = from_db(problem.loss_db(pairs))
        detours = sum(loss[:, [site]] + loss[site] < loss for site in range(size))
        return pairs[detours[tuple(pairs.T)] <= problem.widening]


@hookimpl
def chanassign_topology(register):
    register("gabriel", Gabriel)
