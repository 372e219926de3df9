"""Make any routing respect the network's hop limit, `max_hops`.

`within_hop_limit` wraps a routing. It compares that routing's result with `short_routes`, which
anneals a tree of limited depth (see `short_tree_kernel`), and then adds second paths around the
tree's bottlenecks.
"""

from collections.abc import Callable
from contextlib import suppress

import attrs
import numpy as np

from chanassign import Context, NoPlanError, Routes, RoutingProblem, Ways
from chanassign.toolkit import (
    BoolArray,
    FloatArray,
    IntArray,
    clusters,
    counted,
    listed,
    pair_places,
    served_sources,
)
from chanassign_standard.routing.pins import check_radios_for_pins, pinned_ways, tied_sources

_TEMPERATURES = np.geomspace(0.4, 1e-5, 50)  # On this scale, an unserved site costs at least 1.
_OTHER_COSTS = 0.2  # An upper bound on the cost of the hops and the link that one site adds.
_MOVES_PER_SITE, _FEWEST_MOVES, _MOST_MOVES = 150, 4000, 200_000  # At each temperature.
_LENGTH_COST = 0.01  # The total cost of a tree whose links all have the median length.
_NEW_LINK_COST = 0.03  # The cost of building a new link, as a share of the fair rate.
_NOTICEABLE = 1e-3  # A smaller relative change in a rate or in airtime is ignored.
_MOST_SECOND_PATHS = 40
_SECOND_PATH_WORK = 20_000  # Limits paths × sites, because each path needs a new flow solution.


def within_hop_limit(problem: RoutingProblem, route: Callable[[RoutingProblem], Routes]) -> Routes:
    """Return the result of `route`, unless `short_routes` carries more within the hop limit.

    Raises:
        NoPlanError: No routes were found that include the pinned links, or that serve every site
            that must be served.
    """
    network, ways = problem.network, problem.ways
    check_radios_for_pins(ways)
    if network.max_hops is None:
        return route(problem)
    limit, short = counted(network.max_hops, "hop"), _short_ways(problem)
    wanted, served = (served_sources(network, each.pairs) for each in (ways, short))
    rate = short.fair_flow()[0]  # It is 0 if a pinned link joins a source that is too far away.
    pinned = ways[pinned_ways(ways)].pairs
    tied = tied_sources(network, pinned)
    if len(pinned) and (not rate or (tied & wanted & ~served).any()):
        raise NoPlanError(
            f"no plan was found that has these pinned links within {limit} and the sites' radios: "
            f"{listed(network.link_names(pinned))}. Remove some pins, add radios, or raise "
            "--max-hops"
        )
    if (served == wanted).all():
        if unlimited_routes := _unlimited_routes_if_as_good(problem, route, rate):
            return unlimited_routes
    elif not (problem.may_leave_out and rate):
        raise NoPlanError(f"no plan was found that serves every site within {limit}")
    problem.context.notice(
        f"The routes come from a search for routes of at most {limit}, because the chosen "
        "routing did not do as well within that limit."
    )
    return Routes(pairs=short.pairs, sector=short.sector)


def _short_ways(problem: RoutingProblem) -> Ways:
    """Return the links of `short_routes`. A partial plan may also omit its slowest sites."""
    network, ways, context = problem.network, problem.ways, problem.context
    short = ways[short_routes(ways, context, at_any_rate=not problem.may_leave_out)]
    served = served_sources(network, short.pairs)
    if not problem.may_leave_out or (served == served_sources(network, ways.pairs)).all():
        return short
    wider = ways[short_routes(ways, context)]
    more = served_sources(network, wider.pairs)
    tied = tied_sources(network, ways.pairs[ways.pin > 0])
    if not len(short) or (tied & more & ~served).any():
        return wider
    if more.sum() > served.sum() and (rate := short.fair_flow()[0]):
        names = listed(network.ids[site] for site in np.flatnonzero(more & ~served))
        context.notice(
            f"Routes within the limit on hops could also serve {names}, but each site would then "
            f"get {wider.fair_flow()[0] / rate:.0%} of its present rate. To plan that, take the "
            "other unreachable sites out of the input."
        )
    return short


