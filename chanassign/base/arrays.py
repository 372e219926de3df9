"""Array types, and the unit conversions that go with them."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray: TypeAlias = NDArray[np.float64]
"""A NumPy array of 64-bit floats."""

IntArray: TypeAlias = NDArray[np.int64]
"""A NumPy array of 64-bit integers."""

BoolArray: TypeAlias = NDArray[np.bool_]
"""A NumPy array of booleans."""

Deferred: TypeAlias = ArrayLike | Callable[[], ArrayLike]
"""Values, or a function that computes them only when they are needed."""

_SPAN = 2**31  # This is above any node index, so two indexes fit in one integer key.


def _read_only(values: ArrayLike, dtype: type[np.generic]) -> NDArray[Any]:
    array = np.asarray(values, dtype=dtype)
    if array.flags.writeable:
        array = array.view()
        array.flags.writeable = False
    return array


def floats(values: ArrayLike) -> FloatArray:
    """Return a read-only float view, safe to hand to a strategy."""
    return _read_only(values, np.float64)


def optional_floats(values: ArrayLike | None) -> FloatArray | None:
    """Return a read-only float view, or `None` for `None`."""
    return None if values is None else floats(values)


def evaluated(values: Deferred, shape: tuple[int, ...]) -> NDArray[Any]:
    """Compute deferred values, and return them broadcast to a shape and read-only."""
    return np.broadcast_to(values() if callable(values) else values, shape)


def ints(values: ArrayLike) -> IntArray:
    """Return a read-only integer view."""
    return _read_only(values, np.int64)


def optional_indexes(values: ArrayLike | None) -> IntArray | None:
    """Return a read-only integer view, or `None` for `None` and for indexes that are all −1."""
    return None if values is None or (np.asarray(values) == -1).all() else ints(values)


def bools(values: ArrayLike) -> BoolArray:
    """Return a read-only boolean view."""
    return _read_only(values, np.bool_)


def index_pairs(values: ArrayLike) -> IntArray:
    """Return pairs of node indexes as a read-only array of shape (links, 2), even when empty."""
    return ints(values).reshape(-1, 2)


def unique_pairs(values: ArrayLike) -> IntArray:
    """Return each undirected pair once, lower index first, in sorted order."""
    keys = np.unique(_keys(index_pairs(values)))
    return index_pairs(np.column_stack(np.divmod(keys, _SPAN)))


def pair_places(pairs: IntArray, among: IntArray) -> IntArray:
    """Find the index of each pair of nodes in another list of pairs, ignoring direction.

    Args:
        pairs: Shape (links, 2): the pairs to look for.
        among: Shape (others, 2): the pairs to search.

    Returns:
        Shape (links,): the first row of `among` that holds each pair, or −1 if none does.

    Example:
        >>> import numpy as np
        >>> from chanassign.toolkit import pair_places
        >>> pair_places(np.array([[2, 1], [0, 3]]), np.array([[0, 1], [1, 2]])).tolist()
        [1, -1]
    """
    if not len(among):
        return np.full(len(pairs), -1)
    wanted, keys = _keys(pairs), _keys(among)
    order = np.argsort(keys, kind="stable")
    row = order[np.searchsorted(keys, wanted, sorter=order).clip(max=len(keys) - 1)]
    return np.where(keys[row] == wanted, row, -1)


def adds_to(base: IntArray, more: IntArray) -> bool:
    """Say whether `more` has an undirected pair that `base` lacks."""
    return bool((pair_places(more, base) < 0).any())


def _keys(pairs: IntArray) -> IntArray:
    """Return one integer for each undirected pair. The integers sort as the pairs do."""
    one, other = pairs.T
    return np.asarray(np.minimum(one, other) * _SPAN + np.maximum(one, other))


def from_db(decibels: ArrayLike) -> FloatArray:
    """Convert dB to a power ratio, or dBm to milliwatts.

    Args:
        decibels: A number or an array.

    Returns:
        10 to the power of a tenth of each value, in the same shape.
    """
    return np.asarray(10.0 ** (np.asarray(decibels, dtype=np.float64) / 10.0))


def to_db(ratio: ArrayLike) -> FloatArray:
    """Convert a power ratio to dB, or milliwatts to dBm.

    Args:
        ratio: A number or an array.

    Returns:
        10·log₁₀ of each value, in the same shape. Zero gives minus infinity.
    """
    with np.errstate(divide="ignore"):
        return np.asarray(10.0 * np.log10(np.asarray(ratio, dtype=np.float64)))
