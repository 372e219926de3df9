"""The paper's radio."""

import attrs

from chanassign import Radio, parameter


@attrs.frozen(kw_only=True)
class Paper:
    """The paper's idealized 802.11a radio, with four rates.

    By default it has no noise, no carrier sensing and no limits on transmit power, and its channels
    do not leak into each other.
    """

    frequency_mhz: float = parameter(
        5805.0, help="The carrier frequency, used when no band is chosen.", above=0
    )
    noise_dbm: float | None = parameter(
        None, help="The noise power at each receiver. The default is no noise."
    )
    carrier_sense_dbm: float | None = parameter(
        None, help="The received power at which a radio defers its own transmission."
    )
    min_tx_power_dbm: float | None = parameter(
        None, help="The lowest transmit power. The default is no limit."
    )
    max_tx_power_dbm: float | None = parameter(
        None, help="The highest transmit power. The default is no limit."
    )
    tx_power_step_db: float | None = parameter(
        None, help="The step between transmit powers. The default is continuous power."
    )

    def radio(self) -> Radio:
        return Radio(**attrs.asdict(self))
