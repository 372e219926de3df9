"""Named numbers that a kernel can change in place, in Python as in compiled code."""

from typing import Any, TypeAlias

import numpy as np

Record: TypeAlias = Any  # A NumPy record, whose fields are attributes.
Records: TypeAlias = Any  # An array of such records.


def new_records(shape: int | tuple[int, ...], *fields: str, dtype: type = np.int64) -> Records:
    """Return an array of records with these fields, all set to zero."""
    if hidden := [field for field in fields if hasattr(np.recarray, field)]:
        raise ValueError(f"in Python, NumPy's own attribute would hide the field {hidden[0]!r}")
    return np.zeros(shape, np.dtype([(field, dtype) for field in fields], align=True)).view(
        np.recarray
    )


def new_counters(**values: int) -> Record:
    """Return one record of integers, with a field and an initial value for each keyword."""
    counters = new_records(1, *values)
    counters[0] = tuple(values.values())
    return counters[0]
