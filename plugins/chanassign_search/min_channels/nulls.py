"""The refiner `nulls`: array weights, links and channels chosen together."""

import attrs
import numpy as np

from chanassign import Draft, RefineProblem, parameter
from chanassign.toolkit import cell_loads, first_fit
from chanassign_search.constraints.search_space import (
    TOLERANCE,
    WEIGHTS,
    SearchSpace,
    earlier_values,
)
from chanassign_search.min_channels.descent import fewest_channels, standard_work

_RELATIVE_WORK = 0.3  # This is beside `joint`, as a step with weights takes several times as long.


@attrs.frozen(kw_only=True)
class Nulls:
    """Choose links, channels and the weights with which adaptive arrays steer nulls.

    This is the search of `joint` with one more move, in which a link's arrays take the weights that
    best avoid the other links on its channel. It needs the antenna `adaptive-array`. Without that,
    the draft is returned unchanged, with a notice.

    Attributes:
        effort: The factor on the number of search steps.
        tolerance_deg: The error in each array's bearing, in degrees, that the plan must tolerate.
        max_loss_db: The most gain along a link, in dB, that its nulls may cost.
        rates: Whether links may run at lower rates. With `None`, they may if an earlier refiner
            allowed it.
        rotate: Whether to choose the bearings of arrays. `None` means the same as for `rates`.
    """

    effort: float = parameter(
        1.0, help="A multiplier on the number of search steps.", above=0, at_most=1e6
    )
    tolerance_deg: float = parameter(
        0.0,
        help="The error in each array's bearing that the plan must tolerate.",
        at_least=0,
        at_most=10,
    )
    max_loss_db: float = parameter(
        10.0, help="The most gain along a link that its nulls may cost.", at_least=0, at_most=40
    )
    rates: bool | None = parameter(
        None,
        help="Lower the rates of links to save channels. By default, as an earlier refiner did.",
    )
    rotate: bool | None = parameter(
        None, help="Choose the bearings of arrays. By default, as an earlier refiner did."
    )

    def refine(self, problem: RefineProblem) -> Draft:
        """Search for array weights, and with them for a draft with fewer channels.

        Args:
            problem: The valid draft to start from, the candidate links and the physics.

        Returns:
            The best valid draft that was found, with the weights in its setting `weights`.
        """
        from chanassign_search.min_channels.array_tables import adaptive_ends

        start = problem.draft
        if not adaptive_ends(problem.physics, start.links(problem.physics.radio)).any():
            problem.context.notice(
                "No nulls were steered, because no link has the antenna adaptive-array."
            )
            return start
        rates = _inherited(problem, "rates", self.rates)
        rotate = _inherited(problem, "rotate", self.rotate)
        other_settings = {
            name: value
            for name, value in start.settings.items()
            if name not in (WEIGHTS, TOLERANCE)
        }
        space = attrs.evolve(
            SearchSpace.of(problem, rates=rates, headroom=0, rotate=rotate),
            decided=attrs.evolve(start, settings=other_settings),
            steering=True,
            steering_loss_db=self.max_loss_db,
            tolerance_deg=self.tolerance_deg,
        )
        if self.tolerance_deg:
            start = _within_tolerance(space, start)
        work = self.effort * _RELATIVE_WORK * standard_work(start)
        return fewest_channels(space, start, work, problem.context)


def _inherited(problem: RefineProblem, name: str, value: bool | None) -> bool:
    """Return a parameter's value or, if it is `None`, whether an earlier refiner turned it on."""
    return any(earlier_values(problem, name, bool)) if value is None else value


def _within_tolerance(space: SearchSpace, draft: Draft) -> Draft:
    """Return the draft with the tolerance set, on as many channels as that takes."""
    tolerance_deg = np.full((len(draft.pairs), 2, 1), space.tolerance_deg)
    draft = attrs.evolve(draft, settings={**draft.settings, TOLERANCE: tolerance_deg})
    links = draft.links(space.physics.radio)
    first_of_cell = np.unique(links.cell, return_index=True)[1]
    order = np.argsort(draft.channel[first_of_cell], kind="stable")
    channel = first_fit(cell_loads(space.physics.load(links), links.cell), order)
    return attrs.evolve(draft, channel=channel[links.cell] + 1)
