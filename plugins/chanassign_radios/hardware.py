"""What real radios have in common, whatever their rates."""

import math
from collections.abc import Sequence

import attrs

from chanassign import InputError, Radio, Rate, parameter
from chanassign.toolkit import listed
from chanassign_radios.standards import check_standard

_THERMAL_DBM_PER_HZ = -174.0
_LEAST_OPENWRT_DBM = 1.0
# What the 802.11 transmit mask puts into the adjacent channel and the next, by width. The mask is
# 0 dBr up to half the width less 1 MHz, −20 at 1 MHz beyond it, −28 at one width and −40 from 1.5.
LEAKAGE_DB = {20: (-23.4, -39.7), 40: (-24.5, -39.9), 80: (-25.2, -39.9), 160: (-25.5, -40.0)}


@attrs.frozen(kw_only=True)
class Hardware:
    """The parameters of every real radio."""

    width_mhz: int = parameter(20, help="The width of every channel.")
    streams: int = parameter(1, help="The number of spatial streams.", at_least=1, at_most=4)
    noise_figure_db: float = parameter(
        7.0,
        help="The receiver's noise figure, which is added to the thermal noise.",
        at_least=0,
        at_most=60,
    )
    min_tx_power_dbm: float | None = parameter(
        0.0, help="The lowest transmit power of each stream."
    )
    max_tx_power_dbm: float | None = parameter(
        27.0, help="The highest transmit power, summed over all streams."
    )
    tx_power_step_db: float | None = parameter(1.0, help="The step between transmit powers.")
    carrier_sense_dbm: float | None = parameter(
        -82.0,
        help=(
            "The received power in 20 MHz at which a radio defers its own transmission. Each "
            "doubling of the width adds 3 dB."
        ),
    )
    adjacent_leakage_db: float | None = parameter(
        None,
        help=(
            "The leakage into the adjacent channel. The default comes from the 802.11 transmit "
            "mask."
        ),
        below=0,
    )
    next_leakage_db: float | None = parameter(
        None,
        help=(
            "The leakage into the second adjacent channel. The default comes from the 802.11 "
            "transmit mask."
        ),
        below=0,
    )
    site_isolation_db: float = parameter(
        60.0, help="The isolation between two radios at one site.", at_least=0
    )
    frequency_mhz: float = parameter(
        5805.0, help="The carrier frequency, used when no band is chosen.", above=0
    )
    openwrt: bool = parameter(
        True,
        help=(
            "Whether to use only the powers and channels that OpenWrt can be set to. That "
            "excludes 0 dBm, for example."
        ),
    )

    def _with_rates(self, rates: Sequence[Rate], standard: str | None) -> Radio:
        """Return the `Radio` that has these parameters and the given rate table."""
        if self.width_mhz not in LEAKAGE_DB:
            raise InputError(f"width_mhz must be one of {listed(LEAKAGE_DB)}, not {self.width_mhz}")
        adjacent_db, next_db = LEAKAGE_DB[self.width_mhz]
        sensed_dbm = self.carrier_sense_dbm
        if sensed_dbm is not None:
            sensed_dbm += 3 * math.log2(self.width_mhz / 20)
        thermal_noise_dbm = _THERMAL_DBM_PER_HZ + 10 * math.log10(self.width_mhz * 1e6)
        radio = Radio(
            rates=rates,
            standard=standard,
            width_mhz=float(self.width_mhz),
            streams=self.streams,
            frequency_mhz=self.frequency_mhz,
            noise_dbm=thermal_noise_dbm + self.noise_figure_db,
            min_tx_power_dbm=self.min_tx_power_dbm,
            max_tx_power_dbm=self.max_tx_power_dbm,
            tx_power_step_db=self.tx_power_step_db,
            carrier_sense_dbm=sensed_dbm,
            leakage_db=(self.adjacent_leakage_db or adjacent_db, self.next_leakage_db or next_db),
            site_isolation_db=self.site_isolation_db,
            openwrt=self.openwrt,
        )
        check_standard(radio, radio.frequency_mhz, strict=False)
        return _above_0_dbm(radio) if self.openwrt else radio


def _above_0_dbm(radio: Radio) -> Radio:
    """Raise a lowest total power of 0 dBm to 1 dBm, because OpenWrt takes 0 for full power.

    A negative lowest power is the user's statement about other equipment, and is left as it is.
    """
    least_dbm, most_dbm = radio.min_tx_power_dbm, radio.max_tx_power_dbm
    if least_dbm is None or least_dbm + radio.streams_db != 0:
        return radio
    if most_dbm is not None and most_dbm < _LEAST_OPENWRT_DBM:
        return radio
    return attrs.evolve(radio, min_tx_power_dbm=_LEAST_OPENWRT_DBM - radio.streams_db)
