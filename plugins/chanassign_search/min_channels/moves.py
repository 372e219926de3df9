"""The moves of the joint search, and the probability of each.

A move names the links that must choose a channel again, and the annealing loop then calls
`proposal.accept_or_undo`, which finds those channels and judges the result. A move may also change
the state itself, as `rotate_array` does. It must first call `propose_change` on each link that this
affects, because that saves the link's old channel, rate and array weights.

To add a move:

1. Write a kernel that takes the state and the link that the loop picked, as `change_channel` does.
   Call `propose_change` once for each link whose channel or rate may change, or whose loads will.
   The picked link is always open, and never a cable. A move may propose nothing.
2. Give it a probability below, and a branch in `propose_move`. That changes the random draws, and
   so the results of `joint`, `nulls` and `fit`. To tune the probability, compare mean channels with
   `chanassign compare --scenario dense --seed 1000 -m joint`.
3. Run `pytest -m "" tests/plugins/test_engine.py`. It checks that the running sums still equal a
   fresh computation after many moves.

Each proposed link takes its cheapest channel. A move can restrict that choice for all its links at
once, through `Proposal.details`. To give each link a target of its own, as a swap does, add a field
to `Proposal.changes`, reset it in `propose_change` and read it in `proposal._assign_all`.

For a second link, draw from `channels.members[channel, : channels.size[channel]]`. That includes
the link itself. Only channels below `channels.counters.channels` are in use, since the arrays keep
their rows for removed ones. `loads.mutual_loads` gives the loads between two links. Add the members
that you scan to `channels.counters.work`, as `annealing._pick_interferer` does.

Channels, rates, array weights and one site's rotation are undone for you, and so are flows that
were changed through `detours`. If the move changes anything else, save the old value in
`Proposal.details` and restore it in `proposal._undo`. A move that opens or closes links, or changes
their rates or flows, must charge those costs to the threshold itself, as `rerouting` does.
"""

from chanassign.toolkit import IntArray, kernel
from chanassign_search.min_channels.arrays import AdaptiveArrays
from chanassign_search.min_channels.proposal import is_proposed, propose_change
from chanassign_search.min_channels.rerouting import reroute_flow
from chanassign_search.min_channels.state import SearchState, is_cable
from chanassign_standard.kernels.rng import KernelRng, below, uniform

# Each probability applies when none of the moves before it was chosen. They were tuned on generated
# networks with seeds from 1000, and the benchmarks use seeds below that.
_RESTEER_PROBABILITY = 0.7
_CHANGE_CHANNEL_PROBABILITY = 0.45
_ROTATE_PROBABILITY = 0.55


@kernel(inline=True)
def propose_move(state: SearchState, link: int, threshold: float) -> float:
    """Choose a move at random and propose it at a link. Return the threshold that is left."""
    rng = state.channels.rng
    if _should_resteer(state.channels.loads.arrays, rng):
        resteer(state, link)
    elif uniform(rng) < _CHANGE_CHANNEL_PROBABILITY:
        change_channel(state, link)
    elif not _maybe_rotate_array(state, state.rotation_count, link):
        threshold = reroute_flow(state, link, threshold)
    return threshold


@kernel(inline=True)
def change_channel(state: SearchState, link: int) -> None:
    """Propose that a link move to the cheapest of the other channels."""
    channels, proposal = state.channels, state.proposal
    propose_change(proposal, channels, link, channels.rate_index[link])
    proposal.details.avoided_channel = channels.channel[link]


@kernel(inline=True)
def resteer(state: SearchState, link: int) -> None:
    """Propose that a link join its own channel again, which gives its arrays new weights."""
    channels, proposal = state.channels, state.proposal
    propose_change(proposal, channels, link, channels.rate_index[link])
    proposal.details.required_channel = channels.channel[link]


@kernel(part=True)
def rotate_array(state: SearchState, link: int) -> None:
    """Propose another bearing for the array at one end of a link.

    That changes the loads of every link at the site, so all of them choose their channels again.
    """
    channels, flows, proposal = state.channels, state.detour.flows, state.proposal
    end = below(channels.rng, 2)
    site, vertex = flows.sites[link, end], flows.ends[link, end]
    rotation, rotation_count = channels.loads.rotation, channels.loads.rotation_count[site]
    if rotation_count == 1:
        return

    # All gateways are one vertex, so its links include those of other sites, and some come twice.
    first = flows.first[vertex]
    for other in flows.incident[first : first + flows.open_count[vertex]]:
        at_site = flows.sites[other, 0] == site or flows.sites[other, 1] == site
        if at_site and not is_cable(state, other) and not is_proposed(proposal, other):
            propose_change(proposal, channels, other, channels.rate_index[other])

    proposal.details.rotated_site = site
    proposal.details.old_rotation = rotation[site]
    step = 1 + below(channels.rng, rotation_count - 1)
    rotation[site] = (rotation[site] + step) % rotation_count


# numba drops a branch only when it tests an *argument* against `None`. The two functions below take
# the optional part of the state as an argument, so a search that lacks it draws no random number
# for the move, and does not compile the rotation.


@kernel(inline=True)
def _should_resteer(arrays: AdaptiveArrays | None, rng: KernelRng) -> bool:
    """Draw whether to recompute a link's array weights. Only adaptive arrays have any."""
    return arrays is not None and uniform(rng) < _RESTEER_PROBABILITY


@kernel(inline=True)
def _maybe_rotate_array(state: SearchState, rotation_count: IntArray | None, link: int) -> bool:
    """Propose a rotation if arrays may rotate and that move is drawn. Return whether it was."""
    if rotation_count is None:
        return False
    is_drawn = uniform(state.channels.rng) < _ROTATE_PROBABILITY
    if is_drawn:
        rotate_array(state, link)
    return is_drawn
