"""A binary min-heap of vertices by distance, stored in arrays.

numba supports `heapq`, but its lists make every kernel around it count references, which takes
longer than the path search itself.
"""

from typing import NamedTuple

import numpy as np

from chanassign.toolkit import FloatArray, IntArray, kernel
from chanassign_standard.kernels.by_reference import by_reference


@by_reference
class Heap(NamedTuple):
    """The entries of a heap. The caller keeps count of how many there are.

    Entry 0 has the shortest distance, and the lowest vertex among those with that distance.
    """

    distance: FloatArray
    vertex: IntArray


def new_heap(capacity: int) -> Heap:
    """Return an empty heap that can hold `capacity` entries."""
    return Heap(np.zeros(capacity), np.zeros(capacity, dtype=np.int64))


@kernel(part=True)
def add(heap: Heap, size: int, distance: float, vertex: int) -> None:
    """Add an entry to a heap that has `size` entries."""
    hole = size
    while hole:
        parent = (hole - 1) // 2
        if _precedes(heap, parent, distance, vertex):
            break
        heap.distance[hole], heap.vertex[hole] = heap.distance[parent], heap.vertex[parent]
        hole = parent
    heap.distance[hole], heap.vertex[hole] = distance, vertex


@kernel(part=True)
def remove_first(heap: Heap, size: int) -> None:
    """Remove the first entry of a heap that has `size` entries."""
    distance, vertex = heap.distance[size - 1], heap.vertex[size - 1]
    hole = 0
    while 2 * hole + 2 < size:
        child = 2 * hole + 1
        if _precedes(heap, child + 1, heap.distance[child], heap.vertex[child]):
            child += 1
        if not _precedes(heap, child, distance, vertex):
            break
        heap.distance[hole], heap.vertex[hole] = heap.distance[child], heap.vertex[child]
        hole = child
    heap.distance[hole], heap.vertex[hole] = distance, vertex


@kernel(inline=True)
def _precedes(heap: Heap, index: int, distance: float, vertex: int) -> bool:
    """Say whether the entry at `index` comes before one with this distance and vertex."""
    own = heap.distance[index]
    return bool(own < distance or (own == distance and heap.vertex[index] < vertex))
