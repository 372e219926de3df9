"""Pricing: given a weight for each link, find the heaviest set that can transmit at once.

Every linear program in this bundle uses this one routine. Read the files in this order:

    feasible_sets   Which sets of links can transmit together, in exact arithmetic.
    search          `price`, which runs the kernel within a budget and reports what it proved.
    kernel          The heuristics and the branch and bound, compiled by numba.
"""
