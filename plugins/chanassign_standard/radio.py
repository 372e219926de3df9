"""The paper's radio."""

import attrs

from chanassign import Radio, parameter


@attrs.frozen(kw_only=True)
class Paper:
    """The paper's idealized 802.11a radio, with four rates.

    By default it has no noise, no carrier sensing and no limits on transmit power, and its channels
    do not leak into each other.
    """

    frequency_mhz: float = parameter(5805.0, help="Used when there is no band.", above=0)
    noise_dbm: float | None = parameter(None, help="At each receiver.")
    carrier_sense_dbm: float | None = parameter(None, help="A radio that hears this much waits.")
    min_tx_power_dbm: float | None = parameter(None, help="The least that it can transmit.")
    max_tx_power_dbm: float | None = parameter(None, help="The most.")
    tx_power_step_db: float | None = parameter(None, help="Its power is a multiple of this.")

    def radio(self) -> Radio:
        return Radio(**attrs.asdict(self))
