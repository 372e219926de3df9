"""The search for the links and channels that carry the most under an optimal schedule.

State. A set of *assignments*: candidate links, each on one channel, within the sites' radios.

Objective. The throughput of the best schedule, which a linear program gives. Among equal plans,
fewer links are better, and then fewer slots.

Move. A *dive* releases the assignments in a region, and lets the linear program use each candidate
link there on several channels at once. It then fixes the assignments that carry the most flow, and
solves again, until every link that carries flow has one channel.

Acceptance. The result of a dive replaces the plan only if it is better. There is no cooling. The
first dives release the whole network, if it is small enough, and later ones ever smaller regions.
The search ends after a fixed number of dives, or at the upper bound on throughput.

Read the files in this order:

    assignments   A table of links on channels, and which of them can be built together.
    dive          One dive, and the evaluation of a plan.
    refiner       The refiner `joint-scheduled`, which repeats the dives.
"""
