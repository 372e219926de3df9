"""Strict conversion of text, TOML and JSON data into typed values, and back."""

import math
from pathlib import PurePath
from typing import Any, TypeVar

import cattrs
import numpy as np

from chanassign.base.errors import InputError

T = TypeVar("T")

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def _to_float(value: Any, _type: object = None) -> float:
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"expected a finite number, not {value!r:.60}")
    return number


def _to_int(value: Any, _type: object) -> int:
    number = _to_float(value)
    if not number.is_integer() or abs(number) >= 2**63:
        raise InputError(f"expected a whole number, not {value!r:.60}")
    return value if isinstance(value, int) else int(number)


def _to_bool(value: Any, _type: object) -> bool:
    if (truth := _TRUTH.get(str(value).lower())) is None:
        raise InputError(f"expected true or false, not {value!r:.60}")
    return truth


def _to_str(value: Any, _type: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError(f"expected text, not {value!r:.60}")
    return str(value)


CONVERTER = cattrs.Converter()
CONVERTER.register_structure_hook(float, _to_float)
CONVERTER.register_structure_hook(int, _to_int)
CONVERTER.register_structure_hook(bool, _to_bool)
CONVERTER.register_structure_hook(str, _to_str)


def structure(data: object, target: type[T]) -> T:
    """Convert `data` to `target`, or raise an `InputError` that says which part is wrong."""
    try:
        return CONVERTER.structure(data, target)
    except cattrs.BaseValidationError as error:
        first = cattrs.transform_error(error, path="", format_exception=_describe)[0]
        problem, _, path = first.rpartition(" @ ")
        raise InputError(f"{path.lstrip('.')}: {problem}" if path else problem) from None
    except (TypeError, ValueError, KeyError, AttributeError) as error:
        raise InputError(_describe(error, target)) from None


def unstructure(value: object) -> Any:
    """Convert a value to plain JSON data. What JSON cannot hold becomes its `repr`."""
    plain = CONVERTER.unstructure(value)
    if isinstance(plain, PurePath):
        return str(plain)
    if isinstance(plain, np.ndarray | np.generic):
        plain = plain.tolist()
    if isinstance(plain, dict):
        return {str(key): unstructure(item) for key, item in plain.items()}
    if isinstance(plain, list | tuple):
        return [unstructure(item) for item in plain]
    if isinstance(plain, float) and not math.isfinite(plain):
        return repr(plain)
    return plain if plain is None or isinstance(plain, str | int | float) else repr(plain)


def _describe(error: BaseException, _type: object) -> str:
    """Word one conversion error for the user."""
    if isinstance(error, KeyError):
        return "missing"
    if isinstance(error, TypeError | AttributeError):
        return "the value has the wrong type"
    return str(error)
