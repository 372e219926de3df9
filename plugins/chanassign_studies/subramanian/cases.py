"""The published setting, and the values read from its figure."""

from typing import Any, NamedTuple

SITES, SIDE_M, RANGE_M = 50, 800, 150


class Case(NamedTuple):
    """One point of the figure. Its values were read from the plot, to within about 10%.

    Attributes:
        channels: The number of channels.
        radios: The number of radios at each site.
        published: The fractional interference, by our name for each algorithm. The paper calls them
            random, tabu and greedy.
        bound: The paper's semidefinite lower bound, on its own networks.
    """

    channels: int
    radios: int
    published: dict[str, float]
    bound: float


CASES = (
    Case(3, 2, {"common-channel": 0.50, "tabu": 0.43, "dga": 0.39}, 0.23),
    Case(3, 3, {"common-channel": 0.33, "tabu": 0.25, "dga": 0.29}, 0.22),
    Case(12, 2, {"common-channel": 0.50, "tabu": 0.42, "dga": 0.40}, 0.13),
    Case(12, 4, {"common-channel": 0.25, "tabu": 0.07, "dga": 0.10}, 0.035),
    Case(12, 8, {"common-channel": 0.125, "tabu": 0.031, "dga": 0.035}, 0.02),
)
METHODS = ("common-channel", "tabu", "dga", "least-conflict")


def settings(case: Case, coloring: str) -> dict[str, Any]:
    """Return one case for `run_cases`. Every pair in range has a link, with or without traffic."""
    return {
        "label": coloring,
        "method": f"oap-ca:routing=all-links,coloring={coloring}",
        "scenario": f"uniform:nodes={SITES},side_m={SIDE_M}",
        "topology": f"max-power:range_m={RANGE_M}",
        "interference": f"protocol:range_m={RANGE_M}",
        "max_channels": case.channels,
        "radios": case.radios,
    }
