"""Give a draft's cells channels, and bound how few could do."""

from collections.abc import Callable, Collection
from functools import lru_cache
from typing import NamedTuple

import attrs
import numpy as np

from chanassign.base.arrays import BoolArray, FloatArray, IntArray, floats, ints
from chanassign.hooks.checks.results import checked_colors
from chanassign.hooks.protocols import ColoringProblem
from chanassign.model.flow.fair_rate import cable_intake_mbps, served_demand
from chanassign.model.interference.conflicts import conflict_matrix, largest_clique
from chanassign.model.interference.contention import Turns, turns_by_matrix
from chanassign.model.links.cells import cell_loads, first_links
from chanassign.model.links.draft import Draft, ways_of
from chanassign.model.links.link_set import LinkSet, on_channel
from chanassign.model.links.ways import interface_rows
from chanassign.model.network.radio import Channel
from chanassign.model.physics.physics import Physics
from chanassign.pipeline.session import Session
from chanassign.pipeline.stages.drafting import RoutedDraft
from chanassign.verification.derived import fastest_mbps


class Colored(NamedTuple):
    """A draft, with the two figures that take its whole load matrix to find."""

    draft: Draft
    conflict_density: float
    lower_bound: int


def color_draft(start: RoutedDraft, session: Session, share: float) -> Colored:
    """Run the coloring, with `share` of the time that is left."""
    coloring, draft = start.recipe["coloring"], start.draft
    with session.stage("interference"):
        problem, turns = build_coloring_problem(start)
    with session.stage("coloring", share) as context:
        colors = checked_colors(coloring, problem := attrs.evolve(problem, context=context))
        draft = attrs.evolve(draft, channel=colors.channel[problem.row], shared=coloring.shares)
        if draft.shared:
            keep = start.routed.keep_all | (ways_of(draft).pin > 0)
            draft = draft.with_flows(turns(colors.channel).fair_flow()[1], keep)
        density = int(np.count_nonzero(problem.load >= 1)) / problem.load.size
        return Colored(draft, density, colors.lower_bound)


def build_coloring_problem(
    start: RoutedDraft,
) -> tuple[ColoringProblem, Callable[[IntArray], Turns]]:
    """Return what the coloring is asked, and who takes turns under any channels for its rows."""
    draft, physics, radio = start.draft, start.physics, start.physics.radio
    abstract = attrs.evolve(radio, band=())
    links, ways = draft.links(abstract), draft.ways(abstract)
    load, cell, demand = physics.load(links), ways.cell, served_demand(ways.network, ways.pairs)
    sites: list[list[int]] = [[] for _ in first_links(cell)]
    for link, end in np.argwhere(ways.own_ends).tolist():
        sites[cell[link]].append(int(ways.pairs[link, end]))

    def turns(channel: IntArray) -> Turns:
        return turns_by_matrix(ways, load, channel[cell], radio.airtime)

    @lru_cache(maxsize=256)  # A search often asks again.
    def fair_flow(channel: tuple[int, ...]) -> tuple[float, FloatArray]:
        rate_mbps, flow_mbps = turns(ints(channel)).fair_flow()
        return rate_mbps * demand, floats(np.bincount(cell, np.abs(flow_mbps)))

    problem = ColoringProblem(
        load=cell_loads(load, cell),
        links=links[first_links(cell)],
        flow_mbps=np.bincount(cell, draft.flow_mbps),
        max_channels=radio.usable_channels,
        radios=draft.network.radios,
        serves_many=physics.serves_many,
        pairs=ways.pairs,
        row=ints(cell),
        sites=tuple(map(tuple, sites)),
        fair_flow=lambda channel: fair_flow(tuple(channel.tolist())),
    )
    return problem, turns


def bounded(draft: Draft, physics: Physics, session: Session, before: Colored | None) -> Colored:
    """Bound a draft that refiners may have changed. What was proved for the same links holds.

    In a real band, two links conflict only if they do all through it.
    """
    radio = physics.radio
    if (
        before
        and not draft.shared
        and (draft is before.draft or (not radio.band and _same_links(before.draft, draft)))
    ):
        return before._replace(draft=draft)
    with session.stage("interference"):
        links = draft.links(radio)
        band = sorted(radio.band, key=lambda each: each.frequency_mhz)
        over = _always_over(links, {*band[:1], *band[-1:]}, physics)
        if draft.shared:  # On one channel, a site's links take turns.
            gateways = np.count_nonzero(draft.network.is_gateway)
            each_mbps = fastest_mbps(draft, radio) * radio.airtime
            by_radio_mbps = draft.throughput_mbps - cable_intake_mbps(draft.network)
            fewest = np.ceil(by_radio_mbps / gateways / each_mbps - 1e-6)
            return Colored(draft, float(over.mean()), max(1, int(fewest)))
        clique = largest_clique(conflict_matrix(over))
        if len(band) > 2:  # Power steps, noise or a plugin can make the middle the best.
            surely = _always_over(links[np.isin(links.cell, clique)], band, physics)
            clique = largest_clique(conflict_matrix(surely))
        return Colored(draft, float(over.mean()), len(clique))


def _always_over(links: LinkSet, channels: Collection[Channel], physics: Physics) -> BoolArray:
    """Shape (cells, cells)."""
    cell = links.cell
    over = np.ones((cell.max() + 1,) * 2, dtype=np.bool_)
    for tuned in [on_channel(links, physics.radio, each) for each in channels] or [links]:
        over &= cell_loads(physics.load(tuned), cell) >= 1
    return over


def _same_links(one: Draft, other: Draft) -> bool:
    return (
        one.network == other.network
        and np.array_equal(interface_rows(ways_of(one)), interface_rows(ways_of(other)))
        and np.array_equal(one.rate_mbps, other.rate_mbps)
        and other.tx_power_mw is None
        and not other.settings
    )