def _unlimited_routes_if_as_good(
    problem: RoutingProblem, route: Callable[[RoutingProblem], Routes], fair_rate: float
) -> Routes | None:
    """Route with no hop limit, and return the routes if they reach `fair_rate` within the limit."""
    network, ways = problem.network, problem.ways
    unlimited = attrs.evolve(network, max_hops=None)
    with suppress(NoPlanError):
        unlimited_routes = route(attrs.evolve(problem, network=unlimited, may_leave_out=False))
        rows = Ways.of(network, unlimited_routes.pairs, unlimited_routes.sector).places(ways)
        if ways[rows].fair_flow()[0] >= fair_rate:
            return unlimited_routes
    return None


def short_routes(
    ways: Ways,
    context: Context,
    *,
    locked: BoolArray | None = None,
    preferred: BoolArray | None = None,
    radios: IntArray | None = None,
    at_any_rate: bool = True,
) -> BoolArray:
    """Choose links that serve the most sites within the hop limit, and then carry the most.

    Args:
        ways: The candidate links.
        context: Supplies the random numbers and the time limit.
        locked: Shape (ways,): the rows that are built in any case. The default is the first row of
            each pinned pair.
        preferred: Shape (ways,): the rows that are already built, and are kept if possible.
        radios: Shape (sites,): the radios that each site may use. The default is all of them.
        at_any_rate: Whether to serve a site even if that cuts the fair rate to a fraction.

    Returns:
        A mask of shape (ways,) that marks the chosen rows.
    """
    network = ways.network
    if locked is None:
        locked = pinned_ways(ways)
    usable = (ways.capacity > 0) & (locked | (pair_places(ways.pairs, ways.pairs[locked]) < 0))
    spare = ((network.radios if radios is None else radios) - ways[locked].radios_used).clip(0)
    length_m = network.lengths_m(ways.pairs)
    choice_cost = (
        _LENGTH_COST / len(network.nodes) * np.minimum(length_m / np.median(length_m), 3.0)
    )
    if preferred is not None:
        choice_cost = choice_cost + _NEW_LINK_COST * ~preferred
    uses_radio = ways.own_ends & ~locked[:, None]
    tree, tied = np.zeros(len(ways), dtype=np.bool_), tied_sources(network, ways.pairs[locked])
    tree[usable] = _annealed_tree(
        ways[usable], uses_radio[usable], spare, choice_cost[usable], tied, at_any_rate, context
    )
    spare = spare - np.bincount(ways.pairs[uses_radio & tree[:, None]], minlength=len(spare))
    if not (chosen := tree | locked).any():
        return chosen
    return _with_second_paths(
        ways, chosen, uses_radio, spare, np.where(usable, choice_cost, np.inf)
    )


