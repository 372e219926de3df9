"""The radios that people buy: 802.11a, n, ac and ax, or one from its datasheet."""

from chanassign import Register, hookimpl
from chanassign_radios.datasheet import Datasheet
from chanassign_radios.wifi import WifiA, WifiAc, WifiAx, WifiN


@hookimpl
def chanassign_radios(register: Register) -> None:
    """Register the radios."""
    for wifi in (WifiA, WifiN, WifiAc, WifiAx):
        register(wifi.standard, wifi)
    register("datasheet", Datasheet)
