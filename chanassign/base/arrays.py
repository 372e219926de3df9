"""Array types, and the unit conversions that go with them."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.int64]
BoolArray: TypeAlias = NDArray[np.bool_]
Deferred: TypeAlias = ArrayLike | Callable[[], ArrayLike]  # A function is called only if need be.

_SPAN = 2**31  # More than any node index.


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
    """Like `floats`, but `None` passes."""
    return None if values is None else floats(values)


def worked_out(values: Deferred, shape: tuple[int, ...]) -> NDArray[Any]:
    """Return deferred values, broadcast to a shape and read-only."""
    return np.broadcast_to(values() if callable(values) else values, shape)


def ints(values: ArrayLike) -> IntArray:
    """Return a read-only integer view."""
    return _read_only(values, np.int64)


def optional_indexes(values: ArrayLike | None) -> IntArray | None:
    """Like `ints`, but `None` passes, and stands for indexes that are all −1."""
    return None if values is None or (np.asarray(values) == -1).all() else ints(values)


def bools(values: ArrayLike) -> BoolArray:
    """Return a read-only boolean view."""
    return _read_only(values, np.bool_)


def index_pairs(values: ArrayLike) -> IntArray:
    """Return pairs of node indexes as a read-only array of shape (links, 2), even when empty."""
    return ints(values).reshape(-1, 2)


def unique_pairs(values: ArrayLike) -> IntArray:
    """Return each undirected pair once, lower index first, in sorted order."""
    return index_pairs(np.column_stack(np.divmod(np.unique(_keys(index_pairs(values))), _SPAN)))


def pair_places(pairs: IntArray, among: IntArray) -> IntArray:
    """Return the row of `among` that holds each pair, in either direction, or −1."""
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
    """Number undirected pairs, in their sorted order."""
    one, other = pairs.T
    return np.asarray(np.minimum(one, other) * _SPAN + np.maximum(one, other))


def from_db(decibels: ArrayLike) -> FloatArray:
    """Convert dB to a ratio, or dBm to milliwatts."""
    return np.asarray(10.0 ** (np.asarray(decibels, dtype=np.float64) / 10.0))


def to_db(ratio: ArrayLike) -> FloatArray:
    """Convert a ratio to dB, or milliwatts to dBm. Zero gives minus infinity."""
    with np.errstate(divide="ignore"):
        return np.asarray(10.0 * np.log10(np.asarray(ratio, dtype=np.float64)))
