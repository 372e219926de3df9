"""The coloring `exact`: the fewest channels, with a proof."""

import copy
from typing import ClassVar

import attrs
import numpy as np

from chanassign import ColoringProblem, Colors, parameter
from chanassign.toolkit import check_solver
from chanassign_coloring.anneal import Anneal
from chanassign_exact.channels.incumbent import Incumbent
from chanassign_exact.channels.milp import fits_a_milp, solve_as_milp
from chanassign_exact.channels.prover import MOST_LINKS, Prover

_DEFAULT_SOLVER = "HiGHS"
_DEFAULT_TIME_LIMIT_S = 60.0
_STARTING_EFFORT = 0.05  # Of `anneal`.

# The MILP is the faster method on at most this many channels, with at least this many links each.
_FEW_CHANNELS, _MANY_LINKS = 6, 20


@attrs.frozen(kw_only=True)
class Exact:
    """Prove the fewest channels by branch and price, or report a lower bound at the time limit.

    It starts from a short run of `anneal`. If a first round of column generation leaves a gap,
    `anneal` runs in full before the search goes on. With no time limit, it stops after 60 s.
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
        unused_rng = copy.deepcopy(problem.context.rng)
        start = Anneal(effort=_STARTING_EFFORT).color(problem)
        incumbent = Incumbent(problem, np.asarray(start.channel), start.lower_bound)

        if incumbent.is_optimal or problem.context.should_stop():
            pass
        elif fits_a_milp(incumbent) and self._prefers_milp(incumbent):
            _anneal_in_full(incumbent, unused_rng)
            if not incumbent.is_optimal:
                solve_as_milp(incumbent, self.solver)
        elif len(problem.load) <= MOST_LINKS:
            prover = Prover(incumbent)
            prover.run(rounds=1)
            _anneal_in_full(incumbent, unused_rng)
            prover.run()
        else:
            problem.context.notice(
                f"The coloring has more than {MOST_LINKS:,} links, which is too many for a proof, "
                "so it was only annealed."
            )
            _anneal_in_full(incumbent, unused_rng)
        return Colors(channel=incumbent.channel, lower_bound=incumbent.bound)

    def _prefers_milp(self, incumbent: Incumbent) -> bool:
        links, channels = len(incumbent.channel), incumbent.channels
        few_large_channels = channels <= _FEW_CHANNELS and links >= _MANY_LINKS * channels
        return few_large_channels or self.solver != _DEFAULT_SOLVER


def _anneal_in_full(incumbent: Incumbent, unused_rng: np.random.Generator) -> None:
    """Run `anneal` with the random numbers that it has by itself, so as never to trail it."""
    problem = incumbent.problem
    if not (incumbent.is_optimal or problem.context.should_stop()):
        problem.context.rng.bit_generator.state = unused_rng.bit_generator.state
        incumbent.adopt(Anneal().color_down_to(problem, incumbent.bound))
