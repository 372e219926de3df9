"""Spend spare transmit power on fade margin, as far as the other links tolerate it."""

import attrs
import numpy as np

from chanassign import Draft, Physics
from chanassign.toolkit import BoolArray, borne_loads, from_db, pair_places, to_db
from chanassign_search.min_channels.upgrades import accepted_upgrades, within_limits
from chanassign_standard.tolerances import RUNNING_LOAD_LIMIT

_STEPS_DB = 1, 2, 3, 4, 5, 5, 10, 10  # The small steps come first, so that all links get some.
_ROUNDING_DB = 1e-6

# Each step may use this share of what is left of any link's interference budget. After all the
# steps, the link still has more than a quarter of its spare budget.
_BUDGET_SHARE = 0.15


def with_more_margin(draft: Draft, physics: Physics, wanted_db: float, among: BoolArray) -> Draft:
    """Raise the power of some links step by step, the weakest first, toward a fade margin.

    Args:
        draft: A valid draft.
        physics: The physics, with the limits on power.
        wanted_db: The fade margin at which a link has enough power.
        among: Shape (links,): the links that may be raised. One that fails a step drops out.
    """
    radio = physics.radio
    for step_db in _STEPS_DB:
        budget = physics.link_budget(draft.links(radio))
        power_mw = budget.tx_power_mw
        draft = attrs.evolve(draft, tx_power_mw=power_mw)
        margin_db = to_db(budget.signal_mw / radio.threshold_mw(draft.rate_mbps)) + budget.margin_db
        raised_mw = power_mw * from_db((wanted_db - margin_db).clip(0, step_db))
        needs_more = among & (margin_db < wanted_db - _ROUNDING_DB)
        weakest_first = np.argsort(margin_db, kind="stable")
        order = weakest_first[needs_more[weakest_first]]
        raised = attrs.evolve(draft, tx_power_mw=raised_mw)
        among = accepted_upgrades(draft, raised, order, physics, _BUDGET_SHARE)
        if not among.any():
            break
        draft = attrs.evolve(draft, tx_power_mw=np.where(among, raised_mw, power_mw))
    return draft


def with_old_powers(draft: Draft, old: Draft, physics: Physics) -> Draft:
    """Restore the old power of each link whose sites and rate are unchanged, where that is valid.

    A power of 0 in a draft stands for the least power that the link needs.
    """
    if old.tx_power_mw is None:
        return draft
    old_index = pair_places(draft.pairs, old.pairs)
    is_unchanged = (old_index >= 0) & (old.rate_mbps[old_index] == draft.rate_mbps)
    old_mw = np.where(is_unchanged, old.tx_power_mw[old_index], 0.0)
    may_restore = is_unchanged & within_limits(attrs.evolve(draft, tx_power_mw=old_mw), physics)
    old_mw = np.where(may_restore, old_mw, 0.0)
    all_restored = attrs.evolve(draft, tx_power_mw=old_mw)
    loads = borne_loads(physics, all_restored.links(physics.radio), draft.channel)
    if loads.max() < RUNNING_LOAD_LIMIT:
        return all_restored

    # A restored link tolerates more, which can make room for others in the next pass.
    restored = np.zeros(len(old_index), dtype=np.bool_)
    while True:
        waiting = np.flatnonzero(may_restore & ~restored)
        accepted = accepted_upgrades(draft, all_restored, waiting, physics)
        if not accepted.any():
            return draft
        restored |= accepted
        draft = attrs.evolve(draft, tx_power_mw=np.where(restored, old_mw, 0.0))
