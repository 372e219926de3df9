"""A header in two rows, as merged cells give: groups above, and their columns below."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest

from chanassign.formats.tables.units import unit_alone


def has_groups(above: list[str]) -> bool:
    """Say whether a row may have cells that span several columns."""
    return len(set(filter(None, above))) > 1 and len(set(above) - {""}) < len(above)


def joined_headers(above: list[str], below: list[str], *, must_span: bool) -> Iterator[list[str]]:
    """Yield the headers that two rows may stand for, the likeliest first.

    Set `must_span` if one of the rows is a valid header by itself. The rows are then joined only if
    an upper cell spans several columns, since the other row is otherwise data or a title.
    """
    if len(set(filter(None, above))) < 2 or any(re.fullmatch(r"[-+\d.,]+", c) for c in below):
        return
    columns, group = [], ""
    for upper, lower in zip_longest(above, below, fillvalue=""):
        group = upper or (group if lower else "")
        columns.append((group, lower))
    spans, times = Counter(group for group, lower in columns if group and lower), Counter(below)
    if must_span and max(spans.values(), default=0) < 2:
        return
    # `Lat` needs no group, unless another group has one too. `20 MHz` and `(m)` always do.
    alike = {group for group, lower in columns if lower and times[lower] > 1}
    yield [
        f"{group} {lower}".strip()
        if group in alike or not lower or lower[0].isdigit() or unit_alone(lower)
        else lower
        for group, lower in columns
    ]
    yield [f"{group} {lower}".strip() for group, lower in columns]
