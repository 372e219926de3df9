"""An upper bound on the throughput of any plan on K channels. Read the files in this order.

setups   The ways to set up each candidate link, and the least interference between them.
limits   The airtime of the radios, the sectors and the K channels.
bound    Solves the flow program with all channels as one domain of K times the airtime.
"""
