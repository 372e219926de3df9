"""Cells: links that have one channel and take turns on it.

The links of one sector are a cell. A link with radios of its own is a cell of one.
"""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from chanassign.base.arrays import IntArray

Real = TypeVar("Real", np.float32, np.float64)


def cell_numbers(shared: IntArray | None, links: int) -> IntArray:
    """Number the cells from 0, by their first links. `shared` is each link's interface, or −1."""
    if shared is None or (shared < 0).all():
        return np.arange(links)
    key = np.where(shared < 0, -1 - np.arange(links), shared)
    _, first, which = np.unique(key, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[which]


def first_links(cell: IntArray) -> IntArray:
    """Return the first link of each cell."""
    return np.unique(cell, return_index=True)[1]


def cell_loads(
    load: NDArray[Real], cell: IntArray, source_cell: IntArray | None = None
) -> NDArray[Real]:
    """Return the loads between cells. One link of each sends at a time, so the largest counts.

    Args:
        load: Shape (victims, sources), between links.
        cell: Each victim's cell. The result has a row for each, in rising order.
        source_cell: Likewise for the columns, if the sources are other links.
    """
    return _largest(_largest(load, cell, 0), cell if source_cell is None else source_cell, 1)


def _largest(load: NDArray[Real], cell: IntArray, axis: int) -> NDArray[Real]:
    if (np.diff(cell) > 0).all():
        return load
    order = np.argsort(cell, kind="stable")
    return np.maximum.reduceat(load.take(order, axis), first_links(cell[order]), axis)
