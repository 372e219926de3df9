"""How many links the traffic crosses."""

import attrs

from chanassign import MeasureProblem


@attrs.frozen(kw_only=True)
class Hops:
    """The links that traffic crosses to a gateway: `mean_hops` for a bit, and `max_hops`."""

    def measure(self, problem: MeasureProblem) -> dict[str, float]:
        import networkx as nx

        plan = problem.plan
        flows: nx.DiGraph[str] = nx.DiGraph()
        flows.add_weighted_edges_from(
            (k.source, k.target, k.flow_mbps) for k in plan.links if k.flow_mbps
        )
        while not nx.is_directed_acyclic_graph(flows):  # What goes round in a circle goes nowhere.
            circle = [edge[:2] for edge in nx.find_cycle(flows)]
            least_mbps = min(flows.edges[edge]["weight"] for edge in circle)
            for edge in circle:
                flows.edges[edge]["weight"] -= least_mbps
            flows.remove_edges_from([edge for edge in circle if not flows.edges[edge]["weight"]])
        return {
            "mean_hops": flows.size(weight="weight") / plan.summary.throughput_mbps,
            "max_hops": nx.dag_longest_path_length(flows, weight="one for each link"),
        }
