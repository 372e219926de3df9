"""Give links a higher rate or power one by one, for as long as the draft stays valid."""

import attrs
import numpy as np

from chanassign import Draft, Physics
from chanassign.toolkit import (
    BoolArray,
    FloatArray,
    IntArray,
    cell_loads,
    excess_db,
    heard,
    pair_places,
)
from chanassign_standard.tolerances import RUNNING_LOAD_LIMIT


def accepted_upgrades(
    draft: Draft, better: Draft, order: IntArray, physics: Physics, room: float = 1.0
) -> BoolArray:
    """Try to upgrade links one after another, and keep each upgrade that overloads no link.

    Args:
        draft: A valid draft.
        better: The same links and channels, with the upgraded rates and powers.
        order: The links to try, in that order.
        physics: The plugins and the radio.
        room: The share of each link's spare budget that all upgrades together may use.

    Returns:
        Shape (links,): whether each link's upgrade was kept.
    """
    count = len(draft.pairs)
    if len(order):
        order = order[within_limits(better, physics)[order]]
    if not len(order):
        return np.zeros(count, dtype=np.bool_)

    # The loads are computed once, between two versions of every link: first all the old ones, and
    # then all the upgraded ones. Exactly one version of each link is active at a time.
    links = draft.links(physics.radio)
    link_of = np.tile(np.arange(count), 2)
    is_active = np.arange(2 * count) < count
    versions = attrs.evolve(
        links[link_of],
        rate_mbps=np.append(draft.rate_mbps, better.rate_mbps),
        tx_power_mw=np.append(_decided_power_mw(draft), _decided_power_mw(better)),
    )
    blocks = list(heard(physics.load, versions, draft.channel[link_of], physics.radio))
    cell = links.cell[link_of]

    def total_load(victims: IntArray, interferers: IntArray, load: FloatArray) -> FloatArray:
        """Return the summed load on each cell of one channel, from the active versions."""
        rows = np.flatnonzero(is_active[victims])
        rows = rows[np.argsort(link_of[victims[rows]])]
        columns = is_active[interferers]
        victim_cell, interferer_cell = cell[victims[rows]], cell[interferers[columns]]
        in_other_cell = victim_cell[:, None] != interferer_cell
        between_cells = np.where(in_other_cell, load[np.ix_(rows, columns)], 0.0)
        return np.asarray(cell_loads(between_cells, victim_cell, interferer_cell).sum(axis=1))

    limits = [room * RUNNING_LOAD_LIMIT + (1 - room) * total_load(*block) for block in blocks]
    for link in order:
        old_and_new = [link, link + count]
        is_active[old_and_new] = False, True
        overloads = (
            (total_load(*block) >= limit).any()
            for block, limit in zip(blocks, limits, strict=True)
            if link in block.sources
        )
        if any(overloads):
            is_active[old_and_new] = True, False
    return is_active[count:]


def within_limits(draft: Draft, physics: Physics) -> BoolArray:
    """Return whether each link keeps to the power limits, at its rate and on its channel."""
    links = draft.links(physics.radio)
    band = {channel.number: [channel] for channel in physics.radio.band}
    allowed = np.zeros(len(draft.pairs), dtype=np.bool_)
    for number in np.unique(draft.channel).tolist():
        on_channel = draft.channel == number
        rates_mbps, rate_row = np.unique(draft.rate_mbps[on_channel], return_inverse=True)
        over_db = excess_db(physics, links[on_channel], rates_mbps, band.get(number, []))
        allowed[on_channel] = over_db[rate_row, np.arange(len(rate_row))] <= 0
    return allowed


def with_old_rates(draft: Draft, old: Draft, physics: Physics) -> Draft:
    """Raise each link that an old draft also has toward its rate there, as far as possible."""
    # A link that the old draft lacks has the row −1, and so gets the appended 0.
    old_capacity_mbps = np.append(physics.radio.capacity_mbps(old.rate_mbps), 0.0)
    return with_faster_links(draft, physics, old_capacity_mbps[pair_places(draft.pairs, old.pairs)])


def with_faster_links(
    draft: Draft, physics: Physics, target_mbps: FloatArray | float = np.inf
) -> Draft:
    """Return a valid draft in which no link with less than `target_mbps` of capacity can be faster.

    Each pass offers every link its next rate, the most utilized link first. A link that fails is
    tried again in the next pass, since a neighbor that became faster may have a higher budget.
    """
    radio = physics.radio
    top_capacity_mbps = radio.rate(radio.rate_mbps).capacity_mbps
    rates = sorted(
        (rate.capacity_mbps, rate.rate_mbps)
        for rate in radio.rates
        if rate.capacity_mbps <= top_capacity_mbps
    )
    capacities_mbps, rates_mbps = np.array(rates).T
    while True:
        capacity_mbps = radio.capacity_mbps(draft.rate_mbps)
        next_rate = capacities_mbps.searchsorted(capacity_mbps, side="right")
        faster = attrs.evolve(draft, rate_mbps=rates_mbps[next_rate.clip(max=len(rates) - 1)])
        may_rise = (capacity_mbps < target_mbps) & (next_rate < len(rates))
        order = np.argsort(-draft.flow_mbps / capacity_mbps, kind="stable")
        raised = accepted_upgrades(draft, faster, order[may_rise[order]], physics)
        if not raised.any():
            return draft
        draft = attrs.evolve(draft, rate_mbps=np.where(raised, faster.rate_mbps, draft.rate_mbps))


def _decided_power_mw(draft: Draft) -> FloatArray:
    """Return the powers that a draft sets, with 0 for a link that uses the least it needs."""
    return np.zeros(len(draft.pairs)) if draft.tx_power_mw is None else draft.tx_power_mw
