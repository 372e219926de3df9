"""From the chosen kind of radio, and what the user says about it, to the radio of a plan."""

from collections.abc import Iterable

import attrs

from chanassign.hooks.checks.bench import checked_radio
from chanassign.hooks.recipe import Recipe
from chanassign.model.bands import with_band
from chanassign.model.radio import Radio


@attrs.frozen(kw_only=True)
class Tuning:
    """What applies to any kind of radio. `None` leaves it as it is."""

    rate_mbps: float | None = None
    max_power_dbm: float | None = None
    channels: str | Iterable[int] | None = None
    control_channel: int | None = None

    def radio(self, recipe: Recipe) -> Radio:
        """Return the recipe's radio, tuned."""
        radio = checked_radio(recipe["radio"])
        if self.rate_mbps is not None:
            radio = attrs.evolve(radio, rate_mbps=self.rate_mbps)
        if self.max_power_dbm is not None:
            radio = attrs.evolve(radio, max_tx_power_dbm=self.max_power_dbm)
        return with_band(radio, self.channels, self.control_channel)
