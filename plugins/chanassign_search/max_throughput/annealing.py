"""The annealing loop, and its cost.

The cost is the logarithm of the p-norm of the links' airtimes, which nears that of the fullest as p
grows; plus a little for the time that all links send, and so for hops; plus any fees.
"""

import math

from chanassign.toolkit import kernel
from chanassign_search.max_throughput.contention import Contention
from chanassign_search.max_throughput.moves import change_rate, reroute, retune
from chanassign_search.max_throughput.state import Layout, apply, finish, makes_long_route, undo
from chanassign_standard.kernels.rng import below, metropolis_threshold, uniform

# Tuned on generated networks with seeds from 1000. The benchmarks use seeds below that.
# Each chance applies when those before it were not taken.
_CHANGING_RATE = 0.2  # Where links may be slowed.
_RETUNING = 0.35
_SPLITTING = 0.35  # Else all of a link's flow moves.
_HOPS = 0.02  # What the logarithm of the summed time costs.
_LINKS_PER_DRAW = 40  # A move starts at the fullest of some links: up to one for this many.
_WORK_OF_A_MOVE = 60  # Besides what its parts count.


@kernel()
def anneal(
    layout: Layout, temperature: float, squarings: int, turn_price: float, work: int
) -> None:
    """Make moves until the work is done.

    The norm's p is 2 to the power of `squarings`. Each time that a link does not tolerate one of
    another cell costs `turn_price`.
    """
    rivals, rng = layout.rivals, layout.rng
    unit = 1 / _fullest(rivals)  # Keeps the powers within range.
    cost, rivals.counters.work = _cost(layout, squarings, unit, turn_price), 0
    while rivals.counters.work < work:
        link = _pick(layout)
        if layout.may_slow and uniform(rng) < _CHANGING_RATE:
            proposed = change_rate(layout, link)
        elif uniform(rng) < _RETUNING:
            proposed = retune(layout, link, below(rng, len(rivals.size)))
        else:
            proposed = reroute(
                layout, link, uniform(rng) ** 2 if uniform(rng) < _SPLITTING else 1.0
            )
        if proposed and apply(layout):
            new_cost = _cost(layout, squarings, unit, turn_price)
            if new_cost - cost <= metropolis_threshold(rng, temperature) and not makes_long_route(
                layout
            ):
                cost = new_cost
            else:
                undo(layout)
        finish(layout)
        rivals.counters.work += _WORK_OF_A_MOVE


@kernel(part=True)
def _fullest(rivals: Contention) -> float:
    """Return the highest airtime, whose inverse is the fair rate."""
    highest = 0.0
    for channel, size in enumerate(rivals.size):
        for link in rivals.members[channel, :size]:
            highest = max(highest, _fullness(rivals, link))
    return highest


@kernel(inline=True)
def _fullness(rivals: Contention, link: int) -> float:
    return float(rivals.airtime[link] * rivals.crowding[link])


@kernel(part=True)
def _cost(layout: Layout, squarings: int, unit: float, turn_price: float) -> float:
    rivals, total = layout.rivals, 0.0
    for channel, size in enumerate(rivals.size):
        rivals.counters.work += size
        for link in rivals.members[channel, :size]:
            term = max(_fullness(rivals, link) * unit, 0.1)  # Any less would only underflow.
            for _ in range(squarings):
                term *= term
            total += term
    smooth = math.log(total) / (1 << squarings)
    fees = layout.totals.fees + turn_price * rivals.counters.refusals
    return float(smooth + _HOPS * math.log(layout.totals.time) + fees)


@kernel(part=True)
def _pick(layout: Layout) -> int:
    """Draw a link that sends, more likely one whose airtime is nearly full."""
    rivals, sending, chosen = layout.rivals, 0, -1
    for size in rivals.size:
        sending += size
    for _ in range(1 + int(uniform(layout.rng) ** 2 * (2 + sending / _LINKS_PER_DRAW))):
        at, channel = below(layout.rng, sending), 0
        while at >= rivals.size[channel]:
            at, channel = at - rivals.size[channel], channel + 1
        link = rivals.members[channel, at]
        if chosen < 0 or _fullness(rivals, link) > _fullness(rivals, chosen):
            chosen = link
    return chosen
