import networkx as nx
import numpy as np
import pytest

from chanassign.model.interference.conflicts import largest_clique, total_loads


@pytest.mark.parametrize("seed", range(5))
def test_the_clique_is_a_maximum_one(seed):
    graph = nx.gnp_random_graph(60, 0.6, seed=seed)
    clique = largest_clique(nx.to_numpy_array(graph, dtype=bool)).tolist()
    assert nx.density(graph.subgraph(clique)) == 1
    assert len(clique) == nx.max_weight_clique(graph, weight=None)[1]


def test_a_large_graph_gives_a_true_clique():
    graph = nx.gnp_random_graph(700, 0.05, seed=0)
    graph.add_edges_from(nx.complete_graph(range(300, 325)).edges)
    assert sorted(largest_clique(nx.to_numpy_array(graph, dtype=bool))) == list(range(300, 325))


def test_loads_add_up_within_a_channel_only():
    load = np.array([[np.inf, 0.5, 0.25], [0.125, np.inf, 9], [0, 9, np.inf]])
    assert total_loads(load, np.array([1, 1, 2])).tolist() == [0.5, 0.125, 0]
