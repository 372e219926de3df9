"""The scheduling `optimal`: the slots and routes that carry the most."""

import math
from contextlib import suppress

import attrs
import numpy as np

from chanassign import ScheduleProblem, parameter
from chanassign.toolkit import BoolArray, cable_intake_mbps
from chanassign_exact.budget import WORK_PER_SECOND, Budget, OutOfBudgetError
from chanassign_exact.flows.directions import downhill_directions
from chanassign_exact.schedules.program import schedule_program
from chanassign_exact.schedules.timeline import slots_of
from chanassign_standard.first_fit_schedule import Slots, first_fit_schedule, listed_slots

_WORK = 60 * WORK_PER_SECOND
_SEARCH_SHARE = 0.75  # Of a time limit. The rest is for turning the solution into slots.
_OPTIMAL = 1 - 1e-5  # A schedule that carries this share of the bound is reported as optimal.


@attrs.frozen(kw_only=True)
class Optimal:
    """The schedule with the highest throughput, by column generation. It chooses the routes too.

    It starts from a first-fit schedule, and never returns a worse one. If its steps or its time run
    out, or a limit on hops binds, a notice gives the proved gap to the best possible schedule.
    """

    effort: float = parameter(1.0, help="Multiplies the number of steps.", above=0, at_most=1e6)

    def schedule(self, problem: ScheduleProblem) -> Slots:
        demand, limited = problem.utilization / problem.ways.free, problem.ways.network.max_hops
        shares, sets = first_fit_schedule(problem.load, demand, np.argsort(-demand, kind="stable"))
        best, bound_mbps = self._generated(problem, sets, 0.5 if limited else 1.0)
        carried_mbps = problem.throughput_mbps(best) if best else 0.0
        if carried_mbps >= bound_mbps * _OPTIMAL:
            return best

        others = [listed_slots(shares, sets)]
        if limited:
            downhill = downhill_directions(problem.ways.pairs, problem.draft)
            others.append(self._generated(problem, sets, 1.0, downhill)[0])
        for slots in filter(None, others):
            if (mbps := problem.throughput_mbps(slots)) > carried_mbps:
                best, carried_mbps = slots, mbps
        if carried_mbps < bound_mbps * _OPTIMAL:
            problem.context.notice(_about_the_gap(carried_mbps, bound_mbps, problem))
        return best

    def _generated(
        self,
        problem: ScheduleProblem,
        sets: BoolArray,
        time_share: float,
        directions: BoolArray | None = None,
    ) -> tuple[Slots, float]:
        """Return the best slots that column generation finds, if any, and the bound in Mbit/s."""
        context, flows, bound_mbps = problem.context, None, _interference_free_mbps(problem)
        if context.should_stop():
            return [], bound_mbps
        if context.time_limit_s is not None:
            limit_s = _SEARCH_SHARE * time_share * context.seconds_left()
            context = attrs.evolve(context, time_limit_s=limit_s)
        budget = Budget(context, self.effort * _WORK)
        program, generation = schedule_program(problem.ways, problem.airtime, problem.load, budget)
        if directions is not None:
            program.allow(directions)
        with suppress(OutOfBudgetError):
            generation.add(sets)
            for solved, proved_mbps in generation.rounds(bound_mbps):
                flows, bound_mbps = solved, proved_mbps
                context.progress(f"scheduling: {flows.throughput_mbps:.4g} Mbit/s")
            if flows is not None:
                flows = program.simplified(flows.throughput_mbps)
        if flows is None or not flows.flow_mbps.any():
            return [], bound_mbps
        return slots_of(flows, program.domain), bound_mbps


def _interference_free_mbps(problem: ScheduleProblem) -> float:
    """Return what the gateways could take in, with one link on each channel at any time."""
    ways, channel = problem.ways, problem.draft.channel
    network, intake_mbps = ways.network, list[float]()
    for gateway in np.flatnonzero(network.is_gateway):
        own = (ways.pairs == gateway).any(axis=1)
        on_channel = (own & (channel == number) for number in np.unique(channel[own]))
        intake_mbps += [float(problem.capacity_mbps[links].max()) for links in on_channel]
    return math.fsum(intake_mbps) + cable_intake_mbps(network)


def _about_the_gap(carried_mbps: float, bound_mbps: float, problem: ScheduleProblem) -> str:
    ignoring = ", even with no limit on hops" if problem.ways.network.max_hops else ""
    return (
        f"The schedule is not proved optimal: its gap is {1 - carried_mbps / bound_mbps:.2%}. No "
        f"schedule of these links and channels carries more than {bound_mbps:.2f} Mbit/s{ignoring}."
    )
