"""The search for routes over sectors, against the MILP, and the throughput that `fit` keeps."""

import attrs
import numpy as np
import pytest

import chanassign
from chanassign import Ways
from chanassign.toolkit import pair_places
from chanassign_search.routing.rebuilding import rebuilt
from tests.support import DATA, DISH


def routing_problem(seed):
    """Nine sites with two radios, of which three have sectors, and links of mixed capacities."""
    network = chanassign.generate(9, seed=seed).equipped(radios=2)
    masts = {int(network.is_gateway.argmax()), 0, 8}
    sectors = [
        chanassign.Sector(site=network.ids[site], bearing_deg=bearing_deg, beamwidth_deg=180)
        for site in masts
        for bearing_deg in (0, 180)
    ]
    share = np.random.default_rng(seed).choice([0.1, 0.25, 0.5, 1], (9, 9))
    return chanassign.RoutingProblem(
        network=attrs.evolve(network, sectors=sectors),
        candidates=np.column_stack(np.triu_indices(9, 1)),
        capacity=lambda pairs, sector=-1: share[tuple(pairs.T)] / (1 + (np.asarray(sector) >= 0)),
    )


def built_by(routing, problem):
    routes = chanassign.strategy("routing", routing).route(problem)
    return problem.ways.places(Ways.of(problem.network, routes.pairs, routes.sector)) >= 0


@pytest.mark.parametrize("seed", range(3))
def test_rebuilt_routes_are_valid_and_near_the_optimum(seed):
    problem = routing_problem(seed)
    ways, tree = problem.ways, built_by("shortest-path", problem)
    found = ways[rebuilt(ways, tree, np.inf, 500, problem.context)]
    assert (found.radios_used <= problem.network.radios).all()
    assert np.array_equal(pair_places(found.pairs, found.pairs), np.arange(len(found)))
    optimum = ways[built_by("milp", problem)].fair_flow()[0]
    assert ways[tree].fair_flow()[0] < 0.97 * optimum < found.fair_flow()[0]


def test_locked_links_stay():
    problem = routing_problem(0)
    tree = built_by("shortest-path", problem)
    locked = tree & (tree.cumsum() % 2 == 0)
    found = rebuilt(problem.ways, tree, np.inf, 200, problem.context, locked)
    assert found[locked].all()
    assert not np.array_equal(found, tree)


@pytest.mark.slow
def test_a_town_with_sectors_keeps_its_throughput_in_a_real_band(third_party_data):
    network = chanassign.read_network(
        DATA / "sector-town.csv", sectors=DATA / "sector-town-sectors.csv"
    )
    plan = chanassign.plan(
        network,
        antenna=DISH,
        radio="802.11ac",
        channels="nz-5ghz-outdoor",
        propagation=f"terrain:file={third_party_data / 'terrain' / 'N41E001.hgt.zip'}",
        measures=["hops"],
    )
    assert plan.summary.throughput_mbps >= 255
    assert plan.measures["max_hops"] <= 8
