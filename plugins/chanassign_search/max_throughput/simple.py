"""The plans that need no search: every candidate, on channels that all sites have in common."""

from collections.abc import Iterator

import numpy as np

from chanassign import Context, Draft
from chanassign.toolkit import pair_places
from chanassign_search.max_throughput.choices import Choices

_MOST_WAYS = 1000  # The linear program over more would take longer than the search.
_DRAWS = 4


def simple_drafts(choices: Choices, context: Context) -> Iterator[Draft]:
    """Yield drafts in which radio i of every site has channel i, and links choose at random.

    There are none where dishes, sectors or the rules keep some link off some channel.
    """
    ways, top_rate_index = choices.ways, choices.top_rate_index
    one_each = np.array_equal(pair_places(ways.pairs, ways.pairs), np.arange(len(ways)))
    plain = (
        one_each
        and ways.own_ends.all()
        and not choices.dishes.any()
        and (top_rate_index >= 0).all()
    )
    if not plain or len(ways) > _MOST_WAYS:
        return
    in_common = choices.radios[ways.pairs].min(axis=1).clip(max=len(choices.numbers))
    for _ in range(_DRAWS if in_common.max() > 1 else 1):
        place = context.rng.integers(in_common)
        yield choices.draft(place, top_rate_index[np.arange(len(ways)), place], np.ones(len(ways)))
