"""The 802.11 radios."""

from typing import ClassVar

import attrs

from chanassign import Radio
from chanassign_radios.hardware import Hardware
from chanassign_radios.rates import standard_rates


@attrs.frozen(kw_only=True)
class _Wifi(Hardware):
    """A radio whose rates are those of one 802.11 standard."""

    standard: ClassVar[str]

    def radio(self) -> Radio:
        return self._with_rates(
            standard_rates(self.standard, self.width_mhz, self.streams), self.standard
        )


@attrs.frozen(kw_only=True)
class WifiA(_Wifi):
    """An 802.11a radio: up to 54 Mbit/s in 20 MHz, with noise, power steps and leakage."""

    standard = "802.11a"


@attrs.frozen(kw_only=True)
class WifiN(_Wifi):
    """An 802.11n (Wi-Fi 4) radio, with channels of 20 or 40 MHz."""

    standard = "802.11n"


@attrs.frozen(kw_only=True)
class WifiAc(_Wifi):
    """An 802.11ac (Wi-Fi 5) radio, with channels of 20, 40, 80 or 160 MHz."""

    standard = "802.11ac"


@attrs.frozen(kw_only=True)
class WifiAx(_Wifi):
    """An 802.11ax (Wi-Fi 6) radio, with channels of 20, 40, 80 or 160 MHz."""

    standard = "802.11ax"
