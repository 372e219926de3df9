import itertools
import subprocess
import sys

import attrs
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import chanassign
from chanassign import ColoringProblem, Context, LinkSet, MeasureProblem, NoPlanError
from chanassign.base.context import Journal
from chanassign_baselines.assignment import Assignment
from chanassign_baselines.dishes import with_dishes_apart
from chanassign_baselines.tabu import Tabu, merge_to_fit
from chanassign_baselines.traffic import expected_traffic
from tests.support import network_of, physics, physics_for, with_node

NAMES = ["common-channel", "hyacinth", "tabu", "dga", "mestic"]
STAR = [(0, 1), (0, 2), (0, 3), (0, 4)]
#   a (gateway)      Links:  0 a-b   1 a-c
#  / \                       2 b-d   3 c-d
# b - c                      4 d-e   5 b-c
#  \ /
#   d - e
KITE = [(0, 1), (0, 2), (1, 3), (2, 3), (3, 4), (1, 2)]


def mesh(pairs, radios, channels, conflicts="all", *, row=None, sites=None, **fields):
    """A problem on sites a, b, c, ...; a is the gateway. Rows that share a site conflict too."""
    network = network_of(*((100 * n, 0) for n in range(len(radios))))
    pairs = np.array(pairs)
    row = np.arange(len(pairs)) if row is None else np.array(row)
    touches = np.zeros((row.max() + 1, len(radios)), dtype=bool)
    touches[row[:, None], pairs] = True
    conflict = (touches @ touches.T) | (conflicts == "all")
    for one, other in () if conflicts == "all" else conflicts:
        conflict[one, other] = conflict[other, one] = True
    first = np.unique(row, return_index=True)[1]
    fields.setdefault("fair_flow", plain_fair_flow(network, pairs, row, conflict))
    return ColoringProblem(
        load=np.where(conflict, np.inf, 0),
        links=LinkSet.between(network, pairs[first], rate_mbps=54, frequency_mhz=5805),
        max_channels=channels,
        radios=np.array(radios),
        pairs=pairs,
        row=row,
        sites=sites or tuple(map(tuple, pairs.tolist())),
        **fields,
    )


def plain_fair_flow(network, pairs, row, conflict):
    """The fair flow if all conflicting links on a channel take turns, idle or not."""
    arcs, arc_row = np.concatenate([pairs, pairs[:, ::-1]]), np.tile(row, 2)
    graph = nx.Graph([(0, 0), *pairs.tolist()])
    sources = np.array(sorted(nx.node_connected_component(graph, 0) - {0}), dtype=int)[:, None]
    sent = 1.0 * (arcs[:, 0] == sources) - (arcs[:, 1] == sources)

    def fair_flow(channel):
        channel = np.asarray(channel)
        rivals = (conflict & (channel[:, None] == channel))[:, arc_row]
        *flow, rate = linprog(
            [1e-6] * len(arcs) + [-1],
            np.column_stack([rivals, np.zeros(len(rivals))]),
            np.full(len(rivals), 54),
            np.column_stack([sent, -np.ones(len(sent))]),
            np.zeros(len(sent)),
            bounds=(0, 54),
        ).x
        return rate * len(sources), np.bincount(arc_row, flow)

    return fair_flow


@st.composite
def problems(draw, most_links=12, most_channels=5, dishes=False):
    """Small meshes, in which some links of one site may be a sector's cell; and plain graphs."""
    count = draw(st.integers(2, 7))
    possible = st.sampled_from(list(itertools.combinations(range(count), 2)))
    pairs = draw(st.lists(possible, min_size=1, max_size=most_links, unique=True))
    mast = draw(st.integers(0, 2 * count))
    cell = [pair for pair in pairs if mast in pair][:3]
    own = [pair for pair in pairs if pair not in cell]
    sites = (*own, *[tuple(sum(pair) - mast for pair in cell)] * bool(cell))
    rows = st.integers(0, len(sites) - 1)
    many = st.sampled_from([True, True, not dishes])
    problem = mesh(
        own + cell,
        [draw(st.integers(1, 4)) for _ in range(count)],
        draw(st.integers(1, most_channels)),
        draw(st.lists(st.tuples(rows, rows), max_size=20)),
        row=[*range(len(own)), *[len(own)] * len(cell)],
        sites=sites,
        serves_many=np.array([draw(many) for _ in range(count)]),
    )
    if draw(st.integers(0, 7)) == 7:
        return ColoringProblem(load=problem.load, max_channels=problem.max_channels)
    return problem


