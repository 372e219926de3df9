"""Repair an assignment so that each dish serves one link. The papers have no such rule."""

import numpy as np

from chanassign import ColoringProblem, NoPlanError
from chanassign.toolkit import BoolArray, IntArray, counted
from chanassign_baselines.assignment import Assignment, cheapest
from chanassign_baselines.traffic import network_of


def with_dishes_apart(problem: ColoringProblem, channel: IntArray) -> IntArray:
    """Move each link that shares a dish to the allowed channel with the fewest conflicts.

    Raises:
        NoPlanError: Some link has nowhere to go.
    """
    if problem.serves_many is None or problem.serves_many.all():
        return channel
    assignment, has_dishes = Assignment(problem, channel), ~problem.serves_many
    while len(crowded := np.flatnonzero(has_dishes & (assignment.links_on > 1).any(axis=1))):
        moved = [_move_one(assignment, site, has_dishes) for site in crowded.tolist()]
        if not any(moved):
            raise _no_plan_error(problem, assignment, crowded.tolist())
    if count := int((assignment.channel != channel).sum()):
        problem.context.notice(
            f"Moved {counted(count, 'link')} to another channel, because a dish serves one link. "
            "The published algorithm has no rule for dishes."
        )
    return assignment.channel


def _move_one(assignment: Assignment, site: int, has_dishes: BoolArray) -> bool:
    """Move one link off a shared dish at the least cost. Return whether any link could move."""
    moves = []
    for link in assignment.links_at[site]:
        old, clashes = assignment.channel[link], assignment.clashes[:, link]
        dishes = [end for end in assignment.ends[link] if has_dishes[end]]
        allowed = assignment.allowed(link) & ~assignment.links_on[dishes].any(axis=0)
        if assignment.links_on[site, old] > 1 and allowed.any():
            new = cheapest(clashes, allowed)
            moves.append((clashes[new] - clashes[old], link, new))
    if moves:
        assignment.move(*min(moves)[1:])
    return bool(moves)


def _no_plan_error(
    problem: ColoringProblem, assignment: Assignment, crowded: list[int]
) -> NoPlanError:
    """Return the error that explains why links at the `crowded` sites still share a dish."""
    network = network_of(problem)
    names = range(len(assignment.radios)) if network is None else network.ids
    for site in crowded:
        links = len(assignment.links_at[site])
        for have, what in ((assignment.channels, "channel"), (assignment.radios[site], "radio")):
            if links > have:
                return NoPlanError(
                    f"no plan exists with these links: site {names[site]} has dishes, so its "
                    f"{links} links need a {what} each, and it has only {counted(have, what)}. "
                    "To choose fewer links, use --routing fast"
                )
    return NoPlanError(
        f"no plan was found: two links of site {names[crowded[0]]} share a dish, and their other "
        "ends can take no channel that is free there. Use more channels or radios, or try the "
        "coloring least-conflict"
    )
