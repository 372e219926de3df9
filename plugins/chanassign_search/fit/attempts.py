"""One try at one fair rate on one set of channels."""

import attrs
import numpy as np

from chanassign import Context, Draft
from chanassign.toolkit import IntArray
from chanassign_search.constraints.rules import Rules
from chanassign_search.constraints.search_space import ways_of
from chanassign_search.constraints.validity import is_feasible
from chanassign_search.fit.rerouting import carrying, onto_sectors
from chanassign_search.min_channels.cells import fold_costs, leaders
from chanassign_search.min_channels.rounds import Round
from chanassign_search.min_channels.tables import WorstCaseBand
from chanassign_standard.tolerances import SINGLE_PRECISION_LOAD_LIMIT

_ROUNDS, _ROUNDS_WITH_SECTORS = 4, 12


@attrs.frozen
class Attempt:
    """Where a search ended. A draft that does not fit is still a good start for the next one."""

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
    """Look for a valid draft in which every source sends at least `fair_mbps`.

    The work is divided among `rounds`, each of which makes new tables.
    """
    state = carrying(rules, start, fair_mbps, numbers, context)
    if state is None:
        return Attempt(start, fits=False)
    has_choice = has_sectors_to_choose(rules)
    for left in reversed(range(rounds)):
        current = Round(rules, state, numbers, context)
        current.search(work / rounds)
        state = current.draft()
        if current.valid and is_feasible(rules, state):
            return Attempt(state, fits=True)
        if not left or context.should_stop():
            break
        rules = attrs.evolve(rules, thorough=rules.thorough or current.valid)  # The tables misled.
        if has_choice:
            state = onto_sectors(rules, state, fair_mbps, numbers, context)
    return Attempt(state, fits=False)


def usual_rounds(rules: Rules, *, brief: bool) -> int:
    """Return how many rounds an attempt takes. Links move onto sectors only between rounds."""
    rounds = _ROUNDS_WITH_SECTORS if has_sectors_to_choose(rules) else _ROUNDS
    return rounds // _ROUNDS if brief else rounds


def has_sectors_to_choose(rules: Rules) -> bool:
    """Say whether some pair of sites can be joined in more than one way."""
    return len(np.unique(rules.ways.pairs, axis=0)) < len(rules.ways)


def repaired(rules: Rules, draft: Draft, numbers: IntArray) -> Attempt:
    """Give each link its own channel if it fits there, and otherwise the first that does.

    The links with the least choice go first, so pins are placed before all others.
    """
    ways, rate_index = ways_of(draft), rules.rate_indices(draft.rate_mbps)
    band = WorstCaseBand(rules.physics, rules.links(ways, draft.rate_mbps), rules.thorough)
    load, leakage = band.loads(), band.leakage()
    leak = rules.physics.radio.leak(numbers[:, None], numbers) if leakage else None
    choice_cost = fold_costs(rules.link_costs(ways, numbers), ways, rate_index).choice_cost[
        range(len(ways)), rate_index
    ]
    place, total_load, leader = np.full(len(ways), -1), np.zeros(len(ways)), leaders(ways.cell)
    for link in np.argsort(np.isfinite(choice_cost).sum(axis=1), kind="stable"):
        if leader[link] != link:
            continue
        placed = np.flatnonzero(place >= 0)
        for channel in sorted(
            np.flatnonzero(np.isfinite(choice_cost[link])),
            key=lambda c: numbers[c] != draft.channel[link],
        ):
            same = place[placed] == channel
            loads = np.where(same[:, None], load[link, placed], 0.0)
            if leakage is not None and leak is not None:
                share = (leak[channel, place[placed]] * ~same)[:, None]
                loudest = np.maximum(leakage.base[link, placed], leakage.at_site[link, placed])
                loads += np.where(share > 0, loudest, 0) * share
            taken, given = loads.T
            if (
                taken.sum() < SINGLE_PRECISION_LOAD_LIMIT
                and (total_load[placed] + given < SINGLE_PRECISION_LOAD_LIMIT).all()
            ):
                total_load[placed] += given
                place[link], total_load[link] = channel, taken.sum()
                break
        else:
            return Attempt(draft, fits=False)
    draft = attrs.evolve(draft, channel=numbers[place[leader]])
    return Attempt(draft, fits=is_feasible(rules, draft))
