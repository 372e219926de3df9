"""Explain a plan to the user. Nothing here changes a decision.

The files are independent of each other:

- `notices` reports what the refiners gave up, and which links or channels need attention.
- `unreachable` says why sites are left out, and what would connect them.
- `bottleneck` names what limits the throughput.
- `scans` reports on the scans of other networks, and on their effect on an old plan.
- `antenna_roles` reports antennas that do not declare whether they are dishes.
"""
