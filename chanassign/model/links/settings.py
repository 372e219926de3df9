"""Settings: named vectors at each end of each link, such as the weights of an adaptive array.

A refiner writes them, and an antenna or an interference model reads them. The core stores them, but
gives them no meaning.
"""

import hashlib
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from chanassign.base.arrays import FloatArray, floats
from chanassign.base.frozen import FrozenDict

Settings: TypeAlias = Mapping[str, FloatArray]
LinkSettings: TypeAlias = Mapping[str, tuple[tuple[float, ...], ...]]  # One link's, by end.

NO_SETTINGS: Settings = FrozenDict()


def as_settings(settings: Mapping[str, ArrayLike]) -> Settings:
    """Return a read-only mapping of read-only arrays. A read-only mapping is returned as it is."""
    if not settings:
        return NO_SETTINGS
    if isinstance(settings, FrozenDict):
        return settings
    return FrozenDict({name: floats(values) for name, values in settings.items()})


def as_link_settings(settings: Mapping[str, ArrayLike]) -> LinkSettings:
    """Return one link's settings as tuples."""
    return FrozenDict(
        {
            name: tuple(tuple(map(float, end)) for end in ends)  # type: ignore[arg-type, union-attr]
            for name, ends in settings.items()
        }
    )


def stacked(links: list[LinkSettings]) -> Settings:
    """Join the settings of some links into arrays, with zeros for whatever a link lacks."""
    arrays = {}
    for name in dict.fromkeys(name for settings in links for name in settings):
        size = max(len(end) for settings in links for end in settings.get(name, ()))
        arrays[name] = np.zeros((len(links), 2, size))
        for row, settings in zip(arrays[name], links, strict=True):
            for vector, end in zip(row, settings.get(name, ()), strict=False):
                vector[: len(end)] = end
    return as_settings(arrays)


def checksum(settings: LinkSettings) -> str | None:
    """Return a digest of a link's settings, which reveals an edit even if no model reads them."""
    if not settings:
        return None
    plain = [
        (name, [[value + 0.0 for value in end] for end in settings[name]]) for name in settings
    ]
    return hashlib.sha256(repr(sorted(plain)).encode()).hexdigest()[:12]
