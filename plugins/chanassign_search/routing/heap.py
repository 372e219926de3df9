"""A binary heap of vertices by distance, in arrays.

numba has `heapq`, but its lists make every kernel around it count references, which is slower than
the path search itself.
"""

from typing import NamedTuple

import numpy as np

from chanassign.toolkit import FloatArray, IntArray, kernel
from chanassign_standard.kernels.by_reference import by_reference


@by_reference
class Heap(NamedTuple):
    """The nearest vertex comes first, and the lowest among equals. The caller counts its size."""

    distance: FloatArray
    vertex: IntArray


def new_heap(room: int) -> Heap:
    """Return a heap with room for so many entries."""
    return Heap(np.zeros(room), np.zeros(room, dtype=np.int64))


@kernel(part=True)
def add(heap: Heap, size: int, distance: float, vertex: int) -> None:
    """Add an entry to `size` others."""
    at = size
    while at:
        parent = (at - 1) // 2
        if _precedes(heap, parent, distance, vertex):
            break
        heap.distance[at], heap.vertex[at], at = heap.distance[parent], heap.vertex[parent], parent
    heap.distance[at], heap.vertex[at] = distance, vertex


@kernel(part=True)
def remove_first(heap: Heap, size: int) -> None:
    """Remove the first of `size` entries."""
    at, distance, vertex = 0, heap.distance[size - 1], heap.vertex[size - 1]
    while 2 * at + 2 < size:
        child = 2 * at + 1
        if _precedes(heap, child + 1, heap.distance[child], heap.vertex[child]):
            child += 1
        if not _precedes(heap, child, distance, vertex):
            break
        heap.distance[at], heap.vertex[at], at = heap.distance[child], heap.vertex[child], child
    heap.distance[at], heap.vertex[at] = distance, vertex


@kernel(inline=True)
def _precedes(heap: Heap, at: int, distance: float, vertex: int) -> bool:
    own = heap.distance[at]
    return bool(own < distance or (own == distance and heap.vertex[at] < vertex))
