"""DIMACS graphs: `c` comments, one `p edge VERTICES EDGES` line, and an `e A B` line an edge."""

import re
from typing import TYPE_CHECKING

from chanassign import InputError, Records, Source
from chanassign.toolkit import blaming
from chanassign_formats.readers.graph_lines import edge, empty_graph, two_numbers, without_loops
from chanassign_formats.readers.syntax import syntax

if TYPE_CHECKING:
    import networkx as nx

_PROBLEM_LINE = re.compile(r"^[ \t]*p[ \t]+\w+[ \t]+\d+[ \t]+\d+[ \t]*$", re.M)


class Dimacs:
    """Read a graph in the DIMACS format, for `chanassign color`."""

    def recognizes(self, source: Source) -> bool:
        return syntax(source) == "text" and _PROBLEM_LINE.search(source.text) is not None

    def read(self, source: Source) -> Records:
        raise InputError("it is a graph with no positions: use `chanassign color` for it")

    def read_graph(self, source: Source) -> "nx.Graph[int]":
        return _graph(source.text)


def _graph(text: str) -> "nx.Graph[int]":
    """Read a graph whose vertices are numbered from 1."""
    import networkx as nx

    graph: nx.Graph[int] = nx.Graph()
    promised = listed = last = 0
    for number, line in enumerate(text.split("\n"), start=1):
        kind, *words = line.split() or ["c"]
        if kind[0] in "cC#%" or kind == "n":  # `n` gives a vertex a weight, which coloring ignores.
            continue
        last = number
        with blaming(f"line {number}"):
            if kind == "p" and not graph:
                vertices, promised = two_numbers(words[1:], "p edge VERTICES EDGES")
                graph = empty_graph(vertices)
            elif kind == "e" and graph:
                graph.add_edge(*edge(words, len(graph), "e A B"))
                listed += 1
            else:
                expected = "e A B" if graph else "p edge VERTICES EDGES"
                raise InputError(f"expected '{expected}', not {line!r:.60}")
    if not graph:
        raise InputError("line 1: there is no line 'p edge VERTICES EDGES'")
    # Some published graphs count each edge in both directions, but list it once.
    if listed < promised != 2 * listed:
        raise InputError(f"line {last}: the file ends after {listed} of {promised} edges")
    return without_loops(graph)
