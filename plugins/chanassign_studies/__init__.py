"""Studies, which repeat published experiments and compare our results with the published ones.

Each study has a folder, whose `report` is the entry point::

    paper/        Chaudhry, Hafez and Chinneck (2016), the source of `oap-ca` and `lab-ca`.
    subramanian/  Subramanian, Gupta, Das and Cao (2008). It is the shorter one to copy.
"""

from typing import ClassVar

from chanassign import Register, Reproduction, StudyProblem, hookimpl
from chanassign_standard.source import PAPER


class Paper:
    """Reproduce the tables, figures and claims of the paper that defines `oap-ca` and `lab-ca`."""

    citation: ClassVar[str] = PAPER

    def run(self, problem: StudyProblem) -> Reproduction:
        from chanassign_studies.paper.report import reproduction

        return reproduction(problem)


class Subramanian2008:
    """Reproduce Figure 3 of Subramanian and others: the conflicts that remain on K channels.

    It measures fractional interference for the paper's random, tabu and greedy assignments, and for
    `least-conflict`.
    """

    citation: ClassVar[str] = (
        "Subramanian, Gupta, Das and Cao, IEEE Transactions on Mobile Computing 7(12), 2008"
    )

    def run(self, problem: StudyProblem) -> Reproduction:
        from chanassign_studies.subramanian.report import reproduction

        return reproduction(problem)


@hookimpl
def chanassign_studies(register: Register) -> None:
    """Register the studies."""
    register("paper", Paper)
    register("subramanian-2008", Subramanian2008)
