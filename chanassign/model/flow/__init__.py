"""Traffic: how much every site can send to the gateways over some links.

A *source* is a site that has demand and is not a gateway. Each source sends its `demand_weight`
times one common *fair rate*. Maximizing that rate is the maximum concurrent flow problem.

1. `fair_rate`: which sites reach a gateway, and the fair rate over independent links.
2. `max_flow`: the max-flow algorithm behind that rate.
3. `linear_program`: the fair rate where links share airtime, or there are cables or a hop limit.
4. `hops`: the lengths of routes.

Callers normally use `Ways.fair_flow`, which chooses between max-flow and the linear program.
"""
