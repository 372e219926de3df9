"""Say what a plan gave up, whichever refiner did so, and what its channels and links demand.

A notice says what happened, why, and what to do, in that order.
"""

from collections.abc import Iterator

import numpy as np

from chanassign.base.arrays import BoolArray, FloatArray, pair_places, to_db
from chanassign.base.errors import counted, listed
from chanassign.hooks.protocols import RefineProblem
from chanassign.model.links.draft import Draft, ways_of
from chanassign.model.links.ways import interface_rows, uncovered, ways_from_records
from chanassign.model.network.network import Network, interfaces_of
from chanassign.model.network.radio import Radio
from chanassign.model.network.sectors import NO_SECTOR
from chanassign.model.physics.physics import Physics

_MOST_NAMED = 4
_MOST_REAL_DBM = 30.0  # A watt.
_HORIZON_M = 4122.0  # From a mast of 1 m, on an Earth of 4/3 its radius. It grows as the root.
_RESTRICTIONS = {
    "indoor": "are for indoor use only",
    "weather_radar": "belong to weather radar, so a radio first listens for 10 minutes",
    "clients_only": "are marked NO-IR: the rules at hand cover only clients of an access point",
}


def lost_throughput(before: Draft, after: Draft, cause: str) -> Iterator[str]:
    """Yield a notice if the throughput fell."""
    if (share := after.throughput_mbps / before.throughput_mbps) < 1 - 1e-6:
        yield (
            f"{cause}, throughput is {after.throughput_mbps:.2f} Mbit/s: "
            f"{share:.1%} of the {before.throughput_mbps:.2f} possible otherwise."
        )


def lost_decisions(before: Draft, after: Draft, subject: str) -> Iterator[str]:
    """Yield a notice for each setting or decided power that some links have lost."""
    left = _decisions(before.with_decisions_of(after))
    for what, had in _decisions(before).items():
        has = left.get(what, 0 * had)
        kept = has.any(axis=1)
        if np.array_equal(had[kept], has[kept]):  # Otherwise, they were decided anew.
            words = f"{subject} dropped {what}, or the link itself, on {{}}"
            yield from _about_links(words, before, np.asarray(had.any(axis=1) & ~kept))


def not_carried_over(installed: Draft, draft: Draft) -> Iterator[str]:
    """Yield a notice for what the old plan had from refiners that a replan skips."""
    added, now = pair_places(draft.pairs, installed.pairs) < 0, _decisions(draft)
    for what in (what for what, had in _decisions(installed).items() if had.any()):
        words = f"A replan does not give {what} to {{}}, as it runs only the refiner that fits"
        yield from _about_links(
            words, draft, added & ~now.get(what, added[:, None] * 0).any(axis=1)
        )


def fitting_changes(problem: RefineProblem, fitted: Draft) -> Iterator[str]:
    """Yield a notice for each way in which fitting made the plan another than it was given."""
    given, replanning = problem.draft, problem.installed is not None
    cause = "To fit the channels and power limits"
    if replanning:
        limited = problem.physics.radio.is_limited
        cause = "To keep to the old plan" + " and fit the channels and power limits" * limited
    hurried = given.throughput_mbps > fitted.throughput_mbps and problem.context.should_stop()
    comparable = given.shared == fitted.shared and not (
        fitted.shared and (replanning or problem.scheduled)  # The rule's throughput says little.
    )
    if comparable:  # Routes that were made with no thought of turns carry far more than any plan.
        yield from lost_throughput(given, fitted, cause + " in the time allowed" * hurried)
    before = problem.installed or given
    place = pair_places(fitted.pairs, before.pairs)
    was_mbps = np.append(before.rate_mbps, problem.physics.radio.rate_mbps)[place]
    yield from _about_links("Fitting slowed {}", fitted, fitted.rate_mbps < was_mbps)
    if comparable and not replanning:
        gone = pair_places(given.pairs, fitted.pairs) < 0
        yield from _about_links("Fitting rerouted {}", given, gone)
        had, has = (len(np.unique(draft.channel)) for draft in (given, fitted))
        if had != has:
            yield f"Fitting regrouped the links from {counted(had, 'channel')} onto {has}."


def restricted_channels(draft: Draft, radio: Radio) -> Iterator[str]:
    """Yield a notice for the links on channels that an operator must think twice about."""
    for restriction, meaning in _RESTRICTIONS.items():
        on = np.isin(draft.channel, [c.number for c in radio.band if getattr(c, restriction)])
        words = f"The channels of {{}} ({listed(np.unique(draft.channel[on]))}) {meaning}"
        yield from _about_links(words, draft, on)


