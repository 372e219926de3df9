"""Fill the tables of `loads` from the plugins. Nothing here assumes how those work.

In a real band, the tables hold the worst that any of its channels could give.
"""

from typing import NamedTuple, Self

import attrs
import numpy as np

from chanassign import LinkBudget, LinkSet, Physics, Ways
from chanassign.toolkit import FloatArray, IntArray, from_db
from chanassign_search.constraints.search_space import SearchSpace
from chanassign_search.min_channels.array_tables import new_arrays
from chanassign_search.min_channels.cells import fold_loads
from chanassign_search.min_channels.loads import Beams, Leakage, Loads, Singles, calibrate
from chanassign_search.min_channels.rotations import LEAST_GAIN, fill_beams, offer_turns
from chanassign_standard.kernels.records import Records, new_records

_BLOCK = 1500  # Links on each side of one question to the physics.
_LEAST_BUDGET_MW = 1e-30  # Stands for none.
_NO_COUPLING_DB = 300.0


class _Worst(NamedTuple):
    """The most power over what a link needs, and its least budget, anywhere in a band."""

    surplus: FloatArray
    budget_mw: FloatArray

    @classmethod
    def of(cls, budget: LinkBudget, needs: FloatArray) -> Self:
        """`needs` has the factors by which each link's needed power can fall and rise."""
        ends = [attrs.evolve(budget, path_gain=budget.path_gain / each) for each in needs]
        surplus = [_surplus(each) for each in ends]
        most, least = np.max(surplus, axis=0), np.min(surplus, axis=0)
        if step_db := budget.radio.tx_power_step_db:  # Across a step, it takes every value.
            stepped = ends[0].tx_power_mw != ends[-1].tx_power_mw
            most, least = np.maximum(most, stepped * from_db(step_db)), np.where(stepped, 1, least)
        signal_mw = budget.least_signal_mw * least
        budget_mw = budget.radio.budget_mw(budget.rate_mbps, signal_mw, budget.noise_mw)
        return cls(most, budget_mw.clip(_LEAST_BUDGET_MW))


def at_worst(budget: LinkBudget, needs: FloatArray) -> dict[str, FloatArray]:
    """Return each link's highest `power` and `sensitivity` in a band, given its `Band.needs`."""
    worst = _Worst.of(budget, needs)
    power_mw = (budget.needed_mw * worst.surplus).clip(max=1e200)
    return {"power": power_mw, "sensitivity": 1 / worst.budget_mw}


def new_loads(
    space: SearchSpace, ways: Ways, rate_index: IntArray, rng: np.random.Generator
) -> tuple[Loads, FloatArray]:
    """Return the tables, and shape (sites, turns): the bearing that each turn stands for."""
    network, pairs = ways.network, ways.pairs
    physics = attrs.evolve(space.physics, network=network)
    links = space.links(ways, space.rate_mbps[rate_index])
    budget = physics.link_budget(links)
    if (drowned := budget.budget_mw <= 0).any():  # Infinite loads would say nothing of other rates.
        rate_index = np.where(
            drowned, budget.at_rates(space.rate_mbps).budget_mw.argmax(axis=0), rate_index
        )
        links = attrs.evolve(links, rate_mbps=space.rate_mbps[rate_index])

    bearing_deg, offered = offer_turns(space, network, links, rng)
    arrays = new_arrays(space, physics, links, bearing_deg, offered) if space.steering else None
    tabled = np.ones_like(offered) if space.steering else offered  # The turns in `factors`.
    partner_gain, beams = np.repeat(budget.gain[:, :, None], tabled.max(), axis=2), None
    if tabled.max() > 1:
        first = (offered[pairs].cumsum() - offered[pairs].ravel()).reshape(-1, 2)
        reach = np.empty((offered[pairs].sum(), len(network.nodes)), dtype=np.float32)
        fill_beams(reach, partner_gain, first, physics, links, bearing_deg, offered)
        beams = Beams(first, reach, first.copy())
    band = WorstCaseBand(physics, links, space.thorough)
    first_mounting, factors = _factors(space, band, partner_gain, tabled[pairs], rate_index)
    loads = Loads(
        sites=np.array(pairs, order="C"),
        base=band.loads(),
        offered=offered,
        first_mounting=first_mounting,
        factors=factors,
        beams=beams,
        arrays=arrays,
        leakage=band.leakage() or Leakage(*np.zeros((2, 0, 0, 2), dtype=np.float32)),
        turn=np.zeros(len(network.nodes), dtype=np.int64),
        power=np.ones(len(pairs)),
        sensitivity=np.ones(len(pairs)),
    )
    for base in (loads.base, loads.leakage.base) if beams or arrays else ():
        calibrate(loads, base, rate_index)
    return _sealed(loads), bearing_deg


def _sealed(loads: Loads) -> Loads:
    """Make the large tables read-only, so that replicas share them."""
    reach = [] if loads.beams is None else [loads.beams.reach]
    gains = (
        [] if (arrays := loads.arrays) is None else [arrays.phase, arrays.path_gain, arrays.fixed]
    )
    for table in (loads.base, loads.factors, *reach, *gains, *loads.leakage):
        table.flags.writeable = False
    return loads


