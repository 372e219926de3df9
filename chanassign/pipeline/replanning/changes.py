"""List the work that turns one installed plan into another."""

from typing import Literal, TypeAlias, get_args

import attrs

from chanassign.base.arrays import to_db
from chanassign.model.links.interfaces import Interface, interfaces
from chanassign.model.links.plan import Link, Plan

# Smaller changes in power or in aim are no work for an installer.
_NOTICEABLE_DB = 0.05
_NOTICEABLE_DEG = 0.1

_Action: TypeAlias = Literal["remove", "retune", "adjust", "add"]


@attrs.frozen(kw_only=True)
class Change:
    """One job for an installer, on one link.

    Attributes:
        action: `"remove"` or `"add"` for a whole link, `"retune"` if its channel changes, or
            `"adjust"` if only its rate, power, antenna, aim or settings change.
        old: The link in the old plan, or `None` if it is added.
        new: The link in the new plan, or `None` if it is removed.
    """

    action: _Action
    old: Link | None
    new: Link | None


def changes(old: Plan, new: Plan) -> list[Change]:
    """List the work that turns one plan into another.

    Links are matched by the ids of their sites, in either direction. A change in a link's traffic
    alone needs no work, and is not listed.

    Args:
        old: The plan that is installed.
        new: The plan that replaces it, usually from `replan`.

    Returns:
        At most one change for each link. Removals come first, and then the links to retune, to
        adjust and to add.

    Example:
        >>> import attrs
        >>> import chanassign
        >>> old = chanassign.plan(chanassign.generate(9), "lab-ca:routing=fast")
        >>> chanassign.changes(old, old)
        []
        >>> retuned = attrs.evolve(old.links[0], channel=99)
        >>> new = attrs.evolve(old, links=(retuned, *old.links[1:]))
        >>> [(change.action, change.new.channel) for change in chanassign.changes(old, new)]
        [('retune', 99)]
    """
    renamed = new.network.own_id
    old_radios, new_radios = radios_by_link(old), radios_by_link(new)
    before = {
        frozenset(renamed.get(end, end) for end in (link.source, link.target)): link
        for link in old.links
    }
    work = []
    for link in new.links:
        if (was := before.pop(frozenset((link.source, link.target)), None)) is None:
            work.append(Change(action="add", old=None, new=link))
            continue
        # This is the step of a slice that puts the old link's ends in the new link's order.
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
    """Return the interfaces at the source and at the target of each link."""
    at = {(link, each.site): each for each in interfaces(plan) for link in each.links}
    return {link: (at[link, link.source], at[link, link.target]) for link in plan.links}


def _settings(link: Link, order: int) -> dict[str, object]:
    """Return a link's settings, without those that are all zeros and so mean no setting."""
    return {name: ends[::order] for name, ends in link.settings.items() if any(map(any, ends))}


def _remounted(old: Interface, new: Interface) -> bool:
    """Say whether a link's end needs another radio or antenna, or must be aimed again."""
    rotation_deg = (new.bearing_deg - old.bearing_deg + 180) % 360 - 180
    tilt_deg = new.tilt_deg - old.tilt_deg
    replaced = (old.name, old.antenna) != (new.name, new.antenna)
    return replaced or max(abs(rotation_deg), abs(tilt_deg)) > _NOTICEABLE_DEG
