"""Choose links and channels at once, where no channels fit the links that were routed.

A routing knows nothing of channels, so pins, exclusions or dishes can defeat its links although
others would do. This MILP finds the fewest changes, or proves that no candidates will do.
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
from chanassign_search.max_throughput.assignment import channel_program, places_taken
from chanassign_search.max_throughput.choices import Choices

# Sizes of the program, in pairs of a way and a channel that it may take.
_MOST_FOR_AN_OPTIMUM, _MOST_FOR_A_TRY = 1_000, 20_000


def relinked(
    choices: Choices, routed: BoolArray, wanted: IntArray, most: int, context: Context
) -> IntArray:
    """Return each way's place among the channels, or −1 if it is not built.

    The `routed` ways stay where they can, on their `wanted` places.

    Raises:
        NoPlanError: No choice serves every source, or none was found.
    """
    outcome, place = _solved(choices, routed, wanted, most, context)
    if place is not None:
        return place

    def has_plan(rules: Rules) -> bool:
        eased = Choices.under(rules, choices.numbers)
        anywhere = np.full(len(eased.ways), -1)
        return _solved(eased, anywhere >= 0, anywhere, most, context)[1] is not None

    rules, causes = choices.rules, []
    if proved := outcome.status == "infeasible":
        causes = binding_causes(rules, choices.numbers, has_plan, context)
    exists = proved and rules.physics.radio.usable_channels  # Else more channels might do.
    scope = "that keeps every link" if len(rules.locked) else "over these candidate links"
    raise NoPlanError(
        f"no plan {f'exists {scope}' if exists else 'was found'} on "
        f"{counted(most, 'channel')}{explain_causes(causes or _shortages(choices, routed, most))}"
    )


def _solved(
    choices: Choices, routed: BoolArray, wanted: IntArray, most: int, context: Context
) -> tuple[MilpOutcome, IntArray | None]:
    from pulp import lpSum

    ways, size = choices.ways, np.count_nonzero(choices.top_rate_index >= 0)
    if size > _MOST_FOR_A_TRY:
        return MilpOutcome("unknown"), None
    milp, takes = channel_program(choices, most)
    length_m = ways.network.lengths_m(ways.pairs)
    cost = np.where(routed, -1.0, 1 + length_m / length_m.max())
    milp += lpSum(
        float(cost[way] - (place == wanted[way]) / 2) * each
        for way, own in enumerate(takes)
        for place, each in own.items()
    )
    of_pair: dict[int, list[Any]] = defaultdict(list)  # By the pair's first way.
    for own, first in zip(takes, pair_places(ways.pairs, ways.pairs).tolist(), strict=True):
        of_pair[first] += own.values()
    built, locked = {way: lpSum(own) for way, own in of_pair.items()}, choices.locked
    for way, each in built.items():
        milp += (each == 1) if locked[way] else (each <= 1)
    _require_routes(milp, ways, built)
    any_will_do = bool(size > _MOST_FOR_AN_OPTIMUM or not routed.any())
    outcome = solve_milp(milp, context, first_feasible=any_will_do)
    return outcome, places_taken(takes) if outcome.status in ("optimal", "feasible") else None


def _require_routes(milp: Any, ways: Ways, built: dict[int, Any]) -> None:
    """Require a tree of built links that joins each source to a gateway within the hop limit.

    Sites that cables join are one vertex. Each is deeper than the one that its uplink leads to,
    which rules out circles (Miller, Tucker and Zemlin 1960).
    """
    from pulp import lpSum

    network = ways.network
    vertex = clusters(network, ways.pairs[:0])
    roots, deepest = set(vertex[network.is_gateway].tolist()), len(network.nodes)
    deepest = min(deepest, network.max_hops or deepest)
    depth = {
        each: 0 if each in roots else milp.add_variable(f"depth_{each}", 1, deepest)
        for each in set(vertex.tolist())
    }
    uplinks, arriving = defaultdict(list), []
    for way, is_built in built.items():
        one, other = vertex[ways.pairs[way]].tolist()
        directions = []
        for tail, head in ((one, other), (other, one)):
            if tail != head and tail not in roots:
                directions.append(used := milp.add_variable(f"uplink_{way}_{tail}", cat="Binary"))
                milp += depth[tail] >= depth[head] + 1 - deepest * (1 - used)
                uplinks[tail].append(used)
                arriving.append((head, used))
        milp += lpSum(directions) <= is_built
    for head, used in arriving:
        if head not in roots:
            milp += lpSum(uplinks[head]) >= used
    for source in set(vertex[served_sources(network, ways.pairs)].tolist()) - roots:
        milp += lpSum(uplinks[source]) >= 1


def _shortages(choices: Choices, routed: BoolArray, most: int) -> list[Cause]:
    """Name the sites whose routed links need more radios or channels than they have."""
    network, radio = choices.ways.network, choices.rules.physics.radio
    links, ids = choices.ways[routed].radios_used, np.array(network.ids, dtype=object)
    dishes, causes = choices.dishes[: len(ids)], []
    if names := listed(ids[links > network.radios]):
        causes.append(Cause(f"too few radios at {names}", "add radios"))
    crowded = dishes & (links > most)
    if names := listed(ids[crowded if crowded.any() or causes else dishes & (links > 1)]):
        flag = "--max-channels" if most != len(radio.band) else "--channels"
        name = f"the dishes at {names}, which each need a channel of their own"
        causes.append(Cause(name, f"give more channels with {flag}"))
    return causes