def _with_second_paths(
    ways: Ways, first: BoolArray, uses_radio: BoolArray, spare: IntArray, choice_cost: FloatArray
) -> BoolArray:
    """Add links that bypass the bottleneck, one at a time, and keep those that raise the rate."""
    best, best_rate, chosen = first, 0.0, first.copy()
    for _ in range(min(_MOST_SECOND_PATHS, _SECOND_PATH_WORK // len(spare)) + 1):
        rate, flow = ways[chosen].fair_flow()
        if rate > best_rate * (1 + _NOTICEABLE):
            best, best_rate = first.copy(), rate
            best[np.flatnonzero(chosen)[flow != 0]] = True
        offered = _bypasses(ways.pairs, ways[chosen], flow) & np.isfinite(choice_cost)
        offered &= (spare[ways.pairs] >= uses_radio).all(axis=1)
        offered &= pair_places(ways.pairs, ways.pairs[chosen]) < 0
        if not offered.any():
            break
        way = np.where(offered, choice_cost, np.inf).argmin()
        chosen[way] = True
        spare[ways.pairs[way]] -= uses_radio[way]
    return best


def _bypasses(pairs: IntArray, built: Ways, flow: FloatArray) -> BoolArray:
    """Mark the pairs that would lead traffic around the saturated links, within the hop limit."""
    network = built.network
    group = clusters(network, pairs[:0])  # Sites that cables join count as one.
    ends, pairs = group[built.pairs], group[pairs]
    tail, head = np.where(flow[:, None] < 0, ends[:, ::-1], ends)[flow != 0].T
    # The most hops that any traffic has taken before each site, and takes after it.
    before, after = np.zeros((2, len(group)), dtype=np.int64)
    for _ in range(min(network.max_hops or len(group), len(tail))):
        np.maximum.at(before, head, before[tail] + 1)
        np.maximum.at(after, tail, after[head] + 1)

    # A site has room if it reaches a gateway in the residual graph of the flow.
    free = ends[built.busy(flow) < 1 - _NOTICEABLE]
    sender, receiver = np.concatenate([free, free[:, ::-1], np.column_stack([head, tail])]).T
    has_room = np.isin(np.arange(len(group)), group[network.is_gateway])
    while (more := has_room[receiver] & ~has_room[sender]).any():
        has_room[sender[more]] = True
    start, end = np.where(has_room[pairs[:, :1]], pairs[:, ::-1], pairs).T
    short = before[start] + 1 + after[end] <= (network.max_hops or len(group))
    return np.asarray(short & has_room[end] & ~has_room[start] & np.isin(start, tail))


def _annealed_tree(
    ways: Ways,
    uses_radio: BoolArray,
    spare: IntArray,
    choice_cost: FloatArray,
    tied: BoolArray,
    at_any_rate: bool,
    context: Context,
) -> BoolArray:
    """Mark the rows of a tree that reaches each of its sites within the hop limit.

    The `tied` sites cannot be left out, so each one counts for more than all the others together.
    """
    from chanassign_standard.kernels.records import new_records
    from chanassign_standard.kernels.rng import new_rng
    from chanassign_standard.routing.short_tree_kernel import MOST_CHANGES, NONE, Tree, anneal

    network, size = ways.network, len(ways.network.nodes)
    count, ways = len(ways), ways.with_cables()
    cables = (0, len(ways) - count)  # Padding: cables use no radio, add no hop and cost nothing.
    weights, most = network.demand_weights, min(network.max_hops or size, size)
    demand = weights / weights[weights > 0].mean()
    time_per_flow = ways.capacity[:count].max(initial=0) / ways.capacity / ways.airtime
    # Leaving a site out must cost more than serving it, even a busy site over the slowest link.
    unserved_cost = np.ceil(np.log1p(demand.max() * time_per_flow.max(initial=0)) + _OTHER_COSTS)
    sources = np.zeros((size, most + 1), dtype=np.int64)
    sources[:, 0] = (unserved_cost if at_any_rate else 1) * np.where(tied, size, weights > 0)
    tree = Tree(
        ends=np.array(ways.pairs, order="C"),
        uses_radio=np.pad(uses_radio, (cables, (0, 0))).astype(np.int64, order="C"),
        hops=np.pad(np.ones(count, dtype=np.int64), cables),
        cell=ways.cell.copy(),
        time_per_flow=time_per_flow,
        choice_cost=np.pad(choice_cost, cables),
        first=np.append(0, np.bincount(ways.pairs.ravel(), minlength=size).cumsum()),
        incident=np.argsort(ways.pairs.ravel(), kind="stable") // 2,
        is_gateway=network.is_gateway.copy(),
        uplink=np.full(size, NONE),
        spare_radios=spare.copy(),
        sources=sources,
        demand=demand,
        time=np.zeros(len(ways)),
        sums=new_records(1, "served", "congestion", "hops", "link_cost", dtype=np.float64)[0],
        changes=new_records(MOST_CHANGES, "site", "old"),
        rng=new_rng(context.rng),
    )
    moves = int(np.clip(_MOVES_PER_SITE * size, _FEWEST_MOVES, _MOST_MOVES))
    for temperature in _TEMPERATURES:
        anneal(tree, temperature, moves // (50 if context.should_stop() else 1))

    # Walk outward from the gateways, and keep only the uplinks that lie within the limit.
    hops, site = np.where(network.is_gateway, 0, -1), np.flatnonzero(tree.uplink != NONE)
    way = tree.uplink[site]
    parent = ways.pairs[way].sum(axis=1) - site
    while True:
        through_parent = hops[parent] + tree.hops[way]
        reached = (hops[site] < 0) & (hops[parent] >= 0) & (through_parent <= most)
        if not reached.any():
            break
        hops[site[reached]] = through_parent[reached]
    return np.isin(np.arange(count), way[hops[site] >= 0])
