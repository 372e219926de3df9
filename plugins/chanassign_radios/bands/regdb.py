"""The rules of wireless-regdb: from its `db.txt`, or from the table of them that we ship."""

import csv
import math
import re
from collections import defaultdict
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple, TypeAlias

from chanassign import InputError
from chanassign.toolkit import blaming, listed, notify, read_text, to_db

_MOST_LINES = 100_000
_FLAGS = {"AUTO-BW", "DFS", "NO-INDOOR", "NO-IR", "NO-OFDM", "NO-OUTDOOR", "PTMP-ONLY"}
_OLD_NAMES = {"PASSIVE-SCAN": "NO-IR", "NO-IBSS": "NO-IR"}
_OF_NO_CONCERN = {"NO-CCK", "PTP-ONLY"}
_NUMBER = r"(\d{1,6}(?:\.\d{1,6})?)"
_COUNTRY = re.compile(r"country (\w\w(?: ?, ?\w\w)*) ?:(?: ?DFS-(ETSI|FCC|JP|UNSET))?", re.I)
_RULE = re.compile(
    rf"\( ?{_NUMBER} ?- ?{_NUMBER} ?@ ?{_NUMBER} ?\) ?, ?"
    r"\( ?(?:[^(),]{1,9}, ?)?(-?\d{1,6}(?:\.\d{1,6})?|N/A) ?(mW)? ?\)"  # Old files add a gain.
    r"(?: ?, ?\( ?\d+ ?\))?((?: ?, ?[\w=-]+)*)",
    re.I,
)


class Rule(NamedTuple):
    """What one country allows between two band edges.

    `linux_dbm` is the power rounded down to a whole dBm, as Linux applies it: 26 for 500 mW.
    """

    low_mhz: float
    high_mhz: float
    widest_mhz: float
    power_dbm: float | None
    flags: frozenset[str]
    dfs_region: str
    linux_dbm: float | None


Countries: TypeAlias = dict[str, list[Rule]]  # By lower-case code.


@cache
def shipped() -> tuple[Countries, str]:
    """Return the rules that come with chanassign, and their date."""
    credit, *lines = files(__package__).joinpath("countries.csv").read_text("utf-8").splitlines()
    countries = defaultdict(list)
    for country, low, high, widest, power, flags, region, linux in csv.reader(lines[1:]):
        power_dbm, linux_dbm = (float(each) if each else None for each in (power, linux))
        span_mhz = float(low), float(high), float(widest)
        rule = Rule(*span_mhz, power_dbm, frozenset(flags.split()), region, linux_dbm)
        countries[country].append(rule)
    return dict(countries), re.findall(r"\d{4}-\d\d-\d\d", credit)[0]


def read(path: str | Path) -> Countries:
    """Read a `db.txt`."""
    text = read_text(path)
    with blaming(path):
        return _parse(text.split("\n"))


def _parse(lines: list[str]) -> Countries:
    if len(lines) > _MOST_LINES:
        raise InputError(f"it has more than the limit of {_MOST_LINES:,} lines")
    countries: Countries = {}
    rules: list[Rule] | None = None  # Of the present country.
    region, in_other_block = "", False
    unread: set[str] = set()
    for number, written in enumerate(lines, start=1):
        line = " ".join(written.partition("#")[0].replace("–", "-").split())
        with blaming(f"line {number}"):
            if found := _COUNTRY.fullmatch(line):
                rules, region, in_other_block = [], (found[2] or "").upper(), False
                for code in re.findall(r"\w\w", found[1].lower()):
                    if countries.setdefault(code, rules) is not rules:
                        raise InputError(f"the country {code.upper()} is there twice")
            elif re.fullmatch(r"wmmrule [\w-]+ ?:", line):
                rules, in_other_block = None, True
            elif rules is not None and (found := _RULE.fullmatch(line)):
                rules.append(_rule(found, region, unread))
            elif line and not (in_other_block and re.match(r"\w+ ?:", line)):
                raise InputError(
                    "expected a line such as 'country ES:' or '(5470 - 5725 @ 160), (27), DFS', "
                    f"not {line!r:.60}"
                )
    if not any(countries.values()):
        raise InputError("it has no country with any rule: use wireless-regdb's db.txt")
    if unread:
        notify(f"These flags of the rules are not known, and so ignored: {listed(sorted(unread))}.")
    return countries


def _rule(found: re.Match[str], region: str, unread: set[str]) -> Rule:
    low_mhz, high_mhz, widest_mhz = map(float, found.groups()[:3])
    power = None if found[4].upper() == "N/A" else float(found[4])
    if low_mhz >= high_mhz:
        raise InputError(f"the range from {low_mhz:g} to {high_mhz:g} MHz is empty")
    exact_dbm = power
    if power is not None and found[5]:
        exact_dbm = float(to_db(max(power, 1e-30)))
        power = round(exact_dbm, 1)  # 500 mW is the law's 27 dBm.
    if power is not None and abs(power) > 100:
        raise InputError(f"{found[4]} {found[5] or 'dBm'} is not a plausible limit on power")
    words = re.findall(r"[\w=-]+", found[6].upper())
    flags = {_OLD_NAMES.get(word, word) for word in words if "=" not in word}
    for flag in flags - _FLAGS - _OF_NO_CONCERN:
        if any(known.startswith(flag) for known in _FLAGS):
            raise InputError(f"the flag {flag} is cut short")
        unread.add(flag)
    linux_dbm = None if exact_dbm is None else float(math.floor(exact_dbm + 1e-9))
    return Rule(low_mhz, high_mhz, widest_mhz, power, frozenset(flags & _FLAGS), region, linux_dbm)
