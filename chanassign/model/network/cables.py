"""Cables: built links that carry traffic on none of the plan's radios and channels.

A fiber is one, and so is a radio link on another band. They join sites in every routing, and count
as no hop.
"""

import attrs

from chanassign.base.validators import Range

USUAL_CABLE_MBPS = 1000.0
CABLE = -2  # In place of a way's sector: it is a cable.


@attrs.frozen(kw_only=True)
class Cable:
    """One cable. In a plan, its flow runs from `source` to `target`.

    Attributes:
        medium: `cable`, `tunnel`, or a band such as `60 GHz`.
    """

    source: str
    target: str
    capacity_mbps: float = attrs.field(
        default=USUAL_CABLE_MBPS, validator=Range(at_least=0.001, at_most=1e7)
    )
    medium: str = "cable"
    flow_mbps: float = attrs.field(default=0.0, validator=Range(at_least=0))
