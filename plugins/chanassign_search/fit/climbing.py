"""Raise the fair rate of a valid draft toward the rate that the routing reached.

Each try asks for one fair rate. A failed try proves nothing, because a longer one might succeed. So
the climb first bisects with brief tries, and then takes small steps with longer ones.
"""

from collections.abc import Callable

import attrs

from chanassign import Context, Draft
from chanassign_search.constraints.rules import Rules
from chanassign_search.constraints.search_space import fair_rate_mbps
from chanassign_search.fit.attempts import Attempt

BRIEF_SHARE = 0.02
"""The share of `fit`'s work that a brief try gets."""

USUAL_SHARE = 0.15
"""The share of `fit`'s work that a usual try gets."""

LONG_SHARE = 0.5
"""The share of `fit`'s work that a long try gets."""

# These are shares of the fair rate.
_STEP = 0.03  # The precision of the bisection, and the first step after it.
_SMALLEST_STEP = _STEP / 16
_NEAR_GOAL = 0.1  # A draft this close to the goal earns one long try at the goal itself.
_ROUNDING = 1e-9

_MAX_STEPS = 7


@attrs.define(kw_only=True, eq=False)
class Climb:
    """One climb, with the drafts that it has found so far.

    Attributes:
        rules: The rules, which also score the drafts.
        context: The source of stop requests, and the receiver of progress.
        try_rate: Makes one try from a draft, at a fair rate in Mbit/s, with a share of the work.
        finished: Gives a valid draft its best flows.
        best: The best valid draft.
        failed: Where the last failed try ended. The next try starts there, except in a replan.
    """

    rules: Rules
    context: Context
    try_rate: Callable[[Draft, float, float], Attempt]
    finished: Callable[[Draft], Draft]
    best: Draft
    failed: Draft
    _spent_share: float = attrs.field(default=0.0, init=False)

    def toward(self, goal_mbps: float) -> Draft:
        """Return the best valid draft that is found on the way to a fair rate."""
        if self._is_below(goal_mbps) and not self.rules.installed:
            self._improves(goal_mbps, BRIEF_SHARE)
        self._bisect(goal_mbps)
        self._take_steps(goal_mbps)
        if self._is_below(goal_mbps) and not self._is_below(goal_mbps, by=_NEAR_GOAL):
            self._improves(goal_mbps, LONG_SHARE)
        return self.best

    def _bisect(self, high_mbps: float) -> None:
        while self._is_below(high_mbps, by=_STEP):
            middle_mbps = (fair_rate_mbps(self.best) + high_mbps) / 2
            if not self._improves(middle_mbps, BRIEF_SHARE):
                high_mbps = middle_mbps

    def _take_steps(self, goal_mbps: float) -> None:
        """Ask for a little more each time. Success doubles the step, and failure quarters it."""
        step = _STEP
        for _ in range(_MAX_STEPS):
            if step < _SMALLEST_STEP or not self._is_below(goal_mbps):
                break
            wanted_mbps = min(fair_rate_mbps(self.best) * (1 + step), goal_mbps)
            share = USUAL_SHARE if step >= _STEP else BRIEF_SHARE
            step *= 2 if self._improves(wanted_mbps, share) else 0.25

    def _is_below(self, fair_mbps: float, by: float = _ROUNDING) -> bool:
        """Say whether the best draft is below a fair rate by some share, and time is left."""
        return fair_rate_mbps(self.best) < fair_mbps * (1 - by) and not self.context.should_stop()

    def _improves(self, wanted_mbps: float, share: float) -> bool:
        """Make one try with a share of the work, and say whether it gave a better draft."""
        spent = self._spent_share
        report_progress(self.context, self.best, spent / (spent + USUAL_SHARE + share))
        self._spent_share += share
        start = self.best if self.rules.installed else self.failed
        tried = self.try_rate(start, wanted_mbps, share)
        found = self.finished(tried.draft) if tried.fits else self.best
        if self.rules.score(found) <= self.rules.score(self.best):
            self.failed = tried.draft
            return False
        self.best = found
        return True


def report_progress(context: Context, best: Draft, share_done: float) -> None:
    """Show the throughput of the best draft so far."""
    context.progress(f"fit: {best.throughput_mbps:.4g} Mbit/s so far", share_done)
