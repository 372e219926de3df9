"""The tabu search of Subramanian, Gupta, Das and Cao.

- State: a channel for every link, regardless of the sites' radios.
- Objective: the number of conflicting pairs on one channel.
- Move: give one link another channel.
- Acceptance: each step makes the best of a random sample of the moves that are not tabu. The search
  ends after as many steps with no gain as there are links.

A second phase then merges channels until every site has enough radios.

Our choices, where the paper leaves one: a step draws 40 different moves, and the tabu list holds
the last 10. If every move is tabu, as can happen with a handful of links, the search ends.
"""

from collections import deque
from typing import ClassVar

import attrs
import numpy as np

from chanassign import ColoringProblem, Context, parameter
from chanassign.toolkit import IntArray
from chanassign_baselines.assignment import Assignment, channels_of
from chanassign_baselines.dishes import with_dishes_apart


@attrs.frozen(kw_only=True)
class Tabu:
    """The two-phase tabu search of Subramanian and others, for the fewest conflicts.

    The first phase ignores the sites' radios, and the second merges channels until the radios
    suffice. A step takes O(links × channels) time, and there are some tens of steps for each link.
    """

    shares_channels: ClassVar[bool] = True
    citation: ClassVar[str] = (
        "Subramanian, Gupta, Das and Cao, IEEE Transactions on Mobile Computing 7(12), 2008"
    )

    draws: int = parameter(
        40, help="The number of random moves that each step chooses among.", at_least=1
    )
    tenure: int = parameter(
        10,
        help="The number of steps for which a reversed move stays tabu.",
        at_least=0,
        at_most=10**6,
    )

    def color(self, problem: ColoringProblem) -> IntArray:
        start = problem.context.rng.integers(channels_of(problem), size=len(problem.load))
        best = self.search(Assignment(problem, start), problem.context)
        assignment = Assignment(problem, best)
        merge_to_fit(assignment)
        return with_dishes_apart(problem, assignment.channel)

    def search(self, assignment: Assignment, context: Context) -> IntArray:
        """Run the first phase, and return the best channels that it saw."""
        channel, clashes = assignment.channel, assignment.clashes
        links = np.arange(len(channel))
        conflicts = fewest = clashes[channel, links].sum() // 2
        best, idle_steps = channel.copy(), 0
        tabu_list: deque[tuple[int, int]] = deque(maxlen=self.tenure)
        while conflicts and idle_steps < len(links) and not context.should_stop():
            is_move = channel[:, None] != np.arange(assignment.channels)
            for tabu_move in tabu_list:
                is_move[tabu_move] = False
            if not len(moves := np.flatnonzero(is_move)):
                break
            drawn = context.rng.choice(moves, min(self.draws, len(moves)), replace=False)
            link, new = np.divmod(np.sort(drawn), assignment.channels)
            added = clashes[new, link] - clashes[channel[link], link]
            chosen = added.argmin()

            tabu_list.append((link[chosen], channel[link[chosen]]))
            assignment.move(link[chosen], new[chosen])
            conflicts += added[chosen]
            idle_steps += 1
            if conflicts < fewest:
                best, fewest, idle_steps = channel.copy(), conflicts, 0
        return best


def merge_to_fit(assignment: Assignment) -> None:
    """Run the second phase: merge at the site with the largest excess, until none has any."""
    links_on, radios = assignment.links_on, assignment.radios
    while ((excess := np.count_nonzero(links_on, axis=1) - radios) > 0).any():
        site = int(excess.argmax())
        own = np.flatnonzero(links_on[site]).tolist()
        merges = []
        for old in own:
            group = assignment.group(site, old)
            with_others = assignment.clashes[:, group].sum(axis=1)
            with_others[old] -= assignment.conflicts[np.ix_(group, group)].sum()
            merges += [(with_others[new] - with_others[old], old, new) for new in own if new != old]
        assignment.merge(site, *min(merges)[1:])
