"""Give links a higher rate or power one by one, for as long as the others can bear it."""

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
    """Try some links in turn as they are in `better`, and mark those that can stay so.

    Together they may take the share `room` of what each link has left of its budget. The loads are
    worked out once, between two copies of each link, of which one is on the air.
    """
    count, links = len(draft.pairs), draft.links(physics.radio)
    twice, on_air = np.tile(np.arange(count), 2), np.arange(2 * count) < count
    if not len(order) or not len(order := order[within_limits(better, physics)[order]]):
        return on_air[count:]
    powers = [np.zeros(count) if e.tx_power_mw is None else e.tx_power_mw for e in (draft, better)]
    both = attrs.evolve(
        links[twice],
        rate_mbps=np.append(draft.rate_mbps, better.rate_mbps),
        tx_power_mw=np.concatenate(powers),
    )
    blocks = list(heard(physics.load, both, draft.channel[twice], physics.radio))
    cell = links.cell[twice]

    def total_load(victims: IntArray, sources: IntArray, load: FloatArray) -> FloatArray:
        rows = np.flatnonzero(on_air[victims])
        rows, columns = rows[np.argsort(twice[victims[rows]])], on_air[sources]
        own, other = cell[victims[rows]], cell[sources[columns]]
        apart = np.where(own[:, None] != other, load[np.ix_(rows, columns)], 0.0)
        return np.asarray(cell_loads(apart, own, other).sum(axis=1))

    limits = [room * RUNNING_LOAD_LIMIT + (1 - room) * total_load(*each) for each in blocks]
    for link in order:
        on_air[[link, link + count]] = False, True
        near = (at for at, each in enumerate(blocks) if link in each.sources)
        if any((total_load(*blocks[at]) >= limits[at]).any() for at in near):
            on_air[[link, link + count]] = True, False
    return on_air[count:]


def within_limits(draft: Draft, physics: Physics) -> BoolArray:
    """Mark the links that can run as they are, on their own channels."""
    links, allowed = draft.links(physics.radio), np.zeros(len(draft.pairs), dtype=np.bool_)
    band = {channel.number: [channel] for channel in physics.radio.band}
    for number in np.unique(draft.channel).tolist():
        own = draft.channel == number
        rates, row = np.unique(draft.rate_mbps[own], return_inverse=True)
        over_db = excess_db(physics, links[own], rates, band.get(number, []))
        allowed[own] = over_db[row, np.arange(len(row))] <= 0
    return allowed


def with_old_rates(draft: Draft, old: Draft, physics: Physics) -> Draft:
    """Bring each link of an old draft back to its rate there, as far as that is possible."""
    old_mbps = np.append(physics.radio.capacity_mbps(old.rate_mbps), 0.0)
    return with_faster_links(draft, physics, old_mbps[pair_places(draft.pairs, old.pairs)])


def with_faster_links(
    draft: Draft, physics: Physics, most_mbps: FloatArray | float = np.inf
) -> Draft:
    """Return a valid draft in which no link below `most_mbps` could run one rate faster.

    Each pass offers every link its next rate, the fullest first. One that is refused is asked
    again, since a faster neighbor may have a higher budget.
    """
    radio = physics.radio
    top_mbps = radio.rate(radio.rate_mbps).capacity_mbps
    rates = sorted(
        (e.capacity_mbps, e.rate_mbps) for e in radio.rates if e.capacity_mbps <= top_mbps
    )
    capacity_mbps, rate_mbps = np.array(rates).T
    while True:
        own_mbps = radio.capacity_mbps(draft.rate_mbps)
        following = capacity_mbps.searchsorted(own_mbps, side="right")
        faster = attrs.evolve(draft, rate_mbps=rate_mbps[following.clip(max=len(rates) - 1)])
        slow = (own_mbps < most_mbps) & (following < len(rates))
        order = np.argsort(-draft.flow_mbps / own_mbps, kind="stable")
        if not (raised := accepted_upgrades(draft, faster, order[slow[order]], physics)).any():
            return draft
        draft = attrs.evolve(draft, rate_mbps=np.where(raised, faster.rate_mbps, draft.rate_mbps))
