"""The loads between all candidate links, which the search computes once."""

from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from chanassign import LinkSet, Physics
from chanassign.toolkit import FloatArray
from chanassign_search.max_throughput.choices import Choices

_ROWS_PER_BLOCK = 1500  # The rows of a table that are held in double precision at one time.
_MAX_LOAD = 1e30  # It keeps loads finite in single precision.
_MIN_BUDGET_MW = 1e-30  # It keeps the sensitivity finite at a rate that leaves no budget.


class Tables(NamedTuple):
    """The loads between some candidate links, and how rates change them. They serve any channels.

    The links are the candidate links and then the cables, whose loads are 0.

    Attributes:
        load: Shape (links, links): the load of each column's link on each row's, when both are on
            one channel and at their best rates.
        leaked: The same for links on different channels, before it is scaled by the leakage.
        power: Shape (ways, rates): the transmit power, relative to that at the best rate.
        sensitivity: Shape (ways, rates): the inverse of the interference threshold, likewise.
    """

    load: NDArray[np.float32]
    leaked: NDArray[np.float32]
    power: FloatArray
    sensitivity: FloatArray


def tables_for(choices: Choices) -> Tables:
    """Compute the tables of some choices, at the frequency in the middle of the band."""
    rules, physics = choices.rules, choices.rules.physics
    best_rate_index = choices.top_rate_index.max(axis=1)
    links = rules.links(choices.ways, rules.rate_mbps[best_rate_index])
    if frequencies_mhz := [channel.frequency_mhz for channel in physics.radio.band]:
        links = attrs.evolve(links, frequency_mhz=np.full(len(links), np.median(frequencies_mhz)))
    budget = physics.link_budget(links).at_rates(rules.rate_mbps)

    def relative_to_best_rate(by_rate: FloatArray) -> FloatArray:
        return np.array((by_rate / by_rate[best_rate_index, np.arange(len(links))]).T, order="C")

    load = _load_table(physics, links, isolated=False)
    return Tables(
        load=load,
        leaked=_load_table(physics, links, isolated=True) if physics.radio.leaks else load,
        power=relative_to_best_rate(budget.tx_power_mw),
        sensitivity=relative_to_best_rate(1 / budget.budget_mw.clip(_MIN_BUDGET_MW)),
    )


def _load_table(physics: Physics, links: LinkSet, *, isolated: bool) -> NDArray[np.float32]:
    size = len(links) + len(physics.network.cables)
    table = np.zeros((size, size), dtype=np.float32)
    without_cables = table[: len(links), : len(links)]
    for first in range(0, len(links), _ROWS_PER_BLOCK):
        rows = slice(first, first + _ROWS_PER_BLOCK)
        load = physics.load(links[rows], links, isolated=isolated)
        without_cables[rows] = load.clip(max=_MAX_LOAD)
    return table
