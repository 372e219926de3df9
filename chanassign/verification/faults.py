"""What a check reports when it finds something wrong with a plan."""

import attrs
import numpy as np

from chanassign.model.links.draft import Draft

FLOW_TOLERANCE_MBPS = 1e-6  # Flows that differ by less than this are equal.


@attrs.frozen
class Fault:
    """One thing that is wrong with a plan.

    Attributes:
        kind: The category of the fault, such as `interference`, `flow` or `power`.
        subject: The link, site or other part of the plan that is at fault.
        reason: What is wrong with the subject.
    """

    kind: str
    subject: str
    reason: str

    def __str__(self) -> str:
        return f"{self.subject}: {self.reason}"


def link_subject(draft: Draft, link: int | np.integer) -> str:
    """Name a link as the subject of a fault."""
    return "link " + " -> ".join(draft.network.ids[end] for end in draft.pairs[link])
