"""A plan's schedule as CSV."""

from itertools import accumulate

from chanassign import InputError, WriteProblem
from chanassign.toolkit import csv_bytes


class SlotTable:
    """Write the schedule as a CSV table, with a row for each link in each slot.

    Times are shares of the frame.
    """

    endings = ("slots.csv",)

    def write(self, problem: WriteProblem) -> bytes:
        plan = problem.plan
        if plan.schedule is None:
            raise InputError("the plan has no schedule. Use --scheduling optimal to give it one")
        starts = accumulate((slot.share for slot in plan.schedule), initial=0.0)
        return csv_bytes(
            {
                "slot": number,
                "start": start,
                "share": slot.share,
                "channel": plan.links[link].channel,
                "link": link,
                "source": plan.links[link].source,
                "target": plan.links[link].target,
            }
            for number, (start, slot) in enumerate(zip(starts, plan.schedule, strict=False))
            for link in sorted(slot.links, key=lambda link: plan.links[link].channel)
        )
