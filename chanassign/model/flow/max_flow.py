"""The highest rate at which sources can all send to a sink, each in proportion to its weight.

The rate is the smallest ratio, over all sets of sources, of the capacity that leaves the set to the
set's weight. Each round runs one max-flow at the present ratio. If that falls short, its minimum
cut is a set with a smaller ratio, which the next round tries (Dinkelbach's method).
"""

from fractions import Fraction
from typing import Any

import numpy as np

from chanassign.base.arrays import BoolArray, FloatArray, IntArray

LARGEST_CAPACITY = 2**30  # SciPy's max-flow counts in 32 bits.
_PRECISION = 1e-14  # The relative error at which a max-flow in real numbers stops.


def exact_rate(
    arcs: IntArray, capacity: IntArray, sources: IntArray, sink: int
) -> tuple[float, FloatArray]:
    """Return the rate and each arc's flow, for whole capacities and sources of weight 1."""
    from scipy.sparse import csgraph

    rate = Fraction(int(capacity[arcs[:, 1] == sink].sum()), len(sources))
    while True:
        sent = np.full_like(sources, rate.numerator)
        graph = _graph(arcs, capacity * rate.denominator, sources, sent, sink).astype(np.int32)
        flow = csgraph.maximum_flow(graph, sink + 1, sink).flow
        source_side = _reached((graph - flow) > 0)
        if not source_side[sources].any():
            return float(rate), np.asarray(flow[arcs[:, 0], arcs[:, 1]]).ravel() / rate.denominator
        leaving = source_side[arcs[:, 0]] & ~source_side[arcs[:, 1]]
        rate = Fraction(int(capacity[leaving].sum()), int(source_side[sources].sum()))


def weighted_rate(
    arcs: IntArray, capacity: FloatArray, sources: IntArray, weights: FloatArray, sink: int
) -> tuple[float, FloatArray]:
    """Return the rate and each arc's flow, for any capacities and weights, to 11 digits or so."""
    rate = capacity[arcs[:, 1] == sink].sum() / weights.sum()
    while rate > 0:
        graph = _graph(arcs, capacity, sources, rate * weights, sink)
        total = rate * weights.sum()
        flow = _real_flow(graph, total)
        source_side = _reached((graph - flow) > 100 * _PRECISION * total)
        leaving = source_side[arcs[:, 0]] & ~source_side[arcs[:, 1]]
        demand = weights[source_side[sources]].sum()
        if capacity[leaving].sum() >= rate * demand or source_side[sink]:
            return float(rate), np.asarray(flow[arcs[:, 0], arcs[:, 1]]).ravel()
        lower = capacity[leaving].sum() / demand
        rate = min(lower, np.nextafter(rate, 0))
    return 0.0, np.zeros(len(arcs))


def _graph(arcs: IntArray, capacity: Any, sources: IntArray, sent: Any, sink: int) -> Any:
    """Return the arcs as a sparse matrix, with a last vertex that supplies the sources."""
    from scipy.sparse import csr_array

    tails = np.concatenate([arcs[:, 0], np.full_like(sources, sink + 1)]).astype(np.int32)
    heads = np.concatenate([arcs[:, 1], sources]).astype(np.int32)
    return csr_array((np.concatenate([capacity, sent]), (tails, heads)), shape=(sink + 2,) * 2)


def _reached(usable: Any) -> BoolArray:
    """Mark the vertices that the supplying vertex reaches over the arcs in `usable`.

    In a residual graph, they are the source side of a minimum cut.
    """
    from scipy.sparse import csgraph

    reached = np.zeros(usable.shape[0], dtype=np.bool_)
    reached[csgraph.breadth_first_order(usable, len(reached) - 1)[0]] = True
    return reached


def _real_flow(graph: Any, total: float) -> Any:
    """Find a max-flow in real numbers, as a sum of integer max-flows in ever finer units.

    The refinements first keep to the arcs in use, so that rounding alone never builds a link.
    """
    flow = _rounded_flow(graph, total)
    for capacity in (graph.multiply(flow != 0), graph):
        left = total - flow[[-1]].sum()
        while left > _PRECISION * total:
            flow = flow + _rounded_flow((capacity - flow).tocsr(), left)
            left = min(total - flow[[-1]].sum(), left * graph.nnz * 4 / LARGEST_CAPACITY)
    return flow


def _rounded_flow(capacity: Any, most: float) -> Any:
    """Return a max-flow of at most about `most`, with the capacities rounded down to integers."""
    from scipy.sparse import csgraph

    unit = 2 * most / LARGEST_CAPACITY
    whole = capacity.copy()
    whole.data = np.floor(whole.data.clip(0, most) / unit).astype(np.int32)
    whole.indices, whole.indptr = whole.indices.astype(np.int32), whole.indptr.astype(np.int32)
    return csgraph.maximum_flow(whole, capacity.shape[0] - 1, capacity.shape[0] - 2).flow * unit
