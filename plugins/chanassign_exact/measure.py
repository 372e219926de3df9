"""The measure `bounds`: how far a plan is from the best possible, whichever method made it."""

import attrs
import numpy as np

from chanassign import ColoringProblem, MeasureProblem, parameter
from chanassign.toolkit import BOUND_TOLERANCE, FloatArray, cell_loads, joined_sites
from chanassign_exact.band import distinct_channels, tuned_to
from chanassign_exact.budget import WORK_PER_SECOND
from chanassign_exact.channels.incumbent import Incumbent
from chanassign_exact.channels.prover import MOST_LINKS, Prover
from chanassign_exact.throughput.bound import throughput_bound
from chanassign_exact.throughput.setups import Setups

_WORK = 15 * WORK_PER_SECOND  # For each of the two bounds.


@attrs.frozen(kw_only=True)
class Bounds:
    """Proved bounds on a plan's channels and on its throughput, and its gap to each.

    `channels_bound`: no valid coloring of the plan's links has fewer channels, at their rates,
    powers, bearings and antenna settings. `channels_gap` is the plan's channels less that. Neither
    applies to a plan whose links take turns.

    `throughput_bound_mbps`: no plan on K channels that serves the same sites over the same
    candidates carries more, under any schedule, at these bearings, and with each link at its best
    rate and least power or as the plan has it. `throughput_gap_percent` is how far the plan falls
    short of that. Neither applies without a limit on the channels.
    """

    effort: float = parameter(1.0, help="Multiplies the number of steps.", above=0, at_most=1e6)
    rates: bool = parameter(
        False, help="Let the throughput bound slow links, as it does anyway if the plan slows any."
    )

    def measure(self, problem: MeasureProblem) -> dict[str, float | None]:
        summary = problem.plan.summary
        channels, mbps = self._channels_bound(problem), self._throughput_bound_mbps(problem)
        gap_percent = None if mbps is None else 100 * (1 - summary.throughput_mbps / mbps)
        return {
            "channels_bound": channels,
            "channels_gap": None if channels is None else summary.channels - channels,
            "throughput_bound_mbps": mbps,
            "throughput_gap_percent": gap_percent,
        }

    def _channels_bound(self, problem: MeasureProblem) -> int | None:
        plan, cell = problem.plan, problem.links.cell
        if plan.shares_channels:
            return None
        if cell.max() >= MOST_LINKS:
            problem.context.notice(
                f"The plan has more than {MOST_LINKS:,} links, so channels_bound only repeats the "
                "bound in its summary, which may be far too low."
            )
            return plan.summary.channels_lower_bound

        coloring = ColoringProblem(load=_least_cell_loads(problem), context=problem.context)
        incumbent = Incumbent(coloring, np.arange(len(coloring.load)), len(coloring.clique))
        first_links = np.unique(cell, return_index=True)[1]
        incumbent.offer([plan.links[link].channel for link in first_links])
        if not incumbent.is_optimal:
            Prover(incumbent).run(work=self.effort * _WORK)
        if not incumbent.is_optimal:
            problem.context.notice(
                "The search for channels_bound ran out of steps. The bound holds, but may be too "
                "low: use bounds:effort= to search for longer."
            )
        return incumbent.bound

    def _throughput_bound_mbps(self, problem: MeasureProblem) -> float | None:
        plan, network, context = problem.plan, problem.plan.network, problem.context
        if (channels := plan.radio.usable_channels) is None:
            return None
        if plan.candidates is None:
            context.notice(
                "There is no throughput_bound_mbps, because the plan does not list its candidate "
                "links. Either it has too many, or its file has a format version below 4."
            )
            return None

        candidates = np.array([[network.index[end] for end in ends] for ends in plan.candidates])
        setups = Setups.around(problem.links, candidates, problem.physics, self.rates)
        demand = network.demand_weights * joined_sites(network, problem.links.nodes)
        bound = throughput_bound(setups, demand, channels, context, self.effort * _WORK)
        if setups.has_own_decisions:
            context.notice(
                "Some links have a power or antenna settings that a refiner chose. "
                "throughput_bound_mbps does not cover other such choices."
            )
        carried_mbps = plan.summary.throughput_mbps
        if abs(bound.mbps - carried_mbps) <= BOUND_TOLERANCE * carried_mbps:
            return carried_mbps
        if not bound.converged:
            context.notice(
                "The search for throughput_bound_mbps ran out of steps, or had too many candidate "
                "links. The bound holds, but may be too high."
            )
        return bound.mbps if np.isfinite(bound.mbps) else None


def _least_cell_loads(problem: MeasureProblem) -> FloatArray:
    """Return the load matrix of the plan's cells, with each entry at its least over the band."""
    physics, cell = problem.physics, problem.links.cell
    least = np.full((cell.max() + 1,) * 2, np.inf)
    for channel in distinct_channels(physics):
        load = physics.load(tuned_to(channel, problem.links, physics))
        least = np.minimum(least, cell_loads(load, cell))
    return least
