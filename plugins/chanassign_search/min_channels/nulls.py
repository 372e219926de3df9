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

_WORK = 0.3  # In units of `joint`'s. A step with weights takes several times as long.


@attrs.frozen(kw_only=True)
class Nulls:
    """Steer adaptive arrays' nulls at the links on their channel, as links and channels move."""

    effort: float = parameter(1.0, help="Multiplies the number of steps.", above=0, at_most=1e6)
    tolerance_deg: float = parameter(
        0.0, help="Plan for arrays that are mounted this far off.", at_least=0, at_most=10
    )
    max_loss_db: float = parameter(
        10.0, help="The most gain along a link that its nulls may cost.", at_least=0, at_most=40
    )
    rates: bool | None = parameter(None, help="As for joint. Default: as an earlier refiner had.")
    rotate: bool | None = parameter(None, help="Likewise.")

    def refine(self, problem: RefineProblem) -> Draft:
        from chanassign_search.min_channels.array_tables import adaptive_ends

        start = problem.draft
        if not adaptive_ends(problem.physics, start.links(problem.physics.radio)).any():
            problem.context.notice("No nulls were steered: no link has an adaptive-array.")
            return start
        rates, rotate = (
            any(earlier_values(problem, name, bool)) if own is None else own
            for name, own in (("rates", self.rates), ("rotate", self.rotate))
        )
        others = {name: v for name, v in start.settings.items() if name not in (WEIGHTS, TOLERANCE)}
        space = attrs.evolve(
            SearchSpace.of(problem, rates=rates, headroom=0, rotate=rotate),
            decided=attrs.evolve(start, settings=others),
            steering=True,
            steering_loss_db=self.max_loss_db,
            tolerance_deg=self.tolerance_deg,
        )
        if self.tolerance_deg:
            start = _within_tolerance(space, start)
        return fewest_channels(
            space, start, self.effort * _WORK * standard_work(start), problem.context
        )


def _within_tolerance(space: SearchSpace, draft: Draft) -> Draft:
    """Return the draft with the tolerance set, on as many channels as that takes."""
    tolerance_deg = np.full((len(draft.pairs), 2, 1), space.tolerance_deg)
    draft = attrs.evolve(draft, settings={**draft.settings, TOLERANCE: tolerance_deg})
    links = draft.links(space.physics.radio)
    order = np.argsort(draft.channel[np.unique(links.cell, return_index=True)[1]], kind="stable")
    channel = first_fit(cell_loads(space.physics.load(links), links.cell), order)
    return attrs.evolve(draft, channel=channel[links.cell] + 1)
