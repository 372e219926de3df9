"""Plans that need no search: every candidate link, on channels that all sites have in common."""

from collections.abc import Iterator

import numpy as np

from chanassign import Context, Draft
from chanassign.toolkit import pair_places
from chanassign_search.max_throughput.choices import Choices

_MAX_WAYS = 1000  # With more, the linear program for the flows takes longer than the search.
_DRAWS = 4


def simple_drafts(choices: Choices, context: Context) -> Iterator[Draft]:
    """Yield drafts in which radio i of every site has channel i, and links draw theirs at random.

    There are no such drafts where dishes, sectors or the rules keep some link off some channel.
    """
    ways, top_rate_index, count = choices.ways, choices.top_rate_index, len(choices.ways)
    is_one_per_pair = np.array_equal(pair_places(ways.pairs, ways.pairs), np.arange(count))
    shares_every_radio = ways.own_ends.all() and not choices.dishes.any()
    allows_every_channel = (top_rate_index >= 0).all()
    if not (is_one_per_pair and shares_every_radio and allows_every_channel) or count > _MAX_WAYS:
        return
    common_channels = choices.radios[ways.pairs].min(axis=1).clip(max=len(choices.numbers))
    for _ in range(_DRAWS if common_channels.max() > 1 else 1):
        channel_index = context.rng.integers(common_channels)
        rate_index = top_rate_index[np.arange(count), channel_index]
        yield choices.draft(channel_index, rate_index, np.ones(count))
