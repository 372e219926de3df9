"""The errors that chanassign raises on purpose, and helpers that word them."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class ChanassignError(Exception):
    """The base class of every error whose message is written for the user."""


class InputError(ChanassignError, ValueError):
    """A file, a name or a value is not usable. The command line exits with 2."""


class NoPlanError(ChanassignError):
    """No plan exists, or none was found; the message says which. The command line exits with 3."""


class StrategyError(ChanassignError):
    """A strategy raised an exception or returned an invalid result.

    The command line exits with 1.
    """


class PluginWarning(UserWarning):
    """A plugin could not be loaded and is left out."""


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Prefix a location to the message of any `InputError` that is raised in a `with` block.

    Args:
        place: The location, such as a file's name or a row in it.

    Raises:
        InputError: The block raised one. The new message is `place: message`.
    """
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def unknown(what: str, name: str, choices: Iterable[str]) -> InputError:
    """Build the error for a name that is not among the choices, and suggest the nearest choice.

    Args:
        what: The kind of thing that was named, such as `antenna`.
        name: The name that the user gave.
        choices: The valid names.

    Returns:
        The error, for the caller to raise.
    """
    known = sorted(choices)
    by_folded = {choice.casefold(): choice for choice in known}
    nearest = difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.5)
    hint = f" Did you mean {by_folded[nearest[0]]!r}?" if nearest else ""
    options = f"Choose from: {listed(known, most=16)}." if known else "There are none."
    return InputError(f"unknown {what} {name!r}.{hint} {options}")


def listed(names: Iterable[object], most: int = 8) -> str:
    """Join names with commas for a message, cutting a long list short.

    Args:
        names: The names. Each is converted with `str`.
        most: The most names to show.

    Returns:
        Text such as `a, b and 3 more`.
    """
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, in the singular or the plural.

    Args:
        count: The count.
        noun: A singular noun whose plural ends in an added `s`.

    Returns:
        Text such as `1 site` or `2,000 sites`.
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
