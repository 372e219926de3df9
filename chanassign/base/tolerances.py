"""The tolerances that more than one module relies on. Each is defined here, once."""

LOAD_LIMIT = 1 - 1e-12
"""The limit that a search should keep each link's summed load below.

A channel is valid when every sum is below 1. This is just under that, so that the same loads,
summed in another order in double precision, cannot reach 1.
"""

SAME_THROUGHPUT = 1e-6
"""Two throughputs that differ by less than this share are equal but for the solver's rounding."""

BOUND_TOLERANCE = 1e-7
"""A throughput within this share of its upper bound meets that bound, and does not refute it."""

FULL_AIRTIME = 1 - 1e-6
"""A link, sector or cable that uses this share of its airtime or capacity is full."""
