"""The links that a plan may use: what the topology offers and the pins, less the dead ones."""

import numpy as np

from chanassign.hooks.checks.results import checked_candidates
from chanassign.hooks.protocols import TopologyProblem
from chanassign.hooks.stage import Stage
from chanassign.model.arrays import IntArray, pair_places, unique_pairs
from chanassign.model.context import Context
from chanassign.model.errors import InputError, NoPlanError, counted, listed
from chanassign.model.flow import served_sources
from chanassign.model.network import Network
from chanassign.pipeline.survey import Survey

_MOST_WIDENINGS = 4  # In search of installed links.


def offered(
    topology: Stage, network: Network, survey: Survey, widening: int, context: Context
) -> IntArray:
    """Ask the topology, and add the pinned links."""
    problem = TopologyProblem(
        network=network,
        widening=widening,
        context=context,
        loss_db=survey.loss_db,
        capacity=survey.capacity,
    )
    return unique_pairs(np.concatenate([checked_candidates(topology, problem), _pins(network)]))


def with_signal(candidates: IntArray, survey: Survey, context: Context) -> IntArray:
    """Leave out the links that no power could close. Refuse if a pin or a site needs one."""
    network, alive = survey.network, survey.has_signal(candidates)
    if alive.all():
        return candidates
    dead = candidates[~alive]
    cut_off = served_sources(network, candidates) & ~served_sources(network, candidates[alive])
    needed = dead[cut_off[dead].any(axis=1) | (pair_places(dead, _pins(network)) >= 0)]
    if cut_off.any() or len(needed):
        raise no_signal(network, needed if len(needed) else dead)
    context.notice(
        f"Left out {counted(len(dead), 'candidate link')} on which the antenna or the path gives "
        f"no signal: {listed(network.link_names(dead), 4)}."
    )
    return candidates[alive]


def no_signal(network: Network, pairs: IntArray) -> NoPlanError:
    """Build the error for links that a plan needs, but that no power could close."""
    names = listed(network.link_names(pairs))
    return NoPlanError(f"no plan was found: the antenna or the path gives no signal on {names}")


def still_eligible(
    installed: IntArray, topology: Stage, network: Network, survey: Survey
) -> IntArray:
    """Return the installed links that the topology offers, if need be when it is widened.

    So a link survives a new, nearer neighbor, but not its removal from a list of links, nor a move
    out of range.
    """
    eligible, count = np.zeros(len(installed), dtype=np.bool_), -1
    for widening in range(_MOST_WIDENINGS + 1):
        try:
            candidates = offered(topology, network, survey, widening, Context())
        except InputError:  # It would be too many.
            break
        eligible |= pair_places(installed, candidates) >= 0
        if eligible.all() or len(candidates) <= count:
            break
        count = len(candidates)
    return installed[eligible & survey.has_signal(installed)]


def _pins(network: Network) -> IntArray:
    return network.pairs(link for link in network.links if link.channel)
