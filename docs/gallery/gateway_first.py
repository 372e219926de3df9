"""A greedy coloring that gives channels to the gateways' links first."""

import numpy as np

from chanassign import hookimpl
from chanassign.toolkit import first_fit


class GatewayFirst:
    """Color the links at a gateway and then the other links, each in order of decreasing flow."""

    def color(self, problem):
        if (links := problem.links) is None:  # A plain graph has no gateway.
            return first_fit(problem.load, range(len(problem.load)))
        at_gateway = links.network.is_gateway[links.nodes].any(axis=1)
        return first_fit(problem.load, np.lexsort((-problem.flow_mbps, ~at_gateway)))


@hookimpl
def chanassign_coloring(register):
    register("gateway-first", GatewayFirst)
