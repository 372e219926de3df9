"""Put a plan that shares on the channels that it may really use, or follow an installed one."""

from itertools import combinations

import attrs
import numpy as np

from chanassign import Context, Draft, NoPlanError, RefineProblem
from chanassign.toolkit import BoolArray, FloatArray, IntArray, clusters, served_sources
from chanassign_search.constraints.numbering import abstract_numbers, best_channels
from chanassign_search.constraints.rules import channel_cost
from chanassign_search.max_throughput.assignment import assigned
from chanassign_search.max_throughput.choices import Choices
from chanassign_search.max_throughput.relinking import relinked
from chanassign_search.max_throughput.restrictions import off_restricted_channels
from chanassign_search.min_channels.descent import standard_work

_FORBIDDEN = 1e6  # The cost of a link on a channel that it may not use, where slowing it costs 1.
_CHANNEL_COST_WEIGHT = 0.01
_REPLANNING_WORK, _REPLANNING_HEAT = 0.5, 0.25  # Beside those of a fresh search.


def all_choices(problem: RefineProblem, *, rates: bool = False) -> tuple[Choices, int]:
    """Return the choices on every channel that a plan might use, and how many it may use."""
    radio, network, kept = problem.physics.radio, problem.draft.network, problem.installed
    most = radio.usable_channels or len(np.unique((kept or problem.draft).channel)) + bool(kept)
    used = [] if kept is None else kept.channel.tolist()
    numbers = [each.number for each in radio.band] or abstract_numbers(radio, network, used, most)
    choices = Choices.of(problem, np.array(numbers), rates=rates)
    return choices, radio.usable_channels or len(numbers)


def fitted(problem: RefineProblem, effort: float) -> Draft:
    """Return the draft on channels that keep to the band, its limits, pins and exclusions."""
    (choices, most), kept, context = all_choices(problem), problem.installed, problem.context
    if kept is None:
        draft = on_real_channels(choices, problem.draft, most, context, relink=True)
        return off_restricted_channels(choices, draft, context)
    from chanassign_search.max_throughput.search import Search

    start = _repaired(choices, kept, problem.draft, most, context)
    if problem.scheduled:  # The search follows the airtime rule, and would undo good choices.
        return start
    search = Search.around(with_best_channels(choices, start, most), start, context)
    work = effort * _REPLANNING_WORK * standard_work(start)
    return search.improved(start, work, heat=_REPLANNING_HEAT, kept=kept)[0].draft


def on_real_channels(
    choices: Choices, draft: Draft, most: int, context: Context, *, relink: bool = False
) -> Draft:
    """Map a draft's channels onto real ones, and move only the links that then break a rule.

    With `relink`, links are replaced if no channels fit them.
    """
    row, count = choices.way_indices(draft), len(choices.ways)
    known = row >= 0
    rate_index, row = choices.rules.rate_indices(draft.rate_mbps[known]), row[known]
    color = np.unique(draft.channel[known], return_inverse=True)[1]
    wanted, top = np.full(count, -1), np.full(count, len(choices.rules.rate_mbps))
    wanted[row], top[row] = (
        _places(choices[row], color, rate_index, draft.flow_mbps[known], most)[color],
        rate_index,
    )
    return draft_over(
        choices, np.isin(np.arange(count), row), wanted, most, context, top, relink=relink
    )


def _places(
    choices: Choices, color: IntArray, rate_index: IntArray, flow_mbps: FloatArray, most: int
) -> IntArray:
    """Return each color's place among the channels. Past `most`, the idlest join the others."""
    from scipy.optimize import linear_sum_assignment

    radio, numbers, top_rate_index = (
        choices.rules.physics.radio,
        choices.numbers,
        choices.top_rate_index,
    )
    band = {each.number: channel_cost(each) for each in radio.band}
    loss = np.where(top_rate_index < 0, _FORBIDDEN, top_rate_index < rate_index[:, None])
    loss += _CHANNEL_COST_WEIGHT * np.array([band.get(number, 0.0) for number in numbers])
    loss += 1 - choices.rules.free(choices.ways, numbers)
    cost = np.zeros((color.max() + 1, len(numbers)))
    np.add.at(cost, color, loss)
    busiest_first = np.argsort(-np.bincount(color, flow_mbps), kind="stable")
    kept = np.sort(busiest_first[:most])
    cost += _CHANNEL_COST_WEIGHT * ~np.isin(
        numbers, best_channels(radio, numbers, top_rate_index, len(kept), choices.ways)
    )
    cost += (
        1e-9 * np.subtract.outer(np.arange(len(cost)), np.arange(len(numbers))) ** 2
    )  # In order.
    place = np.full(len(cost), -1)
    rows, places = linear_sum_assignment(cost[kept])
    place[kept[rows]] = places
    place = _kept_apart(choices, color, place, cost)
    place[busiest_first[most:]] = np.resize(place[busiest_first[:most]][::-1], len(cost[most:]))
    return place


