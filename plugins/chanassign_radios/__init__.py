"""Real 802.11 radios, and the channels that each country allows.

Read the files in this order::

    hardware        The parameters that all real radios share: noise, power and leakage.
    rates           Reads `rates.csv`, the rates and thresholds of each standard.
    wifi            The radios `802.11a`, `802.11n`, `802.11ac` and `802.11ax`.
    standards       Checks that a standard exists in the chosen band.
    datasheet       The radio `datasheet`, whose rates come from a manufacturer's table.
    datasheet_rows  Works out which standard, band, width and MCS each row describes.
    bands/          Each country's channels and power limits.
"""

from chanassign import Register, hookimpl
from chanassign_radios.bands.countries import Wifi
from chanassign_radios.datasheet import Datasheet
from chanassign_radios.wifi import WifiA, WifiAc, WifiAx, WifiN


@hookimpl
def chanassign_radios(register: Register) -> None:
    """Register the radios."""
    for wifi in (WifiA, WifiN, WifiAc, WifiAx):
        register(wifi.standard, wifi)
    register("datasheet", Datasheet)


@hookimpl
def chanassign_bands(register: Register) -> None:
    """Register the countries' bands."""
    register("wifi", Wifi)
