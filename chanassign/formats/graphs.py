"""Graphs as input: graph files for coloring, and networkx graphs that describe a network."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from chanassign.base.errors import InputError, blaming
from chanassign.formats.readers import Readers, UnrecognizedError
from chanassign.formats.records import Records, flattened
from chanassign.formats.source import Source
from chanassign.hooks.registry import PluginPaths, load_registry
from chanassign.hooks.stage import Stage
from chanassign.model.network.network import MAX_SITES

if TYPE_CHECKING:
    import networkx as nx


def read_dimacs(path: str | Path) -> "nx.Graph[int]":
    r"""Read an undirected graph from a file in the DIMACS format of coloring benchmarks.

    Args:
        path: The file, which has a line `p edge VERTICES EDGES` and then a line `e U V` for each
            edge.

    Returns:
        A networkx graph whose vertices are numbered from 1. It can be passed to `color`.

    Raises:
        InputError: The file cannot be read, is malformed, or has too many vertices.

    Example:
        >>> import chanassign
        >>> from pathlib import Path
        >>> _ = Path("path.col").write_text("p edge 3 2\ne 1 2\ne 2 3\n")
        >>> sorted(chanassign.read_dimacs("path.col").edges)
        [(1, 2), (2, 3)]
    """
    readers = Readers(load_registry())
    source = readers.open(path)
    with blaming(path):
        return _graph(readers.named("dimacs"), source)


def read_graph(path: str | Path, plugins: PluginPaths) -> "nx.Graph[Any]":
    """Read a graph in any format that a reader recognizes."""
    readers = Readers(load_registry(plugins))
    source = readers.open(path)
    with blaming(path), suppress(UnrecognizedError):
        return readers.read(source, _graph, "read_graph")
    try:
        return read_dimacs(path)
    except InputError as error:  # The DIMACS reader says what it expected, and where.
        entries = readers.registry.entries("reader")
        names = ", ".join(each.name for each in entries if hasattr(each.target, "read_graph"))
        raise InputError(f"{error}. Use a graph in one of these formats: {names}") from None


def _graph(reader: Stage, source: Source) -> "nx.Graph[Any]":
    """Ask a reader for a graph, and check the type and the size of its answer."""
    if not hasattr(graph := reader.ask("read_graph", source), "adjacency"):
        raise reader.fault(f"returned {graph!r:.60}, not a networkx graph")
    if len(graph) > MAX_SITES:
        raise InputError(f"it has more than the limit of {MAX_SITES:,} vertices")
    return graph  # type: ignore[no-any-return]


def graph_records(graph: "nx.Graph[Any]") -> Records:
    """Return a networkx graph's nodes as sites and its edges as links.

    A node's attribute `pos` is its x and y in meters.
    """
    records = Records(exported=True)
    for node, data in graph.nodes(data=True):
        plain = {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in data.items()}
        records.add_site(f"node {node!r}", flattened(plain) | {"id": node})
    for source, target, data in graph.edges(data=True):
        records.add_link(
            f"edge {source!r} – {target!r}", data | {"source": source, "target": target}
        )
    return records
