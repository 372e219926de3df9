"""The inner loop of the annealing, and its objective.

The cost of a state is::

    log(p-norm of the links' fullness) + _TIME_WEIGHT × log(summed time) + choice costs

A link's *fullness* is the airtime that it and its rivals need, divided by the share of the time
that other networks leave free. The p-norm approaches the highest fullness as p grows. The summed
transmission time of all links grows with the number of hops. Where links may not take turns, each
intolerable interferer adds a penalty.
"""

import math

from chanassign.toolkit import kernel
from chanassign_search.max_throughput.contention import Contention
from chanassign_search.max_throughput.moves import change_rate, reroute, retune
from chanassign_search.max_throughput.state import State, apply, breaks_hop_limit, finish, undo
from chanassign_standard.kernels.rng import below, metropolis_threshold, uniform

# These were tuned on generated networks with seeds from 1000. The benchmarks use lower seeds.
# Each probability applies when the moves before it were not drawn.
_CHANGE_RATE_PROBABILITY = 0.2  # It applies only where links may be slowed.
_RETUNE_PROBABILITY = 0.35
_SPLIT_PROBABILITY = 0.35  # A reroute moves a part of a link's flow, and otherwise all of it.
_TIME_WEIGHT = 0.02
_LINKS_PER_DRAW = 40  # The tournament for a move's link draws up to one link in this many.
_LOWEST_TERM = 0.1  # A lower relative fullness would only underflow when raised to the power p.
_WORK_PER_MOVE = 60  # The work of any move, apart from that which its loops count.


@kernel()
def anneal(state: State, temperature: float, log2_p: int, penalty: float, work: int) -> None:
    """Make moves at one temperature.

    Args:
        state: The state, which is changed in place.
        temperature: The mean rise in cost that the Metropolis rule accepts.
        log2_p: The base-2 logarithm of the norm's p.
        penalty: The cost of each case in which a link does not tolerate a link of another cell.
        work: How much work to do. One unit is about one visit to a link in an inner loop.
    """
    counters = state.contention.counters
    scale = 1 / _highest_fullness(state.contention)  # It keeps the p-th powers within range.
    cost = _cost(state, log2_p, scale, penalty)
    counters.work = 0
    while counters.work < work:
        if _propose(state) and apply(state):
            new_cost = _cost(state, log2_p, scale, penalty)
            is_accepted = new_cost - cost <= metropolis_threshold(state.rng, temperature)
            if is_accepted and not breaks_hop_limit(state):
                cost = new_cost
            else:
                undo(state)
        finish(state)
        counters.work += _WORK_PER_MOVE


@kernel(inline=True)
def _propose(state: State) -> bool:
    """Draw a move and write it to `state.proposed`. Return false if it is impossible."""
    rng, link = state.rng, _pick_link(state)
    if state.may_slow and uniform(rng) < _CHANGE_RATE_PROBABILITY:
        return change_rate(state, link)
    if uniform(rng) < _RETUNE_PROBABILITY:
        return retune(state, link, below(rng, len(state.contention.size)))
    share = uniform(rng) ** 2 if uniform(rng) < _SPLIT_PROBABILITY else 1.0
    return reroute(state, link, share)


@kernel(part=True)
def _pick_link(state: State) -> int:
    """Draw a sending link by tournament: the fullest of a random number of random links."""
    contention, sending = state.contention, 0
    for size in contention.size:
        sending += size
    draws = 1 + int(uniform(state.rng) ** 2 * (2 + sending / _LINKS_PER_DRAW))
    chosen = -1
    for _ in range(draws):
        index, channel = below(state.rng, sending), 0
        while index >= contention.size[channel]:
            index -= contention.size[channel]
            channel += 1
        link = contention.members[channel, index]
        if chosen < 0 or _fullness(contention, link) > _fullness(contention, chosen):
            chosen = link
    return chosen


@kernel(part=True)
def _cost(state: State, log2_p: int, scale: float, penalty: float) -> float:
    """Return the objective that the module's docstring defines."""
    contention, total = state.contention, 0.0
    for channel, size in enumerate(contention.size):
        contention.counters.work += size
        for link in contention.members[channel, :size]:
            term = max(_fullness(contention, link) * scale, _LOWEST_TERM)
            for _ in range(log2_p):
                term *= term
            total += term
    log_norm = math.log(total) / (1 << log2_p)
    extra_cost = state.totals.choice_cost + penalty * contention.counters.intolerable
    return float(log_norm + _TIME_WEIGHT * math.log(state.totals.time) + extra_cost)


@kernel(part=True)
def _highest_fullness(contention: Contention) -> float:
    """Return the fullness of the bottleneck, whose inverse is the fair rate."""
    highest = 0.0
    for channel, size in enumerate(contention.size):
        for link in contention.members[channel, :size]:
            highest = max(highest, _fullness(contention, link))
    return highest


@kernel(inline=True)
def _fullness(contention: Contention, link: int) -> float:
    return float(contention.airtime[link] * contention.inverse_free[link])
