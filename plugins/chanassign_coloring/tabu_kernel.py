"""The tabu search inside `memetic`, after Hertz and de Werra's TabuCol, with cumulative loads.

Each step makes the best move of a link that is at fault, even if it raises the cost. The link may
then not go back for a while. The state and the cost are those of `anneal_kernel`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chanassign.toolkit import BoolArray, IntArray, kernel
from chanassign_coloring.anneal_kernel import (
    State,
    burden_of_joining,
    relief_of_leaving,
    shift_loads,
)
from chanassign_standard.kernels.records import Record, new_counters
from chanassign_standard.kernels.rng import below, uniform

_TENURE, _TENURE_PER_SUSPECT = 10, 0.6  # Steps: up to the first, plus the second for each link.
_WORTH_MOVING = 0.25  # The relief that makes a link that only loads others a suspect too.
_EVER = 2**31 - 1
_WORK_OF_A_STEP = 12
_AS_ANNEALING = 24  # Tenths: a unit of work here takes this much longer than one there.
_BLUR = 0.02  # Costs that differ by less are chosen among at random.


class Neighbors(NamedTuple):
    """The links that each conflicts with."""

    first: IntArray  # By link: where its own start in `links`.
    links: NDArray[np.uint32]

    @classmethod
    def of(cls, conflicts: BoolArray) -> "Neighbors":
        """List a matrix's."""
        links = np.concatenate([np.flatnonzero(row).astype(np.uint32) for row in conflicts])
        return cls(np.append(0, conflicts.sum(axis=1).cumsum()), links)


class Tabu(NamedTuple):
    """A search, with the best coloring that it has seen."""

    state: State  # All but its `clashes` is kept up.
    neighbors: Neighbors
    clashes: NDArray[np.int32]  # By link and channel, so that a link's moves are side by side.
    barred_until: NDArray[np.int32]  # Likewise: a step. Its own channel is barred for ever.
    clashing: IntArray  # The first `counters.clashing` count. Other suspects go after them.
    clashing_at: IntArray  # By link: its place there, or −1.
    best: IntArray
    counters: Record  # Links `clashing`, the number of this `step`, and the `fewest` faults so far.


def new_tabu(state: State, neighbors: Neighbors) -> Tabu:
    """Start from a coloring."""
    links, clashes = len(state.channel), np.array(state.clashes.T, order="C")
    own = np.arange(links), state.channel
    clashing, clashing_at = np.flatnonzero(clashes[own]), np.full(links, -1)
    clashing_at[clashing] = np.arange(len(clashing))
    barred_until = np.zeros_like(clashes)
    barred_until[own] = _EVER
    return Tabu(
        state=state,
        neighbors=neighbors,
        clashes=clashes,
        barred_until=barred_until,
        clashing=np.append(clashing, np.zeros(links - len(clashing), dtype=np.int64)),
        clashing_at=clashing_at,
        best=state.channel.copy(),
        counters=new_counters(clashing=len(clashing), step=0, fewest=state.counters.faults),
    )


@kernel()
def improve(tabu: Tabu, last_step: int, work: int) -> int:
    """Go on to the last step, a valid coloring or the end of the work. Return the work spent."""
    state, counters, spent = tabu.state, tabu.counters, 1
    while counters.step < last_step and state.counters.faults and spent * _AS_ANNEALING < 10 * work:
        counters.step += 1
        suspects = _list_suspects(tabu)
        link, channel, looked = _best_move(tabu, suspects)
        spent += looked + _WORK_OF_A_STEP
        if link < 0:
            continue
        tenure = below(state.rng, _TENURE) + int(_TENURE_PER_SUSPECT * suspects)
        tabu.barred_until[link, state.channel[link]] = min(counters.step + tenure, _EVER - 1)
        tabu.barred_until[link, channel] = _EVER
        spent += _move(tabu, link, channel) // 4
        if state.counters.faults <= counters.fewest:
            counters.fewest = state.counters.faults
            for each in range(len(tabu.best)):
                tabu.best[each] = state.channel[each]
    return spent * _AS_ANNEALING // 10


@kernel(inline=True)
def _list_suspects(tabu: Tabu) -> int:
    """Add the links of overloaded channels to those that clash, and return the number of both."""
    state, count = tabu.state, tabu.counters.clashing
    for channel in range(len(state.size) * state.cumulative):
        for link in state.members[channel, : state.size[channel] * (state.overloaded[channel] > 0)]:
            if tabu.clashing_at[link] < 0:
                tabu.clashing[count] = link
                count += 1
    return int(count)


@kernel(inline=True)
def _best_move(tabu: Tabu, suspects: int) -> tuple[int, int, int]:
    """Return a link and a channel, or −1 for both, and the work that it took."""
    state, step = tabu.state, np.int32(tabu.counters.step)
    record = tabu.counters.fewest - state.counters.faults  # A move that beats it is never barred.
    best_link = best_channel = -1
    lowest, ties, work = np.inf, 0, 0
    for link in tabu.clashing[:suspects]:
        old = state.channel[link]
        clashes = tabu.clashes[link]
        barred_until = tabu.barred_until[link]
        relief, aspiring = float(clashes[old]), np.int32(clashes[old] + record)
        if state.overloaded[old]:
            relief += relief_of_leaving(state, link)
            work += state.size[old]
        if relief < _WORTH_MOVING:
            continue
        most = np.int32(min(lowest + relief, _EVER))  # Nearly every channel has more clashes.
        for channel in range(len(clashes)):
            if clashes[channel] > most:
                continue
            if barred_until[channel] >= step and clashes[channel] >= aspiring:
                continue
            rise = clashes[channel] - relief
            if state.cumulative:
                rise += burden_of_joining(state, link, channel) + _BLUR * uniform(state.rng)
                work += state.size[channel]
            if rise < lowest:
                lowest, most, ties = rise, np.int32(rise + relief), 0
            if rise == lowest:
                ties += 1
                if below(state.rng, ties) == 0:
                    best_link, best_channel = link, channel
        work += 1 + len(clashes) // 8
    return best_link, best_channel, work


@kernel(inline=True)
def _move(tabu: Tabu, link: int, new: int) -> int:
    """Move a link, and return the number of its neighbors."""
    state, clashes, first = tabu.state, tabu.clashes, tabu.neighbors.first
    old = state.channel[link]
    state.counters.faults += clashes[link, new] - clashes[link, old]
    shift_loads(state, link, old, -1)
    shift_loads(state, link, new, 1)
    for other in tabu.neighbors.links[first[link] : first[link + 1]]:
        clashes[other, np.uint64(old)] -= 1
        clashes[other, np.uint64(new)] += 1
        if state.channel[other] == old or state.channel[other] == new:
            _relist(tabu, other)
    _relist(tabu, link)
    return int(first[link + 1] - first[link])


@kernel(inline=True)
def _relist(tabu: Tabu, link: int) -> None:
    counters, at = tabu.counters, tabu.clashing_at[link]
    clashes = tabu.clashes[link, tabu.state.channel[link]] > 0
    if clashes and at < 0:
        tabu.clashing[counters.clashing], tabu.clashing_at[link] = link, counters.clashing
        counters.clashing += 1
    elif at >= 0 and not clashes:
        counters.clashing -= 1
        last = tabu.clashing[counters.clashing]
        tabu.clashing[at], tabu.clashing_at[last] = last, at
        tabu.clashing_at[link] = -1