class WorstCaseBand:
    """Some links at both ends of the band, or if `thorough`, on every channel of it."""

    def __init__(self, physics: Physics, links: LinkSet, thorough: bool) -> None:
        radio, self._physics, self._links = physics.radio, physics, links
        every_mhz = sorted(each.frequency_mhz for each in radio.band) or [radio.frequency_mhz]
        self._tuned = [
            attrs.evolve(links, frequency_mhz=np.full(len(links), frequency_mhz))
            for frequency_mhz in (every_mhz if thorough else sorted({every_mhz[0], every_mhz[-1]}))
        ]
        self.budget = physics.link_budget(links)
        self._budgets = (
            [physics.link_budget(each) for each in self._tuned] if radio.band else [self.budget]
        )
        with np.errstate(invalid="ignore"):
            needs = np.nan_to_num(
                [each.needed_mw / self.budget.needed_mw for each in self._budgets], nan=1
            )
        self.needs = np.array([needs.min(axis=0), needs.max(axis=0)][: len(needs)]).clip(
            1e-30, 1e30
        )
        self._worst = _Worst.of(self.budget, self.needs)

    def loads(self, physics: Physics | None = None, *, isolated: bool = False) -> Singles:
        """Shape (links, links, 2): what each takes and gives, with cells folded into leaders.

        With both side by side, a move reads one row of a large table, and no column.
        """
        physics, count = physics or self._physics, len(self._links)
        table = np.zeros((count, count, 2), dtype=np.float32)
        blocks = _neighborhoods(self._links)
        for tuned, budget in zip(self._tuned, self._budgets, strict=True):
            tighter = budget.budget_mw.clip(_LEAST_BUDGET_MW) / self._worst.budget_mw
            louder = self._worst.surplus / _surplus(budget)
            parts = [(rows, tuned[rows]) for rows in blocks]
            # A block's reverse comes next, since the physics then has its gains at hand.
            for top, left in sorted(np.ndindex(len(parts), len(parts)), key=sorted):
                (rows, victims), (columns, sources) = parts[top], parts[left]
                with np.errstate(over="ignore", invalid="ignore"):
                    load = physics.load(victims, sources, isolated=isolated)
                    if len(self._tuned) > 1:
                        load = load * tighter[rows, None] * louder[columns]
                        load = np.fmax(load, table[rows[:, None], columns, 0])
                    table[rows[:, None], columns, 0] = load
        table[..., 0] = fold_loads(table[..., 0], self._links.cell)
        for top in range(0, count, _BLOCK):
            table[top : top + _BLOCK, :, 1] = table[:, top : top + _BLOCK, 0].T
        return table

    def leakage(self) -> Leakage | None:
        """Return the tables for links on different channels, if those leak."""
        radio, nodes = self._physics.radio, self._links.nodes
        if not radio.leaks:
            return None
        apart = attrs.evolve(
            self._physics, radio=attrs.evolve(radio, site_isolation_db=_NO_COUPLING_DB)
        )
        sharing = (nodes[:, None, :, None] == nodes[None, :, None, :]).any(axis=(2, 3))
        power_mw = np.max([each.tx_power_mw for each in self._budgets], axis=0).clip(max=1e20)
        at_site = (
            sharing * from_db(-radio.site_isolation_db) * power_mw / self._worst.budget_mw[:, None]
        )
        at_site = at_site.clip(max=1e30).astype(np.float32)
        at_site = fold_loads(at_site, self._links.cell)
        return Leakage(self.loads(apart, isolated=True), np.dstack([at_site, at_site.T]).copy())


def _neighborhoods(links: LinkSet) -> list[IntArray]:
    """Divide links into strips. Gains are asked for by site, and a strip's links share sites."""
    west_to_east = np.argsort(links.position_m[:, :, 0].sum(axis=1), kind="stable")
    return [np.sort(rows) for rows in np.array_split(west_to_east, -(-len(links) // _BLOCK))]


def _surplus(budget: LinkBudget) -> FloatArray:
    return np.asarray(budget.signal_mw / budget.least_signal_mw)


def _factors(
    space: SearchSpace,
    band: WorstCaseBand,
    partner_gain: FloatArray,
    turns: IntArray,
    rate_index: IntArray,
) -> tuple[IntArray, Records]:
    """Return each link's first mounting, and the factors, which are 1 there at its own level."""
    count, budget = turns.prod(axis=1), band.budget
    first, link = count.cumsum() - count, np.arange(len(count)).repeat(count)
    turn = np.column_stack(np.divmod(np.arange(len(link)) - first[link], turns[link, 1]))
    mounted = attrs.evolve(
        budget,
        gain=partner_gain[link[:, None], [0, 1], turn].clip(LEAST_GAIN),
        path_gain=budget.path_gain[link],
        decided_mw=budget.decided_mw[link],
        sector_gain=0.0,
        noise_mw=0.0,
    ).at_rates(space.rate_mbps)
    factors = new_records(
        (len(link), len(space.rate_mbps)), "power", "sensitivity", dtype=np.float32
    )
    for name, values in at_worst(mounted, band.needs[:, link]).items():
        factors[name] = (values / values[rate_index, first][link]).T
    return first, factors
