"""A topology that builds a Gabriel graph from path losses."""

import numpy as np

from chanassign import hookimpl
from chanassign.toolkit import from_db


class Gabriel:
    """Offer a link unless a detour through one other site has a lower sum of path losses.

    In free space, the result is the Gabriel graph. When the planner asks for more candidates by
    raising `problem.widening`, a link may have that many better detours.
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
