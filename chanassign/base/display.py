"""How values are displayed in a notebook.

The model may not import the reports. It calls `notebook_view`, and `report.notebook` registers the
implementations.
"""

from collections.abc import Mapping, Sequence
from functools import singledispatch
from typing import TYPE_CHECKING, Any

from chanassign.base.errors import InputError

if TYPE_CHECKING:
    import pandas


@singledispatch
def notebook_view(value: object) -> str:
    """Return the HTML that a notebook shows for a value."""
    raise NotImplementedError


def data_frame(rows: Sequence[Mapping[str, Any]]) -> "pandas.DataFrame":
    """Return rows as a data frame."""
    try:
        import pandas
    except ImportError:
        raise InputError("to_pandas() needs pandas. Install it with: pip install pandas") from None
    return pandas.DataFrame(rows)