def solved(spec, problem, seed=0, **context):
    context = Context(**{"rng": np.random.default_rng(seed), "cores": 1} | context)
    return chanassign.strategy("coloring", spec).color(attrs.evolve(problem, context=context))


def is_valid(problem, channel):
    for site, radios in enumerate(() if problem.radios is None else problem.radios):
        own = [channel[row] for row, sites in enumerate(problem.sites) if site in sites]
        has_dishes = problem.serves_many is not None and not problem.serves_many[site]
        if len(set(own)) > radios or (has_dishes and len(set(own)) < len(own)):
            return False
    return len(channel) == len(problem.load) and set(channel) <= set(range(problem.max_channels))


def conflicts_of(problem, channel):
    channel = np.asarray(channel)
    return problem.conflicts[channel[:, None] == channel].sum() // 2


def test_common_channel_by_hand():
    # There are 3 channels. With 4, 4, 2, 1 and 3 radios, the sites have 012, 012, 01, 0 and 012.
    # So a-b may take any, a-c 0 or 1, a-d only 0, and a-e any.
    problem = mesh(STAR, [4, 4, 2, 1, 3], 3)
    drawn = np.array([solved("common-channel", problem, seed) for seed in range(40)])
    assert [set(each) for each in drawn.T] == [{0, 1, 2}, {0, 1}, {0}, {0, 1, 2}]


@pytest.mark.parametrize("radios", [2, 4])
def test_common_channel_leaves_one_conflict_in_as_many_as_radios(radios):
    problem = mesh(list(itertools.combinations(range(20), 2)), [radios] * 20, 12)
    share = conflicts_of(problem, solved("common-channel", problem)) / (190 * 189 / 2)
    assert share == pytest.approx(1 / radios, abs=0.02)


def test_demand_is_spread_evenly_over_paths_and_not_over_next_hops():
    # f has three paths: f-d-b-a, f-d-c-a and f-e-c-a. It alone sends, 3 units.
    problem = mesh([(0, 1), (0, 2), (1, 3), (2, 3), (2, 4), (3, 5), (4, 5)], [2] * 6, 3)
    network = problem.links.network
    for name, weight in zip("fbcde", [3, 0, 0, 0, 0], strict=True):
        network = with_node(network, name, demand_weight=weight)
    problem = attrs.evolve(problem, links=attrs.evolve(problem.links, network=network))
    assert expected_traffic(problem) == pytest.approx([1, 2, 1, 1, 1, 2, 1])


def test_a_cell_carries_the_traffic_of_all_its_links():
    # A sector at a serves b and c. d is behind c, and e and f are cut off.
    pairs, sites = [(0, 1), (0, 2), (2, 3), (4, 5)], ((1, 2), (2, 3), (4, 5))
    problem = mesh(pairs, [2] * 6, 3, row=[0, 0, 1, 2], sites=sites)
    assert expected_traffic(problem).tolist() == [3, 1, 0]


@pytest.mark.parametrize(
    ("second_mbps", "kept"), [(12, [1, 0, 0, 0, 0, 0]), (10, [0, 2, 2, 2, 2, 2])]
)
def test_hyacinth_by_hand(second_mbps, kept):
    # All links conflict. a and b have two radios, and the others one.
    # d and e have two paths each, so the loads are 2, 2, 1, 1, 1, 0.
    #   a-b  no end is full; the costs are 0 0 0                  -> 0
    #   a-c  no end is full; 2 0 0                                -> 1
    #   b-d  no end is full; 2 2 0                                -> 2
    #   c-d  c has only 1, and d only 2; 2 2 1; a-c is merged     -> 2
    #   d-e  d is full                                            -> 2
    #   b-c  both are full, and have 2 in common                  -> 2
    # Say that this carries 10 Mbit/s, with the flows 1, 3, 0, 2, 1, 0. In the second round:
    #   a-c -> 0;  c-d, c is full -> 0;  a-b, 5 0 0 -> 1;  d-e, b-d and b-c have a full end -> 0
    # The third is the same. The second is kept only if it carries more than the first.
    def fair_flow(channel):
        return second_mbps if channel[0] else 10, np.array([1.0, 3, 0, 2, 1, 0])

    problem = mesh(KITE, [2, 2, 1, 1, 1], 3, fair_flow=fair_flow)
    assert solved("hyacinth", problem).tolist() == kept


