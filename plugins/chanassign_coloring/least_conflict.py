"""The coloring `least-conflict`: the fewest conflicting pairs on a fixed number of channels.

On a plain graph, this is the max-K-cut problem. The search is a series of simulated annealing runs,
whose state, objective, moves and acceptance rule are in `least_conflict_kernel`.

- Cooling: a run cools geometrically from `_HOT` to `_COLD`, and then quickly to `_FROZEN`. It then
  raises the penalties until every link has a radio.
- Population: the first runs start at random, and their results form a population. Each later run
  starts at `_WARM` from a uniform crossover of two members, and its result may replace a member.
  After `_PATIENCE` runs with no gain, a new population is started.
"""

import math
from typing import ClassVar, NamedTuple

import attrs
import numpy as np

from chanassign import ColoringProblem, Colors, NoPlanError, parameter
from chanassign.toolkit import IntArray, counted, off_the_clock
from chanassign_coloring.conflict_bound import conflicts_lower_bound
from chanassign_coloring.radio_limits import RadioLimits, site_name

_WORK_PER_PAIR, _MOST_WORK = 25_000, 16_000_000_000  # The budget: for each link², and in all.
_SWEEPS, _SWEEPS_WITH_PENALTIES = 4_000, 16_000  # The sweeps over all links in one run.
_LEAST_STAGES, _MOST_STAGE_WORK = 32, 20_000_000  # A stage is the work at one temperature.
_HOT, _WARM, _COLD = 0.4, 0.3, 0.16  # In units of √(a link's conflicts ÷ its choice of channels).
_FROZEN = 0.1  # In units of one conflict.
_PENALTY_RISE = 0.0014  # The rise in one sweep, as a share of the mean degree of a link.
_PENALTY_DECAY = 0.0003  # The fall in one sweep, as a share of the penalty.
_FREEZING_STAGES, _MOST_REPAIR_STAGES = 6, 200
_POPULATION, _TOURNAMENT_SIZE = 24, 4  # The best two of the members drawn are mixed.
_PATIENCE = 10 * _POPULATION  # Runs with no gain, after which a new population is started.
_BATCH_SIZE = 4  # Runs that do not depend on each other, whatever the number of cores.
_ALIKE = 0.1  # Members that differ in a smaller share of the links replace each other.


class Member(NamedTuple):
    """The best assignment of one run.

    Attributes:
        conflicts: The number of conflicting pairs that share a channel.
        channel: Shape (links,): each link's channel.
        short_site: A site that lacks radios if the run found nothing valid, and otherwise `None`.
    """

    conflicts: int
    channel: IntArray
    short_site: int | None


@attrs.frozen(kw_only=True)
class LeastConflict:
    """A search for the fewest conflicting pairs of links on a fixed number of channels.

    It evolves a population by simulated annealing and crossover, and never gives a site more
    channels than it has radios. It also reports a lower bound on the conflicts, and stops on
    reaching that bound.
    """

    shares_channels: ClassVar[bool] = True

    effort: float = parameter(
        1.0, help="A multiplier on the number of search steps.", above=0, at_most=1e6
    )

    def color(self, problem: ColoringProblem) -> Colors:
        limits, links = RadioLimits.of(problem), len(problem.load)
        if limits.channels == 1:
            pairs = int(problem.conflicts.sum()) // 2
            return Colors(channel=np.zeros(links, dtype=np.int64), conflicts_lower_bound=pairs)
        bound = conflicts_lower_bound(problem.conflicts, limits)
        work = self.effort * min(_WORK_PER_PAIR * links**2, _MOST_WORK)
        best = Search(problem, limits, bound, work).evolve()
        if best.short_site is not None:
            raise NoPlanError(
                "no plan was found in which each dish has a channel of its own and the radios "
                f"suffice. The search failed at site {site_name(problem, best.short_site)}. Use "
                "more channels or radios"
            )
        return Colors(channel=best.channel, conflicts_lower_bound=bound)


