"""The physics: antenna gains, path gains, powers, and the interference between two links.

The antennas and the propagation models themselves are plugins. This package asks them, and combines
their answers. Read it in this order:

1. `beams` and `paths`: the arguments that an antenna and a propagation model receive.
2. `link_budget`: a link's transmit power and interference threshold, given its gains.
3. `physics`: `Physics`, which joins the three kinds of model and defines `load`.
4. `feasible_rates`: the rates at which a link can run within the limits on power.
5. `peaks`: the search for the peak of a pattern, which limits on EIRP need.
"""
