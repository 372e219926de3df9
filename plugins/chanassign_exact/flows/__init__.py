"""The highest throughput when feasible sets of links take turns. Read the files in this order.

    program      The linear program over flows and sets, and the bound that its duals give.
    generation   The column generation that solves it.
    directions   Keeps its flows within a limit on hops.

The bound on K channels and the optimal schedule are both instances of this program.
"""
