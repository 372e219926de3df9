"""Read an antenna pattern, in the forms that vendors publish."""

import math
import re
from itertools import pairwise
from typing import NamedTuple

from chanassign import InputError
from chanassign.toolkit import listed

_DIPOLE_DBI = 2.15
_NULL_DB = -100.0  # Stands for a field strength of 0.
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.I)
_ROW = re.compile(r"\"?[+−-]?\d[\d.]*°?\"?(\s*[,;|\t]| +[\d.+−-])")  # An angle, and no title.
_GAIN = re.compile(r"([+-]?\d+[.,]?\d*)")
_KINDS = ("db", "dbi", "field")


class Cut(NamedTuple):
    """Levels around the horizon, in dB from any reference, and the peak gain if it is stated.

    Attributes:
        vertical: Elevations in front of the antenna, up being positive, each with its level.
    """

    angle_deg: list[float]
    level_db: list[float]
    peak_dbi: float | None
    vertical: tuple[tuple[float, float], ...] = ()


class _Line(NamedTuple):
    number: int
    text: str

    def error(self, problem: str) -> InputError:
        return InputError(f"line {self.number}: {problem}")

    def starts(self, keyword: str) -> bool:
        return re.match(rf"{keyword}\b", self.text, re.I) is not None

    def numbers(self, comma_divides: bool = False) -> list[float] | None:
        """Return the line's numbers, or `None` if it holds anything else."""
        text = re.sub(r"[\"°]", "", self.text.replace("−", "-"))
        words = re.split(r"[\s;|,]+" if comma_divides else r"[\s;|]+", text.strip(" ,;"))
        if not all(map(_NUMBER.fullmatch, words)):
            return None
        numbers = [float(word.replace(",", ".")) for word in words]
        return numbers if max(map(abs, numbers)) <= 1000 else None

    def pair(self) -> list[float] | None:
        """Return an angle and a value, if that is what the line holds."""
        quoted = _Line(self.number, re.sub(r'(?<=\d),(?=\d+")', ".", self.text))
        readings = (self.numbers(), quoted.numbers(comma_divides=True))
        return next((each for each in readings if each and len(each) == 2), None)


def parse(text: str, name: str | None, values: str | None) -> Cut:
    """Recognize a file by its content, and read it."""
    if values not in (None, *_KINDS):
        raise InputError(f"values must be one of {listed(_KINDS)}, not {values!r}")
    stripped = (_Line(number, line.strip()) for number, line in enumerate(text.split("\n"), 1))
    lines = [line for line in stripped if line.text.strip(",; ") and line.text[0] not in "#!"]
    if not lines:
        raise InputError("the file is empty")
    if any(line.starts(r"(HORIZONTAL\s+\d+|GAIN\s+-?\d+)") for line in lines):
        return _msi(_chosen(lines, name))
    if any(len(line.numbers() or ()) == 1 and not line.pair() for line in lines[:2]) or (
        len(lines) in (360, 720)
        and all(line.text.startswith(("-", "0,")) for line in lines)
        and not any(line.text.startswith("-180") for line in lines)
    ):
        return _radio_mobile(lines)
    return _table(lines, values)


def _chosen(lines: list[_Line], name: str | None) -> list[_Line]:
    """Return the lines of one pattern. Each begins with its NAME."""
    starts = [place for place, line in enumerate(lines) if line.starts("NAME")]
    names = [lines[place].text[len("NAME") :].strip() for place in starts]
    if name is None and len(starts) <= 1:
        return lines
    if name not in names:
        asked = "has several patterns" if name is None else f"has no pattern {name!r}"
        raise InputError(f"the file {asked}: add name=NAME, with one of {listed(names)}")
    place = names.index(str(name))
    return lines[starts[place] : [*starts, None][place + 1]]


def _msi(lines: list[_Line]) -> Cut:
    """MSI/Planet: keywords, then attenuations. A gain with no unit is in dBd."""
    peak_dbi = None
    for line in lines:
        if line.starts("GAIN") and (found := _GAIN.search(line.text)):
            unit_db = 0.0 if "dbi" in line.text.lower() else _DIPOLE_DBI
            peak_dbi = float(found[1].replace(",", ".")) + unit_db
            if abs(peak_dbi) > 100:
                raise line.error(f"{line.text!r:.60} is no antenna's gain")
    blocks = {
        keyword: _msi_block(lines[place:])
        for place, line in enumerate(lines)
        for keyword in ("HORIZONTAL", "VERTICAL")
        if line.starts(keyword)
    }
    if "HORIZONTAL" not in blocks:
        raise lines[-1].error("the file ends before its HORIZONTAL pattern")
    angle_deg, level_db = _msi_levels(blocks["HORIZONTAL"])
    below_deg, vertical_db = _msi_levels(blocks.get("VERTICAL", [[0, 0]]))
    return Cut(angle_deg, level_db, peak_dbi, _in_front([-each for each in below_deg], vertical_db))


