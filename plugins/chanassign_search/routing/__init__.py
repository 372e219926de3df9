"""The routing `fast`, and the flow structures that the other searches share with it.

A routing chooses which candidate links to build, so that the fair rate (the maximum concurrent
flow) is as high as the sites' radios allow. `fast` usually does so without a solver. Read the parts
in this order:

    fast         The strategy: tries the upper bound on the fair rate, and then bisects below it.
    negotiation  Finds links that carry one given fair rate, by negotiated congestion.
    flows        A flow that compiled kernels can change one path at a time.
    sectors      Adds the shared airtime of sectors to a negotiation.
    rebuilding   Improves routes over sectors, by large neighborhood search.
    relaxation   The linear program that `rebuilding` solves.

The remaining files are small tools:

    heap         The priority queue of Dijkstra's algorithm.
    lengths      Checks a changing flow against the limit on hops.
    circulation  Removes flow that leaves the gateways and comes back.
    demand       The unit in which the kernels count flow.
"""
