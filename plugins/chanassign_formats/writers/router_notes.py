"""Warnings about a whole archive of router configurations: where it falls short of the plan."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from chanassign import LinkSet, WriteProblem
from chanassign.toolkit import Turns, borne_loads, counted, from_db, listed
from chanassign_formats.writers.settings import Setting

_MOST_NAMED = 8
_NOTICEABLE_LOSS = 0.01  # A share of the throughput.
# What the schema of netjsonconfig 1.3, which OpenWISP uses, refuses and accepts.
_COUNTRIES_NOT_IN_OPENWISP = {"BL", "ME", "MF", "RS", "SX"}
_CHANNELS_AT_6_GHZ_IN_OPENWISP = {*range(37, 66, 4), *range(101, 146, 4)}


def archive_notes(problem: WriteProblem, settings: Sequence[Setting]) -> list[str]:
    """Return what the user must know before applying the settings, the most important first."""
    notes = [*_about_interference(problem, settings)]
    if problem.plan.schedule is not None:
        notes.insert(
            0,
            "These files do not hold the plan's schedule, which needs synchronized TDMA radios. "
            "Plain 802.11 will not follow it, and may carry far less than planned.",
        )
    if noted := sum(bool(each.warnings) for each in settings):
        notes.append(
            f"{counted(noted, 'radio')} cannot be set as planned. In README.txt, the list of sites "
            "has a note under each."
        )
    if notes and not problem.plan.radio.openwrt:
        notes.append(
            "This plan's radio is not held to OpenWrt's powers and channels. For a plan that is "
            "installed just as it was verified, use a radio such as --radio-type 802.11ac."
        )
    if not all(each.country for each in settings):
        notes.append("The configurations set no country, since the band names none.")
    return [*notes, *_about_openwisp(settings)]


def _about_interference(problem: WriteProblem, settings: Sequence[Setting]) -> Iterator[str]:
    """Check the plan again at the powers that the routers are given."""
    plan, physics, planned = problem.plan, problem.physics, problem.links
    installed = _at_set_powers(problem, settings)
    if np.allclose(physics.tx_power_mw(installed), physics.tx_power_mw(planned), 1e-6, 0):
        return
    channel = np.array([link.channel for link in plan.links])
    if plan.shares_channels:
        before_mbps, after_mbps = (
            Turns.of(physics, links, channel).fair_flow()[0] for links in (planned, installed)
        )
        if after_mbps < before_mbps * (1 - _NOTICEABLE_LOSS):
            yield (
                "A router has one whole power for each radio, and the plan has one for each link. "
                "At the routers' powers, more links take turns, and the network carries about "
                f"{1 - after_mbps / before_mbps:.0%} less than planned."
            )
        return
    failing = np.flatnonzero(borne_loads(physics, installed, channel) >= 1)
    if names := [plan.links[link].name for link in failing]:
        yield (
            "Routers take whole powers from 1 dBm up, which differ from the plan's. At those "
            f"powers, there is too much interference on {counted(len(names), 'link')}: "
            f"{listed(names, _MOST_NAMED)}."
        )


def _at_set_powers(problem: WriteProblem, settings: Sequence[Setting]) -> LinkSet:
    """Return the plan's links, each at the higher power of the radios at its ends.

    A sector is left out, because the plan already judges its cell by the strongest link.
    """
    power_dbm = dict.fromkeys((link.name for link in problem.plan.links), -np.inf)
    for each in settings:
        if each.radio.name is None:
            for link in each.radio.links:
                power_dbm[link.name] = max(power_dbm[link.name], each.power_dbm)
    per_stream_dbm = np.array([*power_dbm.values()]) - problem.plan.radio.streams_db
    return attrs.evolve(problem.links, tx_power_mw=from_db(per_stream_dbm))


def _about_openwisp(settings: Sequence[Setting]) -> Iterator[str]:
    refusal = "OpenWISP (netjsonconfig 1.3) refuses the .json files, because it does not know"
    if countries := _COUNTRIES_NOT_IN_OPENWISP & {each.country for each in settings}:
        yield f"{refusal} the country {listed(sorted(countries))}. Use the .uci files."
    at_6_ghz = {each.channel for each in settings if each.band == "6g"}
    if channels := at_6_ghz - _CHANNELS_AT_6_GHZ_IN_OPENWISP:
        yield (
            f"{refusal} these 6 GHz channels: {listed(sorted(channels), _MOST_NAMED)}. Use the "
            ".uci files, or plan within channels 37-65 and 101-145."
        )
