"""One try at one fair rate on one set of channels."""

import attrs
import numpy as np

from chanassign import Context, Draft
from chanassign.toolkit import IntArray
from chanassign_search.constraints.rules import Rules
from chanassign_search.constraints.search_space import ways_of
from chanassign_search.constraints.validity import is_feasible
from chanassign_search.fit.rerouting import onto_sectors, routed_for
from chanassign_search.min_channels.cells import fold_costs, leaders
from chanassign_search.min_channels.rounds import Round
from chanassign_search.min_channels.tables import WorstCaseBand
from chanassign_standard.tolerances import SINGLE_PRECISION_LOAD_LIMIT

_ROUNDS = 4
_ROUNDS_WITH_SECTORS = 12  # Links move onto sectors only between rounds.


@attrs.frozen
class Attempt:
    """The outcome of one try.

    Attributes:
        draft: Where the search ended. Even if it does not fit, it is a good start for another try.
        fits: Whether the draft is valid and keeps to the rules.
    """

    draft: Draft
    fits: bool


def attempt(
    rules: Rules,
    start: Draft,
    fair_mbps: float,
    numbers: IntArray,
    work: float,
    context: Context,
    *,
    rounds: int,
) -> Attempt:
    """Search for a valid draft with a given fair rate.

    Args:
        rules: What the search may change, and at what cost.
        start: The draft to start from. Its links may interfere.
        fair_mbps: The fair rate that the links must carry.
        numbers: The channels that may be used.
        work: The most work to do, in all rounds together.
        context: The source of randomness and of stop requests.
        rounds: The number of rounds. Each computes new tables of loads.

    Returns:
        The outcome. If no routes carry the fair rate, its draft is the very object `start`.
    """
    draft = routed_for(rules, start, fair_mbps, numbers, context)
    if draft is None:
        return Attempt(start, fits=False)
    may_move_onto_sectors = has_sectors_to_choose(rules)
    for rounds_left in reversed(range(rounds)):
        current = Round(rules, draft, numbers, context)
        current.search(work / rounds)
        draft = current.draft()
        if current.valid and is_feasible(rules, draft):
            return Attempt(draft, fits=True)
        if not rounds_left or context.should_stop():
            break
        # If only the exact check failed, the tables were too coarse: use every frequency next time.
        rules = attrs.evolve(rules, thorough=rules.thorough or current.valid)
        if may_move_onto_sectors:
            draft = onto_sectors(rules, draft, fair_mbps, numbers, context)
    return Attempt(draft, fits=False)


def usual_rounds(rules: Rules, *, brief: bool) -> int:
    """Return the number of rounds for an attempt. A brief one has a quarter as many."""
    rounds = _ROUNDS_WITH_SECTORS if has_sectors_to_choose(rules) else _ROUNDS
    return rounds // 4 if brief else rounds


def has_sectors_to_choose(rules: Rules) -> bool:
    """Say whether some pair of sites has more than one candidate link."""
    return len(np.unique(rules.ways.pairs, axis=0)) < len(rules.ways)


def first_fit(rules: Rules, draft: Draft, numbers: IntArray) -> Attempt:
    """Give each cell its present channel if it fits there, and otherwise the first that does.

    The cells with the fewest allowed channels go first, so pins are placed before all others. Each
    cell is represented by one of its links, its leader.
    """
    ways, rate_index = ways_of(draft), rules.rate_indices(draft.rate_mbps)
    band = WorstCaseBand(rules.physics, rules.links(ways, draft.rate_mbps), rules.thorough)
    load, leakage = band.loads(), band.leakage()
    leak = rules.physics.radio.leak(numbers[:, None], numbers) if leakage else None
    costs = fold_costs(rules.link_costs(ways, numbers), ways, rate_index)
    allowed = np.isfinite(costs.choice_cost[np.arange(len(ways)), rate_index])
    leader = leaders(ways.cell)
    channel_index, borne = np.full(len(ways), -1), np.zeros(len(ways))

    def try_to_place(link: int, channel: int) -> bool:
        placed = np.flatnonzero(channel_index >= 0)
        is_co_channel = channel_index[placed] == channel
        loads = np.where(is_co_channel[:, None], load[link, placed], 0.0)
        if leakage is not None and leak is not None:
            share = np.where(is_co_channel, 0.0, leak[channel, channel_index[placed]])[:, None]
            strongest = np.maximum(leakage.base[link, placed], leakage.at_site[link, placed])
            loads += np.where(share > 0, strongest, 0) * share
        received, caused = loads.T
        others_tolerate_it = (borne[placed] + caused < SINGLE_PRECISION_LOAD_LIMIT).all()
        if not (received.sum() < SINGLE_PRECISION_LOAD_LIMIT and others_tolerate_it):
            return False
        borne[placed] += caused
        channel_index[link], borne[link] = channel, received.sum()
        return True

    for link in np.argsort(allowed.sum(axis=1), kind="stable"):
        if leader[link] != link:
            continue
        channels = np.flatnonzero(allowed[link])
        own_first = channels[np.argsort(numbers[channels] != draft.channel[link], kind="stable")]
        if not any(try_to_place(link, channel) for channel in own_first):
            return Attempt(draft, fits=False)
    draft = attrs.evolve(draft, channel=numbers[channel_index[leader]])
    return Attempt(draft, fits=is_feasible(rules, draft))
