"""The tabu search inside `memetic`: Hertz and de Werra's TabuCol, with cumulative loads.

- State and objective: those of `anneal_kernel`. A *fault* is a clash or an overloaded link.
- Move: give another channel to a *candidate*, which is a link that clashes or that is on a channel
  with an overloaded link.
- Acceptance: each step makes the best move that is not tabu, even if it raises the cost. The link
  may then not return to its old channel for some steps, unless that beats the best coloring so far
  (the aspiration criterion). There is no temperature.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chanassign.toolkit import BoolArray, IntArray, kernel
from chanassign_coloring.anneal_kernel import (
    State,
    cost_of_joining,
    saving_from_leaving,
    shift_loads,
)
from chanassign_standard.kernels.records import Record, new_counters
from chanassign_standard.kernels.rng import below, uniform

# A move stays tabu for a random number of steps below the first, plus the second per candidate.
_TENURE, _TENURE_PER_CANDIDATE = 10, 0.6
_MIN_SAVING = 0.25  # A link is moved only if its leaving lowers the cost by at least this much.
_FOREVER = 2**31 - 1
_WORK_OF_A_STEP = 12
_WORK_IN_TENTHS = 24  # One unit of work here takes as long as 2.4 units of annealing.
_COST_NOISE = 0.02  # Costs that differ by less are chosen among at random.


class Neighbors(NamedTuple):
    """The conflict graph, as adjacency lists stored end to end."""

    first: IntArray  # By link: where its neighbors start in `links`.
    links: NDArray[np.uint32]

    @classmethod
    def of(cls, conflicts: BoolArray) -> "Neighbors":
        """Convert a conflict matrix of shape (links, links)."""
        links = np.concatenate([np.flatnonzero(row).astype(np.uint32) for row in conflicts])
        return cls(np.append(0, conflicts.sum(axis=1).cumsum()), links)


class Tabu(NamedTuple):
    """A search, with the best coloring that it has seen."""

    state: State  # Every field is kept up to date except `clashes`, which is replaced below.
    neighbors: Neighbors
    clashes: NDArray[np.int32]  # By link and channel, so that a link's moves are side by side.
    tabu_until: NDArray[np.int32]  # By link and channel. A link's current channel is always tabu.
    clashing: IntArray  # The `counters.clashing` links that clash, and then the other candidates.
    clashing_at: IntArray  # By link: its index in `clashing`, or −1.
    best: IntArray
    counters: Record  # Links `clashing`, the number of this `step`, and the `fewest` faults so far.


def new_tabu(state: State, neighbors: Neighbors) -> Tabu:
    """Start from a coloring."""
    links, clashes = len(state.channel), np.array(state.clashes.T, order="C")
    own = np.arange(links), state.channel
    clashing, clashing_at = np.flatnonzero(clashes[own]), np.full(links, -1)
    clashing_at[clashing] = np.arange(len(clashing))
    tabu_until = np.zeros_like(clashes)
    tabu_until[own] = _FOREVER
    return Tabu(
        state=state,
        neighbors=neighbors,
        clashes=clashes,
        tabu_until=tabu_until,
        clashing=np.append(clashing, np.zeros(links - len(clashing), dtype=np.int64)),
        clashing_at=clashing_at,
        best=state.channel.copy(),
        counters=new_counters(clashing=len(clashing), step=0, fewest=state.counters.faults),
    )


@kernel()
def improve(tabu: Tabu, last_step: int, work: int) -> int:
    """Search until `last_step`, a valid coloring or the end of `work`. Return the work spent."""
    state, counters, spent = tabu.state, tabu.counters, 1
    while (
        counters.step < last_step and state.counters.faults and spent * _WORK_IN_TENTHS < 10 * work
    ):
        counters.step += 1
        candidates = _list_candidates(tabu)
        link, channel, looked = _best_move(tabu, candidates)
        spent += looked + _WORK_OF_A_STEP
        if link < 0:
            continue
        tenure = below(state.rng, _TENURE) + int(_TENURE_PER_CANDIDATE * candidates)
        tabu.tabu_until[link, state.channel[link]] = min(counters.step + tenure, _FOREVER - 1)
        tabu.tabu_until[link, channel] = _FOREVER
        spent += _move(tabu, link, channel) // 4
        if state.counters.faults <= counters.fewest:
            counters.fewest = state.counters.faults
            for each in range(len(tabu.best)):
                tabu.best[each] = state.channel[each]
    return spent * _WORK_IN_TENTHS // 10


@kernel(inline=True)
def _list_candidates(tabu: Tabu) -> int:
    """Add the links of overloaded channels to those that clash, and return the number of both."""
    state, count = tabu.state, tabu.counters.clashing
    if not state.cumulative:
        return int(count)
    for channel in range(len(state.size)):
        if not state.overloaded[channel]:
            continue
        for link in state.members[channel, : state.size[channel]]:
            if tabu.clashing_at[link] < 0:
                tabu.clashing[count] = link
                count += 1
    return int(count)


@kernel(inline=True)
def _best_move(tabu: Tabu, candidates: int) -> tuple[int, int, int]:
    """Return the best move's link and channel, or −1 for both, and the work spent."""
    state, step = tabu.state, np.int32(tabu.counters.step)
    rise_to_best = tabu.counters.fewest - state.counters.faults  # A lower rise overrides tabu.
    best_link = best_channel = -1
    lowest, ties, work = np.inf, 0, 0
    for link in tabu.clashing[:candidates]:
        old = state.channel[link]
        clashes = tabu.clashes[link]
        tabu_until = tabu.tabu_until[link]
        saving, aspiration_level = float(clashes[old]), np.int32(clashes[old] + rise_to_best)
        if state.overloaded[old]:
            saving += saving_from_leaving(state, link)
            work += state.size[old]
        if saving < _MIN_SAVING:
            continue
        most = np.int32(min(lowest + saving, _FOREVER))  # Nearly every channel has more clashes.
        for channel in range(len(clashes)):
            if clashes[channel] > most:
                continue
            if tabu_until[channel] >= step and clashes[channel] >= aspiration_level:
                continue
            rise = clashes[channel] - saving
            if state.cumulative:
                rise += cost_of_joining(state, link, channel) + _COST_NOISE * uniform(state.rng)
                work += state.size[channel]
            if rise < lowest:
                lowest, most, ties = rise, np.int32(rise + saving), 0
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
            _update_clashing(tabu, other)
    _update_clashing(tabu, link)
    return int(first[link + 1] - first[link])


@kernel(inline=True)
def _update_clashing(tabu: Tabu, link: int) -> None:
    """Add the link to the list of clashing links, or remove it, to match its current state."""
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
