"""A scheduling: in each of some equal slots, serve the links that are furthest behind."""

import attrs
import numpy as np

from chanassign import hookimpl, parameter
from chanassign.toolkit import first_fit


@attrs.frozen(kw_only=True)
class LongestQueue:
    """Fill each slot greedily, starting with the link that has had the least of its demand."""

    slots: int = parameter(200, help="The least number of slots in a frame.", at_least=1)

    def schedule(self, problem):
        sending = np.flatnonzero(problem.utilization)
        load, demand = problem.load[np.ix_(sending, sending)], problem.utilization[sending]
        served, slots = np.zeros(len(sending)), []
        while len(slots) < self.slots or not served.all():
            chosen = first_fit(load, np.argsort(served / demand, kind="stable")) == 0
            served += chosen
            slots.append(sending[chosen].tolist())
        return [(1 / len(slots), links) for links in slots]


@hookimpl
def chanassign_scheduling(register):
    register("longest-queue", LongestQueue)
