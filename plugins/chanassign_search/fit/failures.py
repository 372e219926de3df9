"""The errors that explain why `fit` found no plan."""

from collections.abc import Callable
from functools import partial

import attrs
import numpy as np

from chanassign import Context, Draft, NoPlanError
from chanassign.toolkit import IntArray, counted, listed
from chanassign_search.constraints.causes import (
    LEAKAGE,
    Cause,
    binding_causes,
    explain_causes,
    if_valid,
    leakage_causes,
    without_leakage,
)
from chanassign_search.constraints.feasibility import interfering_pins, pinned_draft
from chanassign_search.constraints.rules import Rules
from chanassign_search.min_channels.rotations import bearing_matters

_NARROWEST_WIDTH_MHZ = 20


def check_pins_do_not_interfere(rules: Rules) -> None:
    """Raise `NoPlanError` if the pinned links interfere even when no other link is built."""
    if (pinned := pinned_draft(rules)) and (pins := interfering_pins(rules)):
        leakage = explain_causes(leakage_causes(rules, partial(if_valid, pinned)))
        raise NoPlanError(
            f"no plan was found: these pinned links interfere: {listed(pins)}{leakage}"
        )


def too_few_channels(rules: Rules, fresh: Draft, needed: int, context: Context) -> NoPlanError:
    """Return the error for a network that needs more channels than the radio may use."""
    channels = counted(rules.physics.radio.usable_channels or needed, "channel")
    in_time = " in the time allowed" if context.should_stop() else ""
    return NoPlanError(
        f"no plan was found{in_time} on {channels}. The best plan that was found needs {needed} "
        "channels, even at the lowest rate and with the least traffic. "
        "Use -m joint-shared to let links take turns on a channel. "
        + _advice_for_fewer_channels(rules, fresh)
    )


def pins_take_the_radios(rules: Rules) -> NoPlanError:
    """Return the error for pinned links that leave no routes for the other sites."""
    network = rules.ways.network
    names = listed(network.link_names(rules.ways.pairs[rules.ways.pin > 0]))
    hop_limit = f" within {counted(network.max_hops, 'hop')}" if network.max_hops else ""
    return NoPlanError(
        f"no plan was found: the pinned links ({names}) leave too few radios to connect the other "
        f"sites{hop_limit}"
    )


def restrictions_prevent_a_plan(
    rules: Rules,
    numbers: IntArray,
    needed: int,
    plan_under: Callable[[Rules], Draft | None],
    context: Context,
) -> NoPlanError:
    """Return the error for a draft that is valid on abstract channels, but does not fit.

    Args:
        rules: The rules under which it does not fit.
        numbers: The channels that may be used.
        needed: The number of abstract channels that the draft takes.
        plan_under: Searches again under eased rules, and returns a valid draft or `None`.
        context: The source of stop requests.
    """

    def binding(rules: Rules) -> list[Cause]:
        return binding_causes(rules, numbers, lambda eased: bool(plan_under(eased)), context)

    causes = leakage_causes(rules, plan_under) + binding(rules)
    if not causes and rules.physics.radio.leaks:  # Leakage and something else act together.
        causes = [LEAKAGE, *binding(without_leakage(rules))]
    return NoPlanError(
        f"no plan was found, although {counted(needed, 'unrestricted channel')} would be enough"
        + explain_causes(causes)
    )


def _advice_for_fewer_channels(rules: Rules, draft: Draft) -> str:
    """Suggest changes to the hardware, but only those that change these antennas' gains."""
    physics, advice = rules.physics, ["narrower beams (--antenna)", "shorter links"]
    links = draft.links(physics.radio)
    larger = attrs.evolve(links, elements=links.elements + 1)
    if not np.allclose(physics.partner_gain(links), physics.partner_gain(larger)):
        advice.append("more elements (--extra-elements)")
    if not rules.rotate and bearing_matters(physics, links, len(draft.network.nodes)).any():
        advice.append("rotated arrays (-m joint-full)")
    text = f"The network would also need fewer channels with {', or '.join(advice)}."
    if physics.radio.width_mhz > _NARROWEST_WIDTH_MHZ:
        text += " With a narrower channel width, a band has more channels."
    return text