def idle_interfaces(draft: Draft) -> Iterator[str]:
    """Yield a notice for the sectors that no link uses."""
    table = interfaces_of(draft.network)
    if idle := [
        f"{table.name[row]}" + f" (pinned to {table.pin[row]})" * bool(table.pin[row])
        for row in np.setdiff1d(table.sector_rows, interface_rows(ways_of(draft)))
    ]:
        radios, names = counted(len(idle), "sector"), listed(idle, _MOST_NAMED)
        yield f"No link uses {radios}, to be left off: {names}."


def misplaced_links(network: Network) -> Iterator[str]:
    """Yield a notice for the built links that name a sector which does not cover them."""
    ways = ways_from_records(network, network.links)
    if len(pairs := ways.pairs[uncovered(ways)]):
        yield (
            f"{counted(len(pairs), 'link')} cannot stay on the radio named in the input, being "
            f"outside its beamwidth: {listed(network.link_names(pairs), _MOST_NAMED)}."
        )


def assumed_sectors(draft: Draft) -> Iterator[str]:
    """Yield a notice for the built links that name no sector, but were put on one."""
    network, ways = draft.network, ways_of(draft)
    unnamed = network.pairs([link for link in network.links if link.sector is None])
    assumed = np.flatnonzero(ways.on_sector & (pair_places(ways.pairs, unnamed) >= 0))
    if len(assumed):
        ways = ways[assumed[np.argsort(-draft.flow_mbps[assumed], kind="stable")]]
        named = zip(network.link_names(ways.pairs), ways.sector, strict=True)
        names = listed((f"{name} on {network.sectors[at].id}" for name, at in named), _MOST_NAMED)
        yield (
            f"The input names no sector for {counted(len(ways), 'built link')} that this plan puts "
            f"on one. The busiest come first: {names}. If a link has a radio of its own at both "
            f"ends, write {NO_SECTOR} in its column 'sector'."
        )


def slow_links(draft: Draft, best_mbps: FloatArray, radio: Radio) -> Iterator[str]:
    """Yield a notice for the links that no channel lets run at the radio's rate."""
    words = f"The power limit alone keeps {{}} below {radio.rate_mbps:g} Mbit/s"
    yield from _about_links(words, draft, best_mbps != radio.rate_mbps)


def unbuildable_links(draft: Draft, power_mw: FloatArray, physics: Physics) -> Iterator[str]:
    """Yield a notice for the links that need too much power, or reach beyond the horizon."""
    radio, network = physics.radio, draft.network
    limited = [each.number for each in radio.band if each.max_tx_power_dbm or each.max_eirp_dbm]
    if radio.max_tx_power_dbm is None:
        yield from _about_links(
            f"The power on {{}}, up to {to_db(power_mw.max()):.0f} dBm, is more than a radio gives",
            draft,
            (to_db(power_mw) > _MOST_REAL_DBM) & ~np.isin(draft.channel, limited),
            " Give your radios' limit with --max-power-dbm, and their --antenna.",
        )
    if physics.terrain_m is None:
        ground_m = network.column("ground_m")
        height_m = (network.column("height_m") + ground_m - ground_m.min())[draft.pairs]
        yield from _about_links(
            "The curve of the Earth blocks {}, beyond the radio horizon",
            draft,
            network.lengths_m(draft.pairs) > _HORIZON_M * np.sqrt(height_m).sum(axis=1),
            " Give the masts' height_m, or the ground with --propagation terrain:file=PATH.",
        )


def blocked_links(draft: Draft, clearance: FloatArray) -> Iterator[str]:
    """Yield a notice for the links with no line of sight."""
    yield from _about_links(
        "The terrain blocks the line of sight of {}, so the signal must bend over it",
        draft,
        clearance < 0,
        " For clear paths alone, add clearance=0.6 to the terrain's parameters.",
    )


def _decisions(draft: Draft) -> dict[str, FloatArray]:
    """Return, by name, each setting and the decided power, with a row for each link."""
    decisions = {f"the setting {name!r}": values for name, values in draft.settings.items()}
    if draft.tx_power_mw is not None:
        decisions["the decided power"] = draft.tx_power_mw
    return {name: values.reshape(len(values), -1) for name, values in decisions.items()}


def _about_links(words: str, draft: Draft, chosen: BoolArray, advice: str = "") -> Iterator[str]:
    """Yield a notice if any link is chosen. Their number goes in place of `{}`."""
    if chosen.any():
        names = listed(draft.network.link_names(draft.pairs[chosen]), _MOST_NAMED)
        yield f"{words.replace('{}', counted(int(chosen.sum()), 'link'))}: {names}.{advice}"
