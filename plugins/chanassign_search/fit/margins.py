"""Spend spare power on fade margin, where every other link keeps its rate and some room."""

import attrs
import numpy as np

from chanassign import Draft, Physics
from chanassign.toolkit import BoolArray, borne_loads, from_db, pair_places, to_db
from chanassign_search.min_channels.upgrades import accepted_upgrades, within_limits
from chanassign_standard.tolerances import RUNNING_LOAD_LIMIT

_STEPS_DB = 1, 2, 3, 4, 5, 5, 10, 10  # Small ones first, so that all links get some.
_ROOM = 0.15  # Of a link's spare budget, for each step. So it keeps over a quarter of that.


def with_more_margin(draft: Draft, physics: Physics, wanted_db: float, among: BoolArray) -> Draft:
    """Raise the power of some links, the weakest first, until their margin is `wanted_db`."""
    radio = physics.radio
    for step_db in _STEPS_DB:
        budget = physics.link_budget(draft.links(radio))
        power_mw, draft = budget.tx_power_mw, attrs.evolve(draft, tx_power_mw=budget.tx_power_mw)
        margin_db = to_db(budget.signal_mw / radio.threshold_mw(draft.rate_mbps)) + budget.margin_db
        louder_mw = power_mw * from_db((wanted_db - margin_db).clip(0, step_db))
        order = np.argsort(margin_db, kind="stable")
        order = order[(among & (margin_db < wanted_db - 1e-6))[order]]
        among = accepted_upgrades(
            draft, attrs.evolve(draft, tx_power_mw=louder_mw), order, physics, _ROOM
        )
        if not among.any():
            break
        draft = attrs.evolve(draft, tx_power_mw=np.where(among, louder_mw, power_mw))
    return draft


def with_old_powers(draft: Draft, old: Draft, physics: Physics) -> Draft:
    """Bring each link that is as it was back to its old power, as far as that is possible."""
    if old.tx_power_mw is None:
        return draft
    place = pair_places(draft.pairs, old.pairs)
    same = (place >= 0) & (old.rate_mbps[place] == draft.rate_mbps)
    as_it_was = attrs.evolve(draft, tx_power_mw=old.tx_power_mw[place] * same)
    same &= within_limits(as_it_was, physics)
    old_mw = old.tx_power_mw[place] * same
    as_it_was = attrs.evolve(draft, tx_power_mw=old_mw)
    if (
        borne_loads(physics, as_it_was.links(physics.radio), draft.channel).max()
        < RUNNING_LOAD_LIMIT
    ):
        return as_it_was
    back = np.zeros(len(place), dtype=np.bool_)
    while (
        more := accepted_upgrades(draft, as_it_was, np.flatnonzero(same & ~back), physics)
    ).any():
        back |= more
        draft = attrs.evolve(draft, tx_power_mw=old_mw * back)
    return draft
