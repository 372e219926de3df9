"""Gset graphs: a line `VERTICES EDGES`, and then a line `A B WEIGHT` for each edge."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING

import attrs

from chanassign import InputError, Records, Source
from chanassign.toolkit import blaming, counted
from chanassign_formats.readers.graph_lines import edge, empty_graph, two_numbers, without_loops
from chanassign_formats.readers.syntax import syntax

if TYPE_CHECKING:
    import networkx as nx

_LINE = re.compile(r"[^\n]*\n?")
# The first two lines, loosely, so that a damaged file gets its own error: the counts alone or with
# three words after them, or two edges. Two numbers on each line are more likely to be positions.
_START = re.compile(r"\d+ \d+(\n\S+ \S+ \S+)?|\d+ \d+ 1\n\d+ \d+ 1")
_ONE = re.compile(r"\+?1(\.0*)?")


@attrs.frozen
class Gset:
    """Read a Gset graph whose weights are all 1, for `chanassign color`."""

    def recognizes(self, source: Source) -> bool:
        if syntax(source) != "text":
            return False
        start = "\n".join(" ".join(words) for _, words in islice(_lines(source.text), 2))
        return _START.fullmatch(start) is not None

    def read(self, source: Source) -> Records:
        raise InputError("it is a graph with no positions: use `chanassign color` for it")

    def read_graph(self, source: Source) -> "nx.Graph[int]":
        lines = _lines(source.text)
        number, words = next(lines, (1, []))
        with blaming(f"line {number}"):
            vertices, promised = two_numbers(words, "VERTICES EDGES")
            graph = empty_graph(vertices)
        listed = 0
        for number, words in lines:
            with blaming(f"line {number}"):
                _add_edge(graph, words)
            listed += 1
        if listed != promised:
            raise InputError(
                f"line {number}: the file ends after {counted(listed, 'edge')}, but its first line "
                f"says {promised:,}. Use the whole file, or correct that line"
            )
        return without_loops(graph)


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the number and the words of each line that is neither empty nor a comment."""
    for number, line in enumerate(_LINE.finditer(text), start=1):
        if (words := line[0].split()) and words[0][0] not in "#%":
            yield number, words


def _add_edge(graph: "nx.Graph[int]", words: list[str]) -> None:
    if len(words) != 3:
        raise InputError(
            f"expected 'A B 1', two vertices and a weight, not {' '.join(words)!r:.60}"
        )
    one, other = edge(words[:2], len(graph), "A B 1")
    if not _ONE.fullmatch(words[2]):
        raise InputError(
            f"the weight is {words[2]:.20}, but every conflict counts the same here. Use a graph "
            "whose weights are all 1, such as G1, G22 or G43"
        )
    if graph.has_edge(one, other):  # In a cut it would count twice.
        raise InputError(f"the edge {one} – {other} is there twice. List each edge once")
    graph.add_edge(one, other)
