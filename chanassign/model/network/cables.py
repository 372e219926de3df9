"""Cables: built links that carry traffic on none of the plan's radios and channels."""

import attrs

from chanassign.base.validators import Range

USUAL_CABLE_MBPS = 1000.0
CABLE = -2  # In `Ways.sector`, this marks a cable.


@attrs.frozen(kw_only=True)
class Cable:
    """A built link that needs no channel: a wire, a fiber, or a radio link on another band.

    Every routing may use it. It takes none of its sites' radios, causes no interference, and does
    not count as a hop.

    Attributes:
        source: The id of the site at one end. In a plan, the flow runs from this site.
        target: The id of the site at the other end.
        capacity_mbps: The most traffic that it can carry.
        medium: What it is: `cable`, `tunnel`, or a band such as `60 GHz`.
        flow_mbps: The traffic that it carries in a plan.
    """

    source: str
    target: str
    capacity_mbps: float = attrs.field(
        default=USUAL_CABLE_MBPS, validator=Range(at_least=0.001, at_most=1e7)
    )
    medium: str = "cable"
    flow_mbps: float = attrs.field(default=0.0, validator=Range(at_least=0))
