"""One dive from the linear program down to a plan, and the evaluation of a plan."""

from itertools import islice
from typing import Self

import attrs
import numpy as np

from chanassign import Draft
from chanassign.toolkit import SAME_THROUGHPUT, BoolArray, FloatArray, served_sources
from chanassign_exact.budget import Budget
from chanassign_exact.flows.directions import downhill_directions
from chanassign_exact.flows.generation import Generation
from chanassign_exact.flows.program import FlowProgram, Flows, Limits
from chanassign_exact.schedules.program import schedule_program
from chanassign_exact.throughput.limits import radio_limits
from chanassign_search.scheduled.assignments import Assignments

# Tuned on generated networks with seeds from 1000. The benchmarks use seeds below that.
_AIRTIME_COST = 1e-3  # Keeps flows off detours, which would tie up radios for nothing.
_ROUNDS_PER_STEP, _ROUNDS_TO_EVALUATE = 4, 40
_PRICING_WORK = 300_000
_BATCH_RATIO = 0.6  # A step fixes the links with at least this share of the busiest one's flow.


@attrs.frozen(eq=False)
class Evaluated:
    """Some assignments that can be built together, with the flows of their best schedule."""

    built: Assignments
    flow_mbps: FloatArray
    throughput_mbps: float
    sets: int

    @classmethod
    def of(cls, built: Assignments, start: Draft, budget: Budget) -> Self:
        """Schedule the links, and leave out the idle ones that need not stay.

        Under a limit on hops, flows may run only in directions that the flows of `start` allow.
        """
        program, generation = _program(built, budget)
        program.allow(_directions(built, start))
        flows = _solved(generation, _ROUNDS_TO_EVALUATE)
        flows = program.simplified(flows.throughput_mbps)
        stays = (flows.flow_mbps != 0) | built.choices.locked[built.way]
        return cls(built[stays], flows.flow_mbps[stays], flows.throughput_mbps, len(flows.sets))

    def carries(self, throughput_mbps: float) -> bool:
        """Say whether it has this much throughput, but for rounding."""
        return self.throughput_mbps >= throughput_mbps * (1 - SAME_THROUGHPUT)

    def beats(self, other: "Evaluated") -> bool:
        """Say whether it carries more, or as much with fewer links, or else with fewer slots."""
        if self.carries(other.throughput_mbps) and other.carries(self.throughput_mbps):
            return (len(self.built), self.sets) < (len(other.built), other.sets)
        return self.throughput_mbps > other.throughput_mbps


def dive(table: Assignments, fixed: BoolArray, start: Draft, budget: Budget) -> Assignments | None:
    """Choose among the rows of a table, keeping the `fixed` ones.

    Return rows that can be built together, or `None` if the dive fails to serve every site, or to
    build every link that must stay.
    """
    ways = table.choices.ways[table.way]
    rows, pair = np.arange(len(table)), np.unique(table.pair_number, return_inverse=True)[1]
    limits = [radio_limits(ways, 1.0), Limits(pair, rows, 1.0, np.ones(pair.max() + 1))]
    program, generation = _program(table, budget, limits)
    program.maximize(_AIRTIME_COST)
    directions, fixed = _directions(table, start), fixed.copy()
    while True:
        allowed = fixed | table.addable_to(table[fixed])
        program.allow(
            directions
            & np.pad(allowed, (0, len(directions) - len(table)), constant_values=True)[:, None]
        )
        generation.priority = 1.0 * allowed + fixed
        flow_mbps = np.abs(_solved(generation, _ROUNDS_PER_STEP).flow_mbps)
        if not _fix_busiest(table, fixed, flow_mbps):
            break

    for row in rows[table.choices.locked[table.way]]:
        fixed[row] |= table[[row]].addable_to(table[fixed])[0]
    built, network = table[fixed], ways.network
    serves_all = served_sources(network, built.pairs) == served_sources(network, start.pairs)
    locked_pairs = table.pair_number[table.choices.locked[table.way]]
    return built if serves_all.all() and np.isin(locked_pairs, built.pair_number).all() else None


def _fix_busiest(table: Assignments, fixed: BoolArray, flow_mbps: FloatArray) -> bool:
    """Fix the busiest pairs, each on the channel where it carries most. Say if there were any."""
    open_rows = np.flatnonzero((flow_mbps > 0) & ~fixed)
    if not len(open_rows):
        return False
    pair_mbps = np.bincount(table.pair_number, flow_mbps)[table.pair_number[open_rows]]
    busiest_first = np.lexsort((-flow_mbps[open_rows], -pair_mbps))
    in_batch = pair_mbps[busiest_first] >= _BATCH_RATIO * pair_mbps.max()
    for row in open_rows[busiest_first[in_batch]]:
        fixed[row] = table[[row]].addable_to(table[fixed])[0]
    return True


def _program(
    table: Assignments, budget: Budget, limits: list[Limits] | None = None
) -> tuple[FlowProgram, Generation]:
    ways, load = table.ways_and_loads()
    airtime = table.choices.rules.physics.radio.airtime
    program, generation = schedule_program(ways, airtime, load, budget, limits or ())
    generation.add(np.eye(len(table), dtype=np.bool_))
    return program, generation


def _directions(table: Assignments, start: Draft) -> BoolArray:
    if start.network.max_hops is None:
        return np.ones((len(table) + len(start.network.cables), 2), dtype=np.bool_)
    return downhill_directions(table.pairs, start)


def _solved(generation: Generation, rounds: int) -> Flows:
    *_, (flows, _) = islice(generation.rounds(pricing_work=_PRICING_WORK), rounds)
    return flows
