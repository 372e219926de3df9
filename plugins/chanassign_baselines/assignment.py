"""The bookkeeping that all the baselines need: the links' channels and the sites' radios.

A "link" here is a row of the problem. It may be a sector's whole cell, or a vertex of a plain
graph, so it has any number of ends.
"""

from collections.abc import Iterable

import numpy as np

from chanassign import ColoringProblem, InputError
from chanassign.toolkit import BoolArray, FloatArray, IntArray

UNASSIGNED = -1
_TIE_TOLERANCE = 1e-9  # Costs that differ by a smaller share count as equal.


class Assignment:
    """Channels for some or all links, with counts that `move` keeps up to date.

    Attributes:
        conflicts: Shape (links, links): the pairs of links that conflict.
        channels: The number of channels. They are numbered from 0.
        channel: Shape (links,): each link's channel, or `UNASSIGNED`.
        ends: For each link, the sites whose radios it takes.
        links_at: For each site, the links that take its radios.
        radios: Shape (sites,): each site's number of radios.
        links_on: Shape (sites, channels): how many of the site's links are on the channel.
        clashes: Shape (channels, links): how many links on the channel conflict with the link.
    """

    def __init__(self, problem: ColoringProblem, start: Iterable[int] = ()) -> None:
        self.channels = channels_of(problem)
        self.conflicts = problem.conflicts
        self.ends = [sorted(set(sites)) for sites in problem.sites]
        if problem.radios is None:
            self.radios = np.full(problem.pairs.max(initial=-1) + 1, self.channels)
        else:
            self.radios = problem.radios
        self.links_at: list[list[int]] = [[] for _ in self.radios]
        for link, ends in enumerate(self.ends):
            for site in ends:
                self.links_at[site].append(link)

        self.channel = np.full(len(self.ends), UNASSIGNED)
        self.links_on = np.zeros((len(self.radios), self.channels), dtype=np.int64)
        self.clashes = np.zeros((self.channels, len(self.ends)), dtype=np.int64)
        for link, channel in enumerate(start):
            self.move(link, channel)

    def move(self, link: int, channel: int) -> None:
        """Put a link on a channel, whatever the radios allow."""
        if (old := self.channel[link]) != UNASSIGNED:
            self.links_on[self.ends[link], old] -= 1
            self.clashes[old] -= self.conflicts[link]
        self.channel[link] = channel
        self.links_on[self.ends[link], channel] += 1
        self.clashes[channel] += self.conflicts[link]

    def allowed(self, link: int) -> BoolArray:
        """Mark the channels that the link can take without either end exceeding its radios."""
        ends = self.ends[link]
        others = self.links_on[ends] - (np.arange(self.channels) == self.channel[link])
        full = np.count_nonzero(others, axis=1) >= self.radios[ends]
        return np.asarray(others[full].all(axis=0))

    def full_ends(self, link: int) -> list[int]:
        """Return those of a link's ends that have as many channels as radios."""
        ends = self.ends[link]
        return [end for end in ends if np.count_nonzero(self.links_on[end]) >= self.radios[end]]

    def group(self, site: int, channel: int) -> list[int]:
        """Return the links that can be reached from a site over links on one channel."""
        links, seen, waiting = set(), {site}, [site]
        while waiting:
            for link in self.links_at[waiting.pop()]:
                if self.channel[link] == channel:
                    links.add(link)
                    waiting += (end for end in self.ends[link] if end not in seen)
                    seen.update(self.ends[link])
        return sorted(links)

    def merge(self, site: int, old: int, new: int) -> None:
        """Move the site's whole `group` on one channel to another. No site gains a channel."""
        for link in self.group(site, old):
            self.move(link, new)

    def traffic_near(self, link: int, traffic: FloatArray) -> FloatArray:
        """Return, for each channel, the total traffic of its links that conflict with `link`."""
        near = self.conflicts[link] & (self.channel != UNASSIGNED)
        return np.bincount(self.channel[near], traffic[near], self.channels).astype(np.float64)


def channels_of(problem: ColoringProblem) -> int:
    """Return how many channels to choose from.

    That is `max_channels`, but no more than could be told apart: one for each link and one to
    spare, or one for each radio of a site.
    """
    if problem.max_channels is None:
        raise InputError("this coloring needs a number of channels: set max_channels")
    radios = 0 if problem.radios is None else int(problem.radios.max(initial=0))
    return min(problem.max_channels, max(len(problem.load) + 1, radios))


def cheapest(cost: FloatArray | IntArray, allowed: BoolArray) -> int:
    """Return the allowed index of least cost. Ties go to the lowest index."""
    options = np.flatnonzero(allowed)
    least = cost[options].min()
    return int(options[np.argmax(cost[options] <= least + _TIE_TOLERANCE * abs(least))])
