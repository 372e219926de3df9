"""The work that turns one plan into another."""

from typing import Literal, TypeAlias, get_args

import attrs

from chanassign.model.arrays import to_db
from chanassign.model.plan import Link, Plan, draft_of

_NOTICEABLE_DB, _NOTICEABLE_DEG = 0.05, 0.1

_Action: TypeAlias = Literal["remove", "retune", "adjust", "add"]


@attrs.frozen(kw_only=True)
class Change:
    """A job for the installer. `retune` changes a channel; `adjust`, a rate, a power or an aim."""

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
            was.rate_mbps != link.rate_mbps
            or abs(to_db(link.tx_power_mw / was.tx_power_mw)) > _NOTICEABLE_DB
            # Modulo 180°, as a link whose flow reverses still points the same way.
            or abs((new_aim[link] - old_aim[was] + 90) % 180 - 90) > _NOTICEABLE_DEG
        ):
            work.append(Change(action="adjust", old=was, new=link))
    work += [Change(action="remove", old=link, new=None) for link in before.values()]
    return sorted(work, key=lambda job: get_args(_Action).index(job.action))


def aims_deg(plan: Plan) -> dict[Link, float]:
    """Return each link's bearing from its source to its target."""
    bearings_deg = draft_of(plan).links(plan.radio).beam_bearing_deg[:, 0] % 360
    return dict(zip(plan.links, bearings_deg.tolist(), strict=True))
