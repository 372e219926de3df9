"""The sites whose radios limit the choice of channels."""

from typing import Self

import attrs
import numpy as np

from chanassign import ColoringProblem, InputError, NoPlanError
from chanassign.toolkit import BoolArray, IntArray, counted


@attrs.frozen(kw_only=True, eq=False)
class RadioLimits:
    """The constraints that the sites' radios put on a channel assignment.

    A site that has enough radios for any assignment is unconstrained, and is listed with no links.

    Attributes:
        channels: The number of channels, or the number of links if that is smaller.
        ends: For each link, the constrained sites whose radios it uses.
        links_at: For each site, the links that use its radios.
        radios: Shape (sites,): each site's number of radios.
        has_dishes: Shape (sites,): whether the site's antennas are point to point, so that no two
            of its links may share a channel.
    """

    channels: int
    ends: list[list[int]]
    links_at: list[list[int]]
    radios: IntArray
    has_dishes: BoolArray

    @classmethod
    def of(cls, problem: ColoringProblem) -> Self:
        """Return a problem's limits. Raise `NoPlanError` if a site has too many dishes."""
        if problem.max_channels is None:
            raise InputError("this coloring needs a number of channels: set max_channels")
        channels = min(problem.max_channels, len(problem.load))
        radios = problem.radios
        if radios is None:
            radios = np.full(problem.pairs.max(initial=-1) + 1, channels)
        has_dishes = np.zeros(len(radios), dtype=np.bool_)
        if problem.serves_many is not None:
            has_dishes = ~problem.serves_many

        links_at: list[list[int]] = [[] for _ in radios]
        for link, sites in enumerate(problem.sites):
            for site in set(sites):
                links_at[site].append(link)
        ends: list[list[int]] = [[] for _ in problem.sites]
        for site, links in enumerate(links_at):
            if has_dishes[site]:
                _check_dishes(problem, site, len(links), problem.max_channels, "channel")
                _check_dishes(problem, site, len(links), int(radios[site]), "radio")
            has_enough = not has_dishes[site] and radios[site] >= min(len(links), channels)
            if len(links) < 2 or has_enough:
                links.clear()
            for link in links:
                ends[link].append(site)
        return cls(
            channels=channels, ends=ends, links_at=links_at, radios=radios, has_dishes=has_dishes
        )


def site_name(problem: ColoringProblem, site: int) -> str:
    """Return a site's id, or its index if the problem names no network."""
    network = None if problem.links is None else problem.links.network
    return str(site) if network is None else network.ids[site]


def _check_dishes(problem: ColoringProblem, site: int, links: int, have: int, what: str) -> None:
    if links > have:
        raise NoPlanError(
            f"no plan exists with these links: site {site_name(problem, site)} has dishes, so its "
            f"{links} links need a {what} each, and it has only {counted(have, what)}"
        )
