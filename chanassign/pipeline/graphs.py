"""Color a plain graph or a load matrix, with no network behind it."""

from collections.abc import Hashable
from typing import Any

import attrs
import numpy as np

from chanassign.hooks.checks.results import checked_colors
from chanassign.hooks.protocols import ColoringProblem
from chanassign.hooks.registry import PluginPaths, load_registry
from chanassign.hooks.stage import build_stage
from chanassign.model.arrays import FloatArray
from chanassign.model.context import StopReason
from chanassign.model.errors import InputError
from chanassign.pipeline.session import Session

DEFAULT_COLORING = "anneal"


@attrs.frozen(kw_only=True)
class GraphColoring:
    """A valid coloring. `coloring` maps each vertex, or each row of a matrix, to 1, 2, 3, ..."""

    channels: int
    channels_lower_bound: int
    coloring: dict[Hashable, int] = attrs.field(repr=False)
    seconds: float = attrs.field(eq=False)
    stopped_by: StopReason | None


def color(
    graph: Any,
    coloring: object = DEFAULT_COLORING,
    *,
    seed: int = 0,
    time_limit_s: float | None = None,
    plugins: PluginPaths = (),
) -> GraphColoring:
    """Run a coloring strategy on a networkx graph, or on a square load matrix.

    The ends of an edge conflict. The diagonal of a matrix is ignored.
    """
    stage = build_stage("coloring", coloring, load_registry(plugins))
    vertices, load = _from_graph(graph) if hasattr(graph, "edges") else _from_matrix(graph)
    np.fill_diagonal(load, np.inf)
    session = Session(seed=seed, time_limit_s=time_limit_s)
    with session.catching_interrupt(), session.stage("coloring") as context:
        channel, lower_bound = checked_colors(stage, ColoringProblem(load=load, context=context))
    return GraphColoring(
        channels=int(channel.max()),
        channels_lower_bound=lower_bound,
        coloring=dict(zip(vertices, channel.tolist(), strict=True)),
        seconds=session.seconds["coloring"],
        stopped_by=session.journal.stopped_by,
    )


def _from_graph(graph: Any) -> tuple[list[Hashable], FloatArray]:
    place = {vertex: row for row, vertex in enumerate(graph)}
    if not place:
        raise InputError("the graph has no vertices")
    load = np.zeros((len(place), len(place)))
    for one, other in graph.edges():
        if one == other:
            raise InputError(f"vertex {one!r} has an edge to itself, so it cannot be colored")
        load[place[one], place[other]] = load[place[other], place[one]] = np.inf
    return list(place), load


def _from_matrix(matrix: Any) -> tuple[list[Hashable], FloatArray]:
    try:
        load = np.array(matrix, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise InputError("expected a networkx graph or a square matrix of loads") from None
    if load.ndim != 2 or load.shape[0] != load.shape[1] or not load.size:
        raise InputError(f"a load matrix must be square and not empty; this has shape {load.shape}")
    np.fill_diagonal(load, 0.0)
    if not (load >= 0).all():
        raise InputError("loads must be 0 or more; this matrix has a negative one, or NaN")
    return list(range(len(load))), load
