"""Range checks for attrs fields, with messages that a user can act on."""

import math
import operator
from numbers import Integral, Real
from typing import Any

import attrs

from chanassign.base.errors import InputError


@attrs.frozen(kw_only=True)
class Range:
    """An attrs validator for a finite number within limits. It accepts `None`.

    `at_least` and `at_most` are inclusive limits, and `above` and `below` are exclusive ones. With
    `whole`, the number must be an integer.
    """

    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    below: float | None = None
    whole: bool = False

    def __call__(self, _owner: object, field: "attrs.Attribute[Any]", value: Any) -> None:
        self.check(field.name, value)

    def check(self, name: str, value: Any) -> None:
        """Raise `InputError` unless `value` is in range."""
        if value is None:
            return
        is_number = isinstance(value, Integral if self.whole else Real)
        if not is_number or not abs(value) < math.inf:
            kind = "a whole number" if self.whole else "a finite number"
            raise InputError(f"{name} must be {kind}, not {value!r}")
        for words, limit, compare in (
            ("at least", self.at_least, operator.ge),
            ("above", self.above, operator.gt),
            ("at most", self.at_most, operator.le),
            ("below", self.below, operator.lt),
        ):
            if limit is not None and not compare(value, limit):
                raise InputError(f"{name} must be {words} {limit:g}, not {value}")


FINITE = Range()
POSITIVE = Range(above=0)
