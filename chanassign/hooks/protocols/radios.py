"""The protocols of the strategies that describe radio hardware and its channels."""

from collections.abc import Iterable
from typing import Protocol

from chanassign.model.network.radio import Channel, Radio


class RadioType(Protocol):
    """A strategy that describes a model of radio: its rates, its sensitivity and its limits.

    Register the class in the hook `chanassign_radios`. Users choose it with `--radio-type`.
    """

    def radio(self) -> Radio:
        """Return the radio as it is before the user's options apply.

        Returns:
            The rate table and the limits. The core then applies the user's band, rate and
            power limit.
        """


class Band(Protocol):
    """A strategy that lists real channels, with their frequencies and regulatory limits.

    Register the class in the hook `chanassign_bands`. Users choose it with `--channels NAME`. An
    optional method `about()` returns facts by name, such as the source of the limits, for
    `chanassign list` to show.
    """

    def channels(self, radio: Radio, /) -> Iterable[Channel]:
        """Return the channels that a radio can use in this band.

        Args:
            radio: The radio. Most bands need only its `width_mhz`.

        Returns:
            At least one channel. The channels must have distinct numbers, and their centers must
            be at least the radio's width apart.

        Raises:
            InputError: The band has no channels of the radio's width.
        """
