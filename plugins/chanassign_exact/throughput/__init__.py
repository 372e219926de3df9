"""An upper bound on the throughput of any plan on K channels. Read the files in this order.

setups    The ways to set up each candidate link, and the least interference between them.
program   The linear program over flows and feasible sets, and the bound that its duals give.
bound     The column generation, and `throughput_bound`, which the rest of chanassign calls.
"""
