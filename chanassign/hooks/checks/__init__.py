"""Call a strategy, and validate its result before anything uses it.

- `physics` checks antennas, propagation and interference models, and joins them into a `Physics`.
- `results` checks topologies, routings and colorings.
- `values` checks radio types, bands, scenarios and measures.

Refiners and schedules are checked in `pipeline.stages`, because that needs `verification`.
"""