class Search:
    """Divides the work budget into annealing runs, and evolves a population from their results."""

    def __init__(
        self, problem: ColoringProblem, limits: RadioLimits, bound: int, work: float
    ) -> None:
        from chanassign_coloring.least_conflict_kernel import work_of_an_offer
        from chanassign_coloring.tabu_kernel import Neighbors

        self.context, self.limits, self.bound = problem.context, limits, bound
        self.neighbors = Neighbors.of(problem.conflicts)
        self.limited = any(limits.ends)

        degree = np.diff(self.neighbors.first)
        choices = [min([limits.channels, *limits.radios[ends]]) for ends in limits.ends]
        self.temperature_unit = max(math.sqrt((degree / choices).mean()), 1.0)
        self.penalty_rise = _PENALTY_RISE * max(float(degree.mean()), 1.0)

        self.sweep_work = (
            2 * len(degree) * (work_of_an_offer(limits.channels) if self.limited else 1)
        )
        sweeps = _SWEEPS_WITH_PENALTIES if self.limited else _SWEEPS
        self.runs = max(1, round(work / (sweeps * self.sweep_work)))
        self.stages = max(_LEAST_STAGES, int(work / self.runs / _MOST_STAGE_WORK))
        self.stage_work = math.ceil(work / self.runs / (self.stages + _FREEZING_STAGES))

    def evolve(self) -> Member:
        """Return the best of all runs."""
        context, idle_runs = self.context, 0
        population: list[Member] = []
        leaders: list[Member] = []  # The best of each population.
        for done in range(0, self.runs, _BATCH_SIZE):
            streams = context.rng.spawn(min(_BATCH_SIZE, self.runs - done))
            for member in context.in_parallel(lambda rng: self.run(population, rng), streams):
                idle_runs += 1
                if not population:
                    leaders.append(member)
                elif member.conflicts < leaders[-1].conflicts:
                    leaders[-1], idle_runs = member, 0
                _admit(population, member, self.limits.channels)
            best = min(leaders, key=_conflicts)
            if best.conflicts <= self.bound or context.should_stop():
                break
            if best.short_site is None:
                context.progress(f"coloring: {counted(best.conflicts, 'conflict')}")
            if idle_runs >= _PATIENCE:
                population.clear()
                idle_runs = 0
        return best

    def run(self, population: list[Member], rng: np.random.Generator) -> Member:
        """Make one annealing run, and then raise the penalties until every link has a radio."""
        from chanassign_coloring import least_conflict_kernel as kernels

        state, channels = kernels.new_state(self.neighbors, self.limits, rng), self.limits.channels
        if len(population) < _POPULATION:
            start, hottest = rng.integers(channels, size=len(state.channel)), _HOT
        else:
            start, hottest = _offspring(population, channels, rng), _WARM
        kernels.start_from(state, start)

        def run_stage(temperature: float, work: int, penalty_rise: float, decay: float) -> None:
            if self.limited:
                kernels.anneal(state, temperature, work, penalty_rise, decay)
            else:
                kernels.anneal_freely(state, temperature, work)

        def done() -> bool:
            return bool(state.counters.fewest <= self.bound) or self.context.should_stop()

        # Cool slowly.
        for temperature in self.temperature_unit * np.geomspace(hottest, _COLD, self.stages):
            if done():
                break
            run_stage(temperature, self.stage_work, self.penalty_rise, _PENALTY_DECAY)

        # Freeze, while the penalties rise ever faster and no longer decay.
        penalty_rise, brief = self.penalty_rise, 8 * self.sweep_work
        for temperature in np.geomspace(self.temperature_unit * _COLD, _FROZEN, _FREEZING_STAGES):
            penalty_rise *= 1.5
            run_stage(temperature, brief if done() else self.stage_work, penalty_rise, 0.0)

        # Repair any links that still lack a radio.
        for _ in range(_MOST_REPAIR_STAGES):
            if not state.counters.excess:
                break
            penalty_rise *= 1.1
            run_stage(_FROZEN, brief, penalty_rise, 0.0)
        found = state.counters.fewest != kernels.NONE_YET
        short_site = None if found else int(state.excess.argmax())
        return Member(int(state.counters.fewest), state.best, short_site)


def _conflicts(member: Member) -> int:
    return member.conflicts


def _offspring(population: list[Member], channels: int, rng: np.random.Generator) -> IntArray:
    """Select two parents by tournament, and return their uniform crossover."""
    drawn = rng.permutation(len(population))[:_TOURNAMENT_SIZE]
    best_two = sorted((population[index] for index in drawn), key=_conflicts)[:2]
    one, other = (member.channel for member in best_two)
    other = _renumbered(other, one, channels)
    return np.where(rng.random(len(one)) < 0.5, one, other)


def _admit(population: list[Member], new: Member, channels: int) -> None:
    """Add a member. In a full population, it replaces a similar or the worst one, if no worse."""
    if len(population) < _POPULATION:
        population.append(new)
        return
    apart = [
        np.mean(_renumbered(old.channel, new.channel, channels) != new.channel)
        for old in population
    ]
    worst = np.argmax([old.conflicts for old in population])
    index = int(np.argmin(apart) if min(apart) < _ALIKE else worst)
    if new.conflicts <= population[index].conflicts:
        population[index] = new


def _renumbered(channel: IntArray, like: IntArray, channels: int) -> IntArray:
    """Return the same assignment, numbered so that it agrees with another on the most links."""
    with off_the_clock():
        from scipy.optimize import linear_sum_assignment

    both = np.bincount(channel * channels + like, minlength=channels**2).reshape(channels, -1)
    return linear_sum_assignment(both, maximize=True)[1][channel].astype(np.int64)