def test_hyacinth_stops_after_ten_rounds_with_no_gain():
    rounds = []

    def fair_flow(channel):
        if tuple(channel) not in rounds:
            rounds.append(tuple(channel))
        return 1 + (len(rounds) == 4), np.random.default_rng(len(rounds)).random(len(channel))

    problem = mesh(list(itertools.combinations(range(7), 2)), [6] * 7, 6, fair_flow=fair_flow)
    assert tuple(solved("hyacinth", problem)) == rounds[3]
    assert len(rounds) == 4 + 10


def test_tabu_by_hand():
    # Four links meet at a, which has two radios. With under 40 moves, each step draws them all.
    #   start                     0 0 0 0   6 conflicts
    #   link 0 to 1               1 0 0 0   3    bars link 0 from 0
    #   link 1 to 2               1 2 0 0   1    bars link 1 from 0; the best
    #   link 2 to 1               1 2 1 0   1    bars link 2 from 0
    #   link 0 to 2 (0 is barred) 2 2 1 0   1    bars link 0 from 1
    #   link 1 to 1               2 1 1 0   1    bars link 1 from 2
    #   link 2 to 2               2 1 2 0   1    the fourth step with no new best
    # In the best, a has three channels. Merging 1 into 2 adds one conflict; any merge with 0, two.
    class AllOnZero(np.random.Generator):
        def integers(self, channels, size):
            return np.zeros(size, dtype=int)

    problem = mesh(STAR, [2] * 5, 3)
    assignment = Assignment(problem, [0, 0, 0, 0])
    assert Tabu().search(assignment, Context()).tolist() == [1, 2, 0, 0]
    assert assignment.channel.tolist() == [2, 1, 2, 0]
    assert solved("tabu", problem, rng=AllOnZero(np.random.PCG64(0))).tolist() == [2, 2, 0, 0]


def test_a_merge_takes_along_the_links_joined_to_it_and_no_others():
    # In the chain a-b-c-d-e-f, b has one radio, and all links conflict. Moving a-b from 1 to 0 adds
    # 3 conflicts. Moving b-c and c-d from 0 to 1 removes their 2 with e-f, and adds 2 with a-b.
    assignment = Assignment(
        mesh([(n, n + 1) for n in range(5)], [2, 1, 2, 2, 2, 2], 3), [1, 0, 0, 2, 0]
    )
    merge_to_fit(assignment)
    assert assignment.channel.tolist() == [1, 1, 1, 2, 0]


def test_dga_by_hand():
    # In the chain a-b-c-d-e, links up to two apart conflict. b has one radio, which holds links 0
    # and 1 together.
    #   start                                                    0 0 0 0   5 conflicts
    #   link 2 to 1 removes 3; link 3 would remove 2             0 0 1 0   2
    #   link 3 to 2 removes 1; to 1, it would remove none        0 0 1 2   1
    problem = mesh([(n, n + 1) for n in range(4)], [2, 1, 2, 2, 2], 3, [(0, 2), (1, 3)])
    assert solved("dga", problem).tolist() == [0, 0, 1, 2]


def test_mestic_by_hand():
    # All links conflict, and carry 2, 2, 1, 1, 1, 0. The sites have 3, 3, 2, 2 and 1 radios, each
    # with one on channel 0. The ranks: b 3/(1×3), c 3/(1×2), d 3/(2×2), e 1/(3×1).
    #   at a   a-b  both have a free radio; the channels carry 0 0 0 0     -> 0
    #          a-c  both have a free radio; 2 0 0 0                        -> 1
    #   at c   c-d  c is full, and its channels carry 2 2                  -> 0
    #          b-c  c is full; 3 2                                         -> 1
    #   at b   b-d  both have a free radio; 3 2 0 0                        -> 2
    #   at d   d-e  both are full                                          -> 0
    assert solved("mestic", mesh(KITE, [3, 3, 2, 2, 1], 4)).tolist() == [0, 1, 2, 0, 0, 1]


def test_mestic_takes_a_channel_in_common_though_radios_are_free():
    # a has two radios, and its links take 0, 1, 0, 1. c-e takes 1 too, though 2 carries nothing.
    problem = mesh([*STAR, (2, 4)], [2, 3, 3, 3, 3], 3)
    assert solved("mestic", problem).tolist() == [0, 1, 0, 1, 1]


@pytest.mark.parametrize("name", NAMES)
@given(problem=problems(), seed=st.integers(0, 99))
def test_within_the_channels_and_the_radios_and_repeatable(name, problem, seed):
    channel = solved(name, problem, seed)
    assert is_valid(problem, channel)
    assert solved(name, problem, seed).tolist() == channel.tolist()
    assert is_valid(problem, solved(name, problem, seed, time_limit_s=0))