def with_best_channels(choices: Choices, draft: Draft, most: int) -> Choices:
    """Return the choices on a draft's channels, and on the best others up to `most`."""
    radio, used = choices.rules.physics.radio, np.unique(draft.channel)
    return choices.on(
        best_channels(radio, choices.numbers, choices.top_rate_index, most, choices.ways, used)
    )


def _kept_apart(choices: Choices, color: IntArray, place: IntArray, cost: FloatArray) -> IntArray:
    """Where channels leak, let two colors trade places if that parts those that meet at sites."""
    radio, numbers, ways = choices.rules.physics.radio, choices.numbers, choices.ways
    if not radio.leaks or (place < 0).any():
        return place
    at_site = np.zeros((len(ways.network.nodes), len(place)))
    at_site[ways.pairs, color[:, None]] = 1
    meeting, leak = at_site.T @ at_site, np.sqrt(radio.leak(numbers[:, None], numbers))

    def total(place: IntArray) -> float:
        return float(
            cost[np.arange(len(place)), place].sum() + (meeting * leak[np.ix_(place, place)]).sum()
        )

    for one, other in [*combinations(range(len(place)), 2)] * 2:
        traded = place.copy()
        traded[[one, other]] = place[[other, one]]
        place = traded if total(traded) < total(place) - 1e-9 else place
    return place


def _repaired(choices: Choices, kept: Draft, fresh: Draft, most: int, context: Context) -> Draft:
    """Return the installed links on their channels, and fresh ones that join the other sites."""
    row, wanted = choices.way_indices(kept), np.full(len(choices.ways), -1)
    wanted[row[row >= 0]] = choices.channel_indices(kept.channel)[row >= 0]
    try:
        return draft_over(
            choices, wanted >= 0, wanted, most, context, first=choices.way_indices(fresh)
        )
    except NoPlanError:  # As when a site has no dish left for a new link.
        return draft_over(
            choices,
            np.isin(np.arange(len(wanted)), choices.way_indices(fresh)),
            wanted,
            most,
            context,
            relink=True,
        )


def draft_over(
    choices: Choices,
    chosen: BoolArray,
    wanted: IntArray,
    most: int,
    context: Context,
    top: IntArray | None = None,
    first: IntArray | None = None,
    *,
    relink: bool = False,
) -> Draft:
    """Build some ways, and any others that the sites or the pins need, the `first` of those first.

    Each runs at its best level up to `top`. The flows are those of links that never take turns.
    """
    chosen = _completed(choices, chosen, first)
    place, draft = np.full(len(chosen), -1), None
    if (found := assigned(choices[chosen], wanted[chosen], most, context)) is not None:
        place[chosen] = found
        draft = _with_flows(choices, place, top)
    if draft is None and relink:
        draft = _with_flows(choices, relinked(choices, chosen, wanted, most, context), top)
    if draft is None:
        raise NoPlanError("no plan was found that keeps these links on these channels")
    return draft


def _with_flows(choices: Choices, place: IntArray, top: IntArray | None) -> Draft | None:
    """Return the ways that have a `place` as a draft, or `None` if they break the hop limit."""
    chosen = place >= 0
    allowed = choices.allowed[np.arange(len(chosen)), :, place]
    rank = np.arange(allowed.shape[1])
    below_top = allowed & (rank <= (np.inf if top is None else top[:, None]))
    rate_index = np.where(
        below_top.any(axis=1), (below_top * (rank + 1)).argmax(axis=1), allowed.argmax(axis=1)
    )
    flow_mbps = np.zeros(len(chosen))
    ways = attrs.evolve(choices.ways, capacity=choices.rules.capacity_mbps[rate_index])
    rate_mbps, flow_mbps[chosen] = ways[chosen].fair_flow()
    return choices.draft(place, rate_index, flow_mbps) if rate_mbps else None


def _completed(choices: Choices, chosen: BoolArray, first: IntArray | None) -> BoolArray:
    """Add the pairs that must be built, and then join each group of sites that has no gateway."""
    ways, network, chosen = choices.ways, choices.ways.network, chosen.copy()
    preferred = np.isin(np.arange(len(ways)), [] if first is None else first)
    order = np.lexsort((network.lengths_m(ways.pairs), ~preferred))
    built = {frozenset(pair) for pair in ways.pairs[chosen].tolist()}
    for way in order[choices.locked[order]]:
        chosen[way] |= (pair := frozenset(ways.pairs[way].tolist())) not in built
        built.add(pair)
    wanted = served_sources(network, ways.pairs)
    while (wanted & ~served_sources(network, ways.pairs[chosen])).any():
        cluster = clusters(network, ways.pairs[chosen])
        joined = np.isin(cluster, cluster[network.is_gateway])[ways.pairs[order]]
        crossing = joined[:, 0] != joined[:, 1]
        crossing &= preferred[order] | ~(crossing & preferred[order]).any()
        outer = cluster[ways.pairs[order][crossing][~joined[crossing]]]
        chosen[order[crossing][np.unique(outer, return_index=True)[1]]] = True
    return chosen
