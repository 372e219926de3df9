"""The work that turns one plan into another."""

from typing import Literal, TypeAlias, get_args

import attrs

from chanassign.model.arrays import to_db
from chanassign.model.geo import true_bearings_deg
from chanassign.model.plan import Link, Plan

_NOTICEABLE_DB, _NOTICEABLE_DEG = 0.05, 0.1

_Action: TypeAlias = Literal["remove", "retune", "adjust", "add"]


@attrs.frozen(kw_only=True)
class Change:
    """A job for the installer. `retune` changes a channel; `adjust`, anything else about a link."""

    action: _Action
    old: Link | None
    new: Link | None


def changes(old: Plan, new: Plan) -> list[Change]:
    """List the work that turns one plan into another, removals first."""
    renamed, old_aim, new_aim = new.network.own_id, aims_deg(old), aims_deg(new)
    before = {
        frozenset(renamed.get(end, end) for end in (link.source, link.target)): link
        for link in old.links
    }
    work = []
    for link in new.links:
        was = before.pop(frozenset((link.source, link.target)), None)
        if was is None:
            work.append(Change(action="add", old=None, new=link))
        elif was.channel != link.channel:
            work.append(Change(action="retune", old=was, new=link))
        elif (
            (was.rate_mbps, was.sector) != (link.rate_mbps, link.sector)
            or abs(to_db(link.tx_power_mw / was.tx_power_mw)) > _NOTICEABLE_DB
            or _turned(old_aim[was][renamed.get(was.source) != link.source], new_aim[link][0])
            or _settings(was, renamed.get(was.source) != link.source) != _settings(link, False)
        ):
            work.append(Change(action="adjust", old=was, new=link))
    work += [Change(action="remove", old=link, new=None) for link in before.values()]
    return sorted(work, key=lambda job: get_args(_Action).index(job.action))


def _settings(link: Link, swapped: bool) -> dict[str, object]:
    """Zeros are the same as no setting."""
    order = -1 if swapped else 1
    return {name: ends[::order] for name, ends in link.settings.items() if any(map(any, ends))}


def _turned(old_deg: float, new_deg: float) -> bool:
    return abs((new_deg - old_deg + 180) % 360 - 180) > _NOTICEABLE_DEG


def aims_deg(plan: Plan) -> dict[Link, tuple[float, float]]:
    """Return each link's bearings from true north: at its source, and at its target."""
    bearings_deg = true_bearings_deg(plan.network, plan.network.pairs(plan.links)).tolist()
    return dict(zip(plan.links, map(tuple, bearings_deg), strict=True))