@pytest.mark.parametrize("name", NAMES)
@given(problem=problems(most_links=7, most_channels=8, dishes=True))
def test_no_dish_serves_two_links(name, problem):
    try:
        channel = solved(name, problem)
    except NoPlanError:
        assert not problem.serves_many.all()
    else:
        assert is_valid(problem, channel)


@given(problems())
def test_dga_ends_where_no_move_of_one_link_helps(problem):
    channel = solved("dga", problem)
    for link, new in itertools.product(range(len(channel)), range(problem.max_channels)):
        moved = np.where(np.arange(len(channel)) == link, new, channel)
        if is_valid(problem, moved):
            assert conflicts_of(problem, moved) >= conflicts_of(problem, channel)


def test_links_that_share_a_dish_are_moved_with_a_notice():
    # a has dishes. With one radio at b and c, a-b and a-c both take 0. The lower link moves.
    problem = mesh([(0, 1), (0, 2)], [2, 1, 1], 3, serves_many=np.array([False, True, True]))
    journal = Journal()
    assert solved("common-channel", problem, journal=journal).tolist() == [1, 0]
    assert "Moved 1 link to another channel" in journal.notices[0]
    # It goes to 2 if a link that it conflicts with is on 1.
    serves_many = np.array([False, True, True, True, True])
    problem = mesh([(0, 1), (0, 2), (3, 4)], [2] * 5, 3, serves_many=serves_many)
    assert with_dishes_apart(problem, np.array([0, 0, 1])).tolist() == [2, 0, 1]


@pytest.mark.parametrize(
    ("radios", "channels", "message"),
    [
        ([2, 2, 2], 1, "no plan exists .* site a .* 2 links need a channel each.* only 1 channel"),
        ([1, 2, 2], 3, "no plan exists .* site a .* 2 links need a radio each.* only 1 radio"),
        ([2, 1, 1], 3, "no plan was found.* site [abc]"),
    ],
)
@pytest.mark.parametrize("name", [*NAMES, "least-conflict"])
def test_dishes_that_cannot_be_served_are_named(name, radios, channels, message):
    triangle, serves_many = [(0, 1), (0, 2), (1, 2)], np.array([False, True, True])
    with pytest.raises(NoPlanError, match=message):
        solved(name, mesh(triangle, radios, channels, serves_many=serves_many))


def test_registering_imports_nothing_slow():
    code = (
        "import sys, chanassign_baselines, chanassign_coloring;"
        "assert not {'numba', 'scipy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(("range_m", "conflict"), [(149, False), (150, True)])
def test_a_fixed_range_replaces_the_factor(range_m, conflict):
    network = network_of((0, 0), (100, 0), (250, 0), (260, 0))
    links = LinkSet.between(network, [(0, 1), (2, 3)], rate_mbps=54, frequency_mhz=5805)
    load = physics_for(network, interference=f"protocol:range_m={range_m}").load(links)
    assert (load[0, 1] >= 1) == (load[1, 0] >= 1) == conflict


def chain_plan(sites):
    names = "abcde"[:sites]
    network = network_of(*((100 * n, 0) for n in range(sites)), links=itertools.pairwise(names))
    method = "oap-ca:topology=existing,routing=all-links"
    return chanassign.plan(
        network, method, interference="protocol:range_m=150", measures=["conflicts"]
    )


def test_fractional_interference_by_hand():
    # Links up to two apart conflict, which makes 5 pairs. On channels 1 1 2 1, two pairs share one.
    plan = chain_plan(5)
    assert plan.measures == {"fractional_interference": 0}
    ordered = sorted(plan.links, key=lambda link: min(link.source, link.target))
    links = [attrs.evolve(k, channel=c) for k, c in zip(ordered, [1, 1, 2, 1], strict=True)]
    link_set = LinkSet.between(
        plan.network, plan.network.pairs(links), rate_mbps=54, frequency_mhz=5805
    )
    problem = MeasureProblem(
        plan=attrs.evolve(plan, links=tuple(links)), links=link_set, physics=physics(plan)
    )
    assert chanassign.strategy("measure", "conflicts").measure(problem) == {
        "fractional_interference": 2 / 5
    }


def test_with_no_conflicting_pair_there_is_no_fraction():
    assert chain_plan(2).measures == {"fractional_interference": None}
