"""Carry powers, settings and sectors through refiners, also those that know nothing of them."""

from collections.abc import Iterator

import attrs
import numpy as np

from chanassign.hooks.stage import Stage
from chanassign.model.arrays import BoolArray, FloatArray
from chanassign.model.draft import Draft
from chanassign.model.physics import Physics

_ROUNDING = 1e-9


def realigned(draft: Draft, given: Draft) -> Draft:
    """Let powers and settings that a refiner left untouched follow the links that it moved."""
    if np.array_equal(draft.pairs, given.pairs):
        return draft
    followed = draft.with_decisions_of(given)
    return attrs.evolve(
        draft,
        tx_power_mw=(followed if draft.tx_power_mw is given.tx_power_mw else draft).tx_power_mw,
        sector=(followed if draft.sector is given.sector else draft).sector,
        settings={
            name: followed.settings[name] if values is given.settings.get(name) else values
            for name, values in draft.settings.items()
        },
    )


def check_decisions(refiner: Stage, draft: Draft, given: Draft, physics: Physics) -> None:
    """Refuse settings and powers of the wrong shape, or with values that cannot be."""
    count = len(draft.pairs)
    if (sector := draft.sector) is not None and (
        sector.shape != (count,)
        or not ((sector >= -1) & (sector < len(draft.network.sectors))).all()
    ):
        raise refiner.fault(
            f"returned sectors that are not ({count},) indexes of the network's, or -1"
        )
    for name, values in draft.settings.items():
        if not isinstance(name, str) or not name:
            raise refiner.fault(f"returned a setting whose name, {name!r:.40}, is not text")
        if values.ndim != 3 or values.shape[:2] != (count, 2) or not values.size:
            raise refiner.fault(
                f"returned the setting {name!r} in shape {values.shape}, not ({count}, 2, k)"
            )
        _check_finite(refiner, draft, values, f"the setting {name!r}")
    if (power_mw := draft.tx_power_mw) is None:
        return
    if power_mw.shape != (count,):
        raise refiner.fault(f"returned tx_power_mw in shape {power_mw.shape}, not {(count,)}")
    _check_finite(refiner, draft, power_mw, "a tx_power_mw")
    needed_mw = physics.link_budget(draft.links(physics.radio)).needed_mw
    inherited = power_mw == draft.with_decisions_of(given).tx_power_mw  # It rises by itself.
    for link in np.flatnonzero(
        (power_mw != 0) & ~inherited & (power_mw < needed_mw * (1 - _ROUNDING))
    ):
        raise refiner.fault(
            f"returned a tx_power_mw of {power_mw[link]:.4g} for link "
            f"{draft.network.link_names(draft.pairs)[link]}, which needs {needed_mw[link]:.4g}"
        )


def dropped(given: Draft, draft: Draft) -> Iterator[tuple[str, BoolArray]]:
    """Yield each decision, and which links of `given` had it and are gone or have it no more."""
    left = _by_name(given.with_decisions_of(draft))
    for name, before in _by_name(given).items():
        after = left.get(name, 0 * before)
        kept = after.any(axis=1)
        if np.array_equal(before[kept], after[kept]):  # Otherwise, they were decided anew.
            yield name, np.asarray(before.any(axis=1) & ~kept)


def undecided(given: Draft, draft: Draft) -> Iterator[tuple[str, BoolArray]]:
    """Yield each decision that some links of `given` have, and which links of `draft` lack it."""
    now = _by_name(draft)
    for name, before in _by_name(given).items():
        if before.any():
            yield name, np.asarray(~now.get(name, np.zeros((len(draft.pairs), 1))).any(axis=1))


def _by_name(draft: Draft) -> dict[str, FloatArray]:
    """Return a row for each link."""
    decisions = {f"the setting {name!r}": values for name, values in draft.settings.items()}
    if draft.tx_power_mw is not None:
        decisions["the decided power"] = draft.tx_power_mw
    return {name: values.reshape(len(values), -1) for name, values in decisions.items()}


def _check_finite(refiner: Stage, draft: Draft, values: FloatArray, what: str) -> None:
    for link in np.flatnonzero(~np.isfinite(values).reshape(len(values), -1).all(axis=1)):
        name = draft.network.link_names(draft.pairs)[link]
        raise refiner.fault(f"returned {what} that is not finite, for link {name}")
