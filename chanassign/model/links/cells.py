"""Cells: groups of links that have one channel and share its time (point to multipoint).

The links of one sector form a cell. A link with dedicated radios is a cell of its own.
"""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from chanassign.base.arrays import IntArray
from chanassign.model.network.sectors import DEDICATED

Real = TypeVar("Real", np.float32, np.float64)


def cell_numbers(sector: IntArray | None, links: int) -> IntArray:
    """Number each link's cell from 0, in order of first appearance.

    `sector` has the index of each link's sector. It is negative for a link with none.
    """
    if sector is None or (sector <= DEDICATED).all():
        return np.arange(links)
    key = np.where(sector <= DEDICATED, -1 - np.arange(links), sector)
    _, first, which = np.unique(key, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[which]


def first_links(cell: IntArray) -> IntArray:
    """Return the index of the first link of each cell."""
    return np.unique(cell, return_index=True)[1]


def cell_loads(
    load: NDArray[Real], cell: IntArray, source_cell: IntArray | None = None
) -> NDArray[Real]:
    """Reduce an interference matrix between links to one between cells.

    A cell is the links of one sector, or one link with dedicated radios. Only one of its links
    transmits at a time, so the entry for two cells is the largest entry between their links.

    Args:
        load: Shape (victims, interferers): the interference between links.
        cell: Shape (victims,): each victim's cell, as `LinkSet.cell` gives it.
        source_cell: Shape (interferers,): each interferer's cell. The default is `cell`.

    Returns:
        Shape (victim cells, interferer cells), each axis in order of rising cell number.
    """
    by_victim_cell = _maximum_by_cell(load, cell, axis=0)
    return _maximum_by_cell(by_victim_cell, cell if source_cell is None else source_cell, axis=1)


def _maximum_by_cell(load: NDArray[Real], cell: IntArray, axis: int) -> NDArray[Real]:
    if (np.diff(cell) > 0).all():
        return load
    order = np.argsort(cell, kind="stable")
    return np.maximum.reduceat(load.take(order, axis), first_links(cell[order]), axis)
