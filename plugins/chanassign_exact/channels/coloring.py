"""The coloring `exact`: the fewest channels, with a proof."""

import copy
from typing import ClassVar

import attrs
import numpy as np

from chanassign import ColoringProblem, Colors, parameter
from chanassign.toolkit import check_solver
from chanassign_coloring.anneal import Anneal
from chanassign_exact.budget import WORK_PER_SECOND
from chanassign_exact.channels.incumbent import Incumbent
from chanassign_exact.channels.milp import fits_a_milp, solve_as_milp
from chanassign_exact.channels.prover import MOST_LINKS, Prover

_DEFAULT_SOLVER = "HiGHS"
_DEFAULT_TIME_LIMIT_S = 60.0
_LEAST_EFFORT, _SHORT_EFFORT = 0.005, 0.05  # Of `anneal`.

# Many problems are proved in less time than a short run of `anneal` takes, so that is tried first.
_FIRST_ATTEMPT_WORK = WORK_PER_SECOND // 4
_SECONDS_FOR_A_FIRST_ATTEMPT = 3.0

# The MILP is the faster method on at most this many channels, with at least this many links each.
_FEW_CHANNELS, _MANY_LINKS = 6, 20


@attrs.frozen(kw_only=True)
class Exact:
    """Prove the fewest channels by branch and price, or report a lower bound at the time limit.

    It alternates column generation with ever longer runs of `anneal`, up to a full one. With no
    time limit, it stops after 60 s.
    """

    citation: ClassVar[str] = "Mehrotra and Trick, INFORMS Journal on Computing 8(4), 1996"

    solver: str = parameter(
        _DEFAULT_SOLVER,
        help="Any other solver that PuLP finds here is given the assignment MILP instead.",
    )

    def __attrs_post_init__(self) -> None:
        check_solver(self.solver)

    def color(self, problem: ColoringProblem) -> Colors:
        if problem.context.time_limit_s is None:
            limited = attrs.evolve(problem.context, time_limit_s=_DEFAULT_TIME_LIMIT_S)
            problem = attrs.evolve(problem, context=limited)
        annealer = _Annealer(copy.deepcopy(problem.context.rng))
        in_a_hurry = problem.context.seconds_left() < _SECONDS_FOR_A_FIRST_ATTEMPT
        start = Anneal(effort=_SHORT_EFFORT if in_a_hurry else _LEAST_EFFORT).color(problem)
        incumbent = Incumbent(problem, np.asarray(start.channel), start.lower_bound)
        if incumbent.is_optimal or problem.context.should_stop():
            return Colors(channel=incumbent.channel, lower_bound=incumbent.bound)

        prover = Prover(incumbent) if len(problem.load) <= MOST_LINKS else None
        if not in_a_hurry:
            if prover and self.solver == _DEFAULT_SOLVER:
                prover.run(work=_FIRST_ATTEMPT_WORK)
            annealer.improve(incumbent, _SHORT_EFFORT)

        if fits_a_milp(incumbent) and self._prefers_milp(incumbent):
            annealer.improve(incumbent)
            if not incumbent.is_optimal:
                solve_as_milp(incumbent, self.solver)
        elif prover:
            prover.run(rounds=1)
            annealer.improve(incumbent)
            prover.run()
        else:
            annealer.improve(incumbent)
            if not incumbent.is_optimal:
                problem.context.notice(
                    f"The coloring has more than {MOST_LINKS:,} links, which is too many for a "
                    "proof, so it was only annealed."
                )
        return Colors(channel=incumbent.channel, lower_bound=incumbent.bound)

    def _prefers_milp(self, incumbent: Incumbent) -> bool:
        links, channels = len(incumbent.channel), incumbent.channels
        few_large_channels = channels <= _FEW_CHANNELS and links >= _MANY_LINKS * channels
        return few_large_channels or self.solver != _DEFAULT_SOLVER


@attrs.frozen
class _Annealer:
    """Runs `anneal` with the random numbers that it has by itself, so as never to trail it."""

    unused_rng: np.random.Generator

    def improve(self, incumbent: Incumbent, effort: float = 1.0) -> None:
        problem = incumbent.problem
        if not (incumbent.is_optimal or problem.context.should_stop()):
            problem.context.rng.bit_generator.state = self.unused_rng.bit_generator.state
            incumbent.adopt(Anneal(effort=effort).color_down_to(problem, incumbent.bound))
