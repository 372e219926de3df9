"""Classify the text in a type, role or status column.

Texts are compared with vocabularies word by word, and never by substring. A text that is not
understood gives `None`, so that the caller can tell the user instead of guessing.
"""

import re
from functools import lru_cache
from typing import Literal, TypeAlias

Role: TypeAlias = Literal["gateway", "demand", "site"]
Medium: TypeAlias = Literal["radio", "wired", "neither"]


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_NEGATING = _words("no non not without never")
_GATEWAY = _words("gateway gateways gw pop")
_ABOUT_A_GATEWAY = _words(
    "a the is main primary secondary backup internet fiber fibre uplink mesh network core active "
    "node site router point location wan"
)
_OTHER_SITES = _words(
    "relay relays repeater client clients customer subscriber cpe station ap access node site "
    "router mesh leaf home house tower mast pole roof rooftop hub supernode backbone cn dn point "
    "normal regular"
)
_RADIO = _words(
    "radio rf wireless wifi wlan microwave mmwave ghz mhz ptp ptmp p2p wds adhoc airmax "
    "airfiber 802 richtfunk radioenlace"
)
_TUNNEL = _words(
    "tun tunnel tunnels vpn wireguard wg fastd l2tp gre gretap vxlan openvpn ipsec tinc zerotier"
)
_WIRED = _TUNNEL | _words(
    "cable cabled copper coax dsl dtd eth ethernet fiber fibre optic optical lan wire wired sfp "
    "powerline cables fibers fibres kabel glasfaser fibra cat utp ftth lwl fo pon gpon epon xgspon "
    "xpon duplexfo simplexfo fttb fttp fttx"
)
_AT_60_GHZ = re.compile(r"\b(mm-?wave|wigig|802\.11a[dy])\b", re.I)
_LETTERED_BAND = re.compile(r"\b([ve])[-_ ]?band\b", re.I)
_LETTERED_MHZ = {"v": 60_000.0, "e": 80_000.0}
_FREQUENCIES = re.compile(r"(?<![\w.,])((?:\d{1,5}(?:[.,]\d+)?[/+&]?){1,3}) ?([GM])Hz", re.I)
_WIDEST_MHZ = 320  # A number up to this is a channel's width, and not a frequency.
# In a longer name, these still mark a cable. `Cable Street` and `Tunnel Road` are places.
_SURELY_WIRED = _words("fiber fibre fibers fibres fibra glasfaser lwl ftth ethernet vpn wireguard")
_JOINED_TO_FIBER = re.compile(r"[a-z\d]Fib(er|re)|[Ff]ib(er|re)[A-Z]")
# In these phrases, the fiber is the link's destination or what it replaces, and not its medium.
_NEAR_A_CABLE = re.compile(
    r"\b(to|from|for|of|until|replaces|awaiting) (the )?fib|\b(pop|hut|cabinet|replacement)\b", re.I
)
_ABOUT_A_LINK = _words(
    "link links line connection backhaul backbone mesh to point multipoint over via and a ac ax n "
    "active inactive up down online offline ok on off planned proposed potential installed built "
    "candidate existing working testing building reserved dead default true false yes"
)
_NOT_BUILT = _words(
    "abandoned potential retired removed decommissioned dismantled cancelled canceled"
)
_IN_SERVICE = _words("active installed planned built up online ok working live down offline")


def role_of(text: str) -> Role | None:
    """Return the role of a site, or `None` if the text is not understood.

    `Gateway (fiber)` and `relay, gateway` are gateways; `non-gateway` and `Pop-up` are not.
    """
    roles = [
        _role(phrase)
        for part in re.split(r"[,;/|+&()\[\]]| and ", text)
        if (phrase := _tokens(part))
    ]
    if (
        "gateway" in roles
        and _NEGATING.isdisjoint(_tokens(text))
        and not _NOT_BUILT & _tokens(text)
    ):
        return "gateway"
    if None in roles or "gateway" in roles:
        return None
    return "demand" if "demand" in roles else "site"


