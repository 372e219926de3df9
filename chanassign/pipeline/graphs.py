"""Color a plain graph or a load matrix, with no network behind it."""

from collections.abc import Hashable
from typing import Any

import attrs
import numpy as np

from chanassign.base.arrays import FloatArray
from chanassign.base.context import StopReason
from chanassign.base.errors import InputError, NoPlanError
from chanassign.base.validators import Range
from chanassign.hooks.checks.results import checked_colors
from chanassign.hooks.protocols import ColoringProblem
from chanassign.hooks.registry import PluginPaths, load_registry
from chanassign.hooks.stage import build_stage
from chanassign.model.interference.conflicts import conflicts_left
from chanassign.pipeline.session import Session


class _Unnamed(str):
    """The name of a strategy that the user did not choose."""


DEFAULT_COLORING = _Unnamed("anneal")
_ON_FEW_CHANNELS = "least-conflict"


@attrs.frozen(kw_only=True)
class GraphColoring:
    """A coloring. It is valid unless there are `conflicts`.

    Attributes:
        coloring: Maps each vertex, or each row of a matrix, to 1, 2, 3, ...
        conflicts: The edges within a channel, which only `max_channels` can leave.
        conflicts_lower_bound: No coloring on that many channels leaves fewer.
    """

    channels: int
    channels_lower_bound: int
    coloring: dict[Hashable, int] = attrs.field(repr=False)
    seconds: float = attrs.field(eq=False)
    stopped_by: StopReason | None
    conflicts: int = 0
    conflicts_lower_bound: int = 0


def color(
    graph: Any,
    coloring: object = DEFAULT_COLORING,
    *,
    seed: int = 0,
    time_limit_s: float | None = None,
    plugins: PluginPaths = (),
    max_channels: int | None = None,
) -> GraphColoring:
    """Run a coloring strategy on a networkx graph, or on a square load matrix.

    The ends of an edge conflict. The diagonal of a matrix is ignored. With `max_channels`, the
    default coloring is one that leaves the fewest conflicts.
    """
    Range(at_least=1, whole=True).check("max_channels", max_channels)
    if max_channels and coloring is DEFAULT_COLORING:
        coloring = _ON_FEW_CHANNELS
    stage = build_stage("coloring", coloring, load_registry(plugins))
    vertices, load = _from_graph(graph) if hasattr(graph, "edges") else _from_matrix(graph)
    np.fill_diagonal(load, np.inf)
    session = Session(seed=seed, time_limit_s=time_limit_s)
    with session.catching_interrupt(), session.stage("coloring") as context:
        problem = ColoringProblem(load=load, max_channels=max_channels, context=context)
        channel, lower_bound, fewest_conflicts = checked_colors(stage, problem)
    if channel.max() > (max_channels or np.inf):
        raise NoPlanError(
            f"no coloring was found on {max_channels} channels: {stage.record.name!r} needs "
            f"{channel.max()}. To leave the fewest conflicts, give --coloring {_ON_FEW_CHANNELS}"
        )
    return GraphColoring(
        channels=int(channel.max()),
        channels_lower_bound=lower_bound,
        coloring=dict(zip(vertices, channel.tolist(), strict=True)),
        seconds=session.seconds["coloring"],
        stopped_by=session.journal.stopped_by,
        conflicts=conflicts_left(problem.conflicts, channel),
        conflicts_lower_bound=fewest_conflicts,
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
