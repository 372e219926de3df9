"""GreedyPhysical, the usual baseline for scheduling under cumulative interference."""

from typing import ClassVar

import attrs
import numpy as np

from chanassign import ScheduleProblem
from chanassign_standard.first_fit_schedule import Slots, first_fit_schedule, listed_slots


@attrs.frozen(kw_only=True)
class GreedyPhysical:
    """Give each link its slots by first fit, starting with the links that have most conflicts.

    The order is by *interference number*: the count of links that can never share a slot with this
    one, leaving out those that share a site with it. The routes stay those of the airtime rule.
    """

    citation: ClassVar[str] = "Brar, Blough and Santi, ACM MobiCom, 2006"

    def schedule(self, problem: ScheduleProblem) -> Slots:
        demand = problem.utilization / problem.ways.free
        sending = np.flatnonzero(demand)
        conflicts, pairs = problem.load[np.ix_(sending, sending)] >= 1, problem.ways.pairs[sending]
        share_a_site = (pairs[:, None, :, None] == pairs[None, :, None, :]).any(axis=(2, 3))
        interference_number = ((conflicts | conflicts.T) & ~share_a_site).sum(axis=1)
        order = sending[np.argsort(-interference_number, kind="stable")]
        shares, slots = first_fit_schedule(problem.load, demand, order)
        return listed_slots(shares, slots)
