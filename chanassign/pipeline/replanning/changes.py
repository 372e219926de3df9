"""The work that turns one plan into another."""

from typing import Literal, TypeAlias, get_args

import attrs

from chanassign.base.arrays import to_db
from chanassign.model.links.interfaces import Interface, interfaces
from chanassign.model.links.plan import Link, Plan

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
    renamed, old_radios, new_radios = new.network.own_id, radios_by_link(old), radios_by_link(new)
    before = {
        frozenset(renamed.get(end, end) for end in (link.source, link.target)): link
        for link in old.links
    }
    work = []
    for link in new.links:
        if (was := before.pop(frozenset((link.source, link.target)), None)) is None:
            work.append(Change(action="add", old=None, new=link))
            continue
        order = 1 if renamed.get(was.source) == link.source else -1
        if was.channel != link.channel:
            work.append(Change(action="retune", old=was, new=link))
        elif (
            was.rate_mbps != link.rate_mbps
            or abs(to_db(link.tx_power_mw / was.tx_power_mw)) > _NOTICEABLE_DB
            or any(map(_remounted, old_radios[was][::order], new_radios[link]))
            or _settings(was, order) != _settings(link, 1)
        ):
            work.append(Change(action="adjust", old=was, new=link))
    work += [Change(action="remove", old=link, new=None) for link in before.values()]
    return sorted(work, key=lambda job: get_args(_Action).index(job.action))


def radios_by_link(plan: Plan) -> dict[Link, tuple[Interface, Interface]]:
    """Return each link's interface at its source, and that at its target."""
    at = {(link, each.site): each for each in interfaces(plan) for link in each.links}
    return {link: (at[link, link.source], at[link, link.target]) for link in plan.links}


def _settings(link: Link, order: int) -> dict[str, object]:
    """Zeros are the same as no setting."""
    return {name: ends[::order] for name, ends in link.settings.items() if any(map(any, ends))}


def _remounted(old: Interface, new: Interface) -> bool:
    turn_deg, tilt_deg = (
        (new.bearing_deg - old.bearing_deg + 180) % 360 - 180,
        new.tilt_deg - old.tilt_deg,
    )
    other = (old.name, old.antenna) != (new.name, new.antenna)
    return other or max(abs(turn_deg), abs(tilt_deg)) > _NOTICEABLE_DEG