@lru_cache(maxsize=1024)
def medium_of(text: str, *, may_be_a_name: bool) -> Medium | None:
    """Return the medium of a link, or `None` if the text is not understood.

    `Wireless LAN` is radio, `vpn-l2tp` is wired, and `active` is neither. With `may_be_a_name`,
    unknown words are allowed: `Fiber to the barn` is wired, but `Cable Street` is not understood.
    """
    if _JOINED_TO_FIBER.search(text := text[:200]):  # As in a layer called `FiberBackbone`.
        text = re.sub(r"(?<=[a-z\d])(?=[A-Z][a-z])", " ", text)
    words = _tokens(text)
    known = words <= _RADIO | _WIRED | _ABOUT_A_LINK | _NEGATING
    radio = words & _RADIO
    wired = words & _WIRED - ({"lan", "ethernet"} if words & _RADIO else set())
    if not known and may_be_a_name:
        doubt = radio or words & _NEGATING or _NEAR_A_CABLE.search(text)
        return "wired" if wired & _SURELY_WIRED and not doubt else None if wired else "neither"
    if not (known or radio or wired):
        return None
    if radio and wired:
        return None
    if radio or wired:
        return "wired" if bool(wired) == _NEGATING.isdisjoint(words) else "radio"
    return "neither"


def is_a_tunnel(text: str) -> bool:
    """Say whether a text describes a tunnel through another network, such as a VPN."""
    return not _TUNNEL.isdisjoint(_tokens(text))


def is_unbuilt(text: str) -> bool:
    """Say whether a status describes a link that is only planned, or that no longer works."""
    return not _tokens(text).isdisjoint(_NOT_BUILT | {"planned", "proposed", "candidate", "dead"})


def bands_mhz(text: str) -> set[float]:
    """Return the frequencies that a text marks a radio link with, as in `60GHz` or `2.4/5 GHz`."""
    found = {
        float(number.replace(",", ".")) * (1000 if prefix in "gG" else 1)
        for numbers, prefix in _FREQUENCIES.findall(text[:200])
        for number in re.findall(r"\d+(?:[.,]\d+)?", numbers)
    }
    found = {mhz for mhz in found if mhz > _WIDEST_MHZ}
    found = found or {_LETTERED_MHZ[each.lower()] for each in _LETTERED_BAND.findall(text[:200])}
    return found or ({60_000.0} if _AT_60_GHZ.search(text[:200]) else set())


def is_in_service(text: str) -> bool | None:
    """Say whether a status means that a radio exists or is planned. `None` means unclear."""
    words = _tokens(text)
    if _NEGATING.isdisjoint(words) and words & _NOT_BUILT:
        return False
    return True if words <= _IN_SERVICE else None


def _role(words: frozenset[str]) -> Role | None:
    if words & _GATEWAY and words & _NEGATING:
        return "site"
    if words & _GATEWAY and words <= _GATEWAY | _ABOUT_A_GATEWAY:
        return "gateway"
    if words - {"point", "site", "location"} == {"demand"}:
        return "demand"
    return "site" if words <= _OTHER_SITES | _ABOUT_A_GATEWAY else None


def _tokens(text: str) -> frozenset[str]:
    """Split a text into lowercase words, dropping digits such as those in `5GHz` and `tun0`."""
    text = re.sub(r"wi[- ]?fi", "wifi", text[:200].casefold()).replace("point of presence", "pop")
    text = re.sub(r"air[-_ ]fib(er|re)", "airfiber", re.sub(r"ad[- ]hoc", "adhoc", text))
    text = re.sub(r"glasfaser(?=[a-z])", "glasfaser ", _LETTERED_BAND.sub("mmwave", text))
    text = re.sub(r"\b\d+g?base-?[a-z]{1,3}\d?\b", "ethernet", text)  # As 10GBASE-LR.
    words = re.findall(r"[^\W_]+", text)
    return frozenset(
        filter(None, (w if w in _RADIO | _WIRED else w.strip("0123456789") for w in words))
    )
