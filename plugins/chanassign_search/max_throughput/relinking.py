"""Choose links and channels at once, when no channels fit the links that were routed.

A routing knows nothing of channels, so pins, exclusions or dishes can rule out its links although
others would do. This MILP finds the fewest changes, or proves that no candidate links will do.
"""

from collections import defaultdict
from typing import Any

import numpy as np

from chanassign import Context, NoPlanError, Ways
from chanassign.toolkit import (
    BoolArray,
    IntArray,
    MilpOutcome,
    clusters,
    counted,
    listed,
    pair_places,
    served_sources,
    solve_milp,
)
from chanassign_search.constraints.causes import Cause, binding_causes, explain_causes
from chanassign_search.constraints.rules import Rules
from chanassign_search.max_throughput.assignment import channel_program, channels_taken
from chanassign_search.max_throughput.choices import Choices

# The size of the program is the number of combinations of a link and a channel that it may have.
_MAX_SIZE_TO_OPTIMIZE = 1_000  # A larger program stops at its first solution.
_MAX_SIZE = 20_000  # A larger program is not tried.


def relinked(
    choices: Choices, routed: BoolArray, preferred: IntArray, max_channels: int, context: Context
) -> IntArray:
    """Choose links that serve every source, with channels that keep to the radios.

    Args:
        choices: The candidate links, and the channels that each may have.
        routed: Shape (ways,): the links that should stay where they can.
        preferred: Shape (ways,): the index of the channel that each link should have, or −1.
        max_channels: The most channels that may be used.
        context: The source of randomness and of stop requests.

    Returns:
        Shape (ways,): each link's channel index, or −1 if it is not built.

    Raises:
        NoPlanError: No choice serves every source, or none was found.
    """
    outcome, channel_index = _solve(choices, routed, preferred, max_channels, context)
    if channel_index is None:
        is_proved = outcome.status == "infeasible"
        raise NoPlanError(_explain_failure(choices, routed, max_channels, context, is_proved))
    return channel_index


def _solve(
    choices: Choices, routed: BoolArray, preferred: IntArray, max_channels: int, context: Context
) -> tuple[MilpOutcome, IntArray | None]:
    """Return the solver's outcome, and the channel indices if it found a solution."""
    from pulp import lpSum

    ways, size = choices.ways, np.count_nonzero(choices.top_rate_index >= 0)
    if size > _MAX_SIZE:
        return MilpOutcome("unknown"), None
    milp, takes = channel_program(choices, max_channels)

    # A routed link earns 1, and its preferred channel a half. A new link costs from 1 to 2.
    length_m = ways.network.lengths_m(ways.pairs)
    link_cost = np.where(routed, -1.0, 1 + length_m / length_m.max())
    milp += lpSum(
        float(link_cost[way] - (0.5 if channel == preferred[way] else 0.0)) * variable
        for way, options in enumerate(takes)
        for channel, variable in options.items()
    )

    # Each pair of sites has at most one link. A pair is named by its first candidate link.
    of_pair: dict[int, list[Any]] = defaultdict(list)
    for options, first in zip(takes, pair_places(ways.pairs, ways.pairs).tolist(), strict=True):
        of_pair[first] += options.values()
    built = {way: lpSum(variables) for way, variables in of_pair.items()}
    locked = choices.locked
    for way, is_built in built.items():
        milp += (is_built == 1) if locked[way] else (is_built <= 1)
    _require_routes(milp, ways, built)

    any_will_do = bool(size > _MAX_SIZE_TO_OPTIMIZE or not routed.any())
    outcome = solve_milp(milp, context, first_feasible=any_will_do)
    return outcome, channels_taken(takes) if outcome.status in ("optimal", "feasible") else None


def _require_routes(milp: Any, ways: Ways, built: dict[int, Any]) -> None:
    """Require a tree of built links that joins each source to a gateway within the hop limit.

    Sites that cables join are one vertex. Each vertex is deeper than the one that its uplink leads
    to, which rules out cycles (Miller, Tucker and Zemlin 1960).
    """
    from pulp import lpSum

    network = ways.network
    vertex_of = clusters(network, ways.pairs[:0])
    roots = set(vertex_of[network.is_gateway].tolist())
    max_depth = min(len(network.nodes), network.max_hops or len(network.nodes))
    depth = {
        vertex: 0 if vertex in roots else milp.add_variable(f"depth_{vertex}", 1, max_depth)
        for vertex in set(vertex_of.tolist())
    }
    uplinks, arrivals = defaultdict(list), []
    for way, is_built in built.items():
        one, other = vertex_of[ways.pairs[way]].tolist()
        directions = []
        for tail, head in ((one, other), (other, one)):
            if tail != head and tail not in roots:
                is_uplink = milp.add_variable(f"uplink_{way}_{tail}", cat="Binary")
                milp += depth[tail] >= depth[head] + 1 - max_depth * (1 - is_uplink)
                directions.append(is_uplink)
                uplinks[tail].append(is_uplink)
                arrivals.append((head, is_uplink))
        milp += lpSum(directions) <= is_built
    for head, is_uplink in arrivals:  # A relay needs an uplink of its own.
        if head not in roots:
            milp += lpSum(uplinks[head]) >= is_uplink
    for source in set(vertex_of[served_sources(network, ways.pairs)].tolist()) - roots:
        milp += lpSum(uplinks[source]) >= 1


def _explain_failure(
    choices: Choices, routed: BoolArray, max_channels: int, context: Context, is_proved: bool
) -> str:
    """Return the message for a program that has no solution, or for which none was found."""

    def has_plan(rules: Rules) -> bool:
        eased = Choices.under(rules, choices.numbers)
        none_routed = np.zeros(len(eased.ways), dtype=np.bool_)
        no_preference = np.full(len(eased.ways), -1)
        return _solve(eased, none_routed, no_preference, max_channels, context)[1] is not None

    rules = choices.rules
    causes = binding_causes(rules, choices.numbers, has_plan, context) if is_proved else []
    causes = causes or _shortages(choices, routed, max_channels)
    if not (is_proved and rules.physics.radio.usable_channels):  # More channels might do.
        verdict = "no plan was found"
    elif len(rules.locked):
        verdict = "no plan exists that keeps every link"
    else:
        verdict = "no plan exists over these candidate links"
    return f"{verdict} on {counted(max_channels, 'channel')}{explain_causes(causes)}"


def _shortages(choices: Choices, routed: BoolArray, max_channels: int) -> list[Cause]:
    """Name the sites whose routed links need more radios or channels than they have."""
    network, radio = choices.ways.network, choices.rules.physics.radio
    links, ids = choices.ways[routed].radios_used, np.array(network.ids, dtype=object)
    causes = []
    if names := listed(ids[links > network.radios]):
        causes.append(Cause(f"too few radios at {names}", "add radios"))
    has_dishes = choices.dishes[: len(ids)]
    lacks_channels = has_dishes & (links > max_channels)
    if not causes and not lacks_channels.any():  # Then it takes the dishes of several sites.
        lacks_channels = has_dishes & (links > 1)
    if names := listed(ids[lacks_channels]):
        flag = "--max-channels" if max_channels != len(radio.band) else "--channels"
        name = f"the dishes at {names}, which each need a channel of their own"
        causes.append(Cause(name, f"use {flag} to allow more channels"))
    return causes