def _msi_levels(rows: list[list[float]]) -> tuple[list[float], list[float]]:
    angle_deg, values = map(list, zip(*rows, strict=True))
    sign = 1 if max(values) <= 0 else -1  # Some vendors write the attenuation as negative.
    return angle_deg, [sign * value for value in values]


def _in_front(elevation_deg: list[float], level_db: list[float]) -> tuple[tuple[float, float], ...]:
    """Return the half of a vertical cut from straight down to straight up. A flat one is none."""
    around = ((angle + 180) % 360 - 180 for angle in elevation_deg)
    front = {
        angle: level for angle, level in zip(around, level_db, strict=True) if abs(angle) <= 90
    }
    return tuple(sorted(front.items())) if len(set(front.values())) > 1 else ()


def _msi_block(lines: list[_Line]) -> list[list[float]]:
    heading, *rest = lines
    count = max(1, int(found[0]) if (found := re.search(r"\d{1,6}", heading.text)) else 360)
    rows: list[list[float]] = []
    for line in rest[:count]:
        if (pair := line.pair()) is None:
            raise line.error(
                f"expected an angle and a value ({len(rows) + 1} of {count}), not {line.text!r:.40}"
            )
        rows.append(pair)
    if len(rows) < count:
        raise lines[-1].error(f"the pattern is cut short after {len(rows)} of {count} values")
    return rows


def _radio_mobile(lines: list[_Line]) -> Cut:
    """One value in dB a line: 360 of azimuth, then optionally 360 from straight up, forward."""
    levels = []
    for line in lines:
        if len(numbers := line.numbers() or []) != 1:
            raise line.error(f"expected one value in dB, not {line.text!r:.40}")
        levels += numbers
    if len(levels) not in (360, 720):
        raise lines[-1].error(f"the file ends after {len(levels)} values, and not 360 or 720")
    return Cut(
        list(range(360)),
        levels[:360],
        None,
        _in_front([90 - n for n in range(len(levels) - 360)], levels[360:]),
    )


def _table(lines: list[_Line], values: str | None) -> Cut:
    """An angle and a value a line, under any header."""
    first = next((place for place, line in enumerate(lines) if _ROW.match(line.text)), None)
    if first is None:
        raise lines[-1].error("the file ends with no angle and value, and no MSI or .ant pattern")
    rows = []
    for line in lines[first:]:
        if (pair := line.pair()) is None:
            raise line.error(f"expected an angle and a value, not {line.text!r:.40}")
        rows.append(pair)
    angle_deg, numbers = map(list, zip(*rows, strict=True))
    _check_full_circle(angle_deg, lines[-1])

    header = lines[first - 1].text.lower() if first else ""
    kind = values or _kind_of(header, numbers)
    if kind == "field":
        if min(numbers) < 0 or max(numbers) == 0:
            raise InputError("a field strength cannot be negative, or 0 all around")
        return Cut(angle_deg, [20 * math.log10(n) if n else _NULL_DB for n in numbers], None)
    if kind == "loss":
        return Cut(angle_deg, [-abs(number) for number in numbers], None)
    return Cut(
        angle_deg, numbers, {"dbi": max(numbers), "dbd": max(numbers) + _DIPOLE_DBI}.get(kind)
    )


def _check_full_circle(angle_deg: list[float], last: _Line) -> None:
    around = sorted({angle % 360 for angle in angle_deg})
    steps = [after - before for before, after in pairwise(around)]
    gaps = sorted([*steps, around[0] + 360 - around[-1]])
    if len(gaps) < 4 or gaps[-1] > 90 or gaps[-1] > 1.99 * gaps[-2]:
        raise last.error(
            f"the table has no values over {gaps[-1]:g}° of the circle: is it cut short?"
        )


def _kind_of(header: str, numbers: list[float]) -> str:
    for kind, words in (("dbi", "dbi"), ("dbd", "dbd"), ("loss", "atten|loss"), ("db", "db")):
        if re.search(words, header):
            return kind
    if min(numbers) < 0:
        return "db"
    if "field" in header or (0.99 <= max(numbers) <= 1 and min(numbers) < max(numbers)):
        return "field"
    raise InputError(
        "its values could be decibels or linear field strength: add values=db (gain relative to "
        "any level), values=dbi or values=field"
    )
