"""The refiner `fit`: constraint repair for real channels, power limits, pins and installed links.

The earlier stages work on abstract channels. `fit` runs last, and changes their draft as little as
possible until it keeps to every rule. It may give up throughput, but it never accepts interference.
It has no annealing for links and channels of its own: it calls that of `min_channels` with the
rules as costs, and hands a draft that shares channels to `max_throughput.fitting`.

Read the parts in this order:

    refiner    The strategy: sets up the rules, runs the steps, and then raises rates and powers.
    fallbacks  The order in which things are given up until a draft fits.
    attempts   One try at one fair rate on one set of channels.
    rerouting  Routes that carry a fair rate within the rules, from which a try starts.
    climbing   Raises the fair rate again after some was given up.
    sectors    Does the same where links can move onto and off sectors.
    failures   Explains why no plan was found.
    spreading  Chooses among the valid ways to place the result in the band.
    margins    Spends spare transmit power on fade margin.
"""
