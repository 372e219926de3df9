"""The joint search: simulated annealing over links, channels, rates and array bearings.

The refiners `joint` and `nulls` use it to find the fewest channels at a given throughput, and `fit`
uses it to place a draft on real channels.

**State.** A pool of candidate links, of which some are *open*, that is, in the plan. Each open link
has a flow, a rate and a channel, and each array has a bearing and perhaps array weights. The number
of channels changes only when `descent` removes one. All traffic is routed at all times, within the
sites' radios. Only interference may be too high. A *load* is the interference that one link
receives from another, as a share of what it tolerates. A link is *overloaded* when the loads on it
sum to 1 or more, and the state is *valid* when no link is overloaded.

**Objective.** The sum of an interference penalty for each link (`channel_state`), the costs of its
rate and channel (`constraints.search_space`), and the costs of links and hops (`route_costs`). All
costs are in units of one overloaded link. The penalty of a link that stays overloaded grows.

**Moves.** Move a link to another channel, recompute its array weights, rotate an array, or take
flow off a link and route it elsewhere (`moves`).

**Acceptance rule.** Metropolis's rule. The largest acceptable rise in cost, the *threshold*, is
drawn before the move, so that a hopeless move can be abandoned early (`proposal`).

**Cooling schedule.** While channels are being removed, the temperature is constant, and each valid
state gives up one channel (`descent`). A last phase cools geometrically (`polishing`).

Effort is counted as *work*, never as time. One unit is about one look-up of the load between two
links.

**To add a move,** open `moves.py`. Its docstring lists the steps.

Read the files in this order. The outer loops are plain Python::

    joint, nulls   The refiners and their parameters.
    descent        Removes one channel each time the state is valid.
    polishing      Then looks for fewer hops, shorter links or fewer changes.
    rounds         One round: a search on one pool of links, from a draft to a draft.
    replicas       Runs copies of a round's state on several cores.
    upgrades       After the search, raises the rates or powers that can be raised.

The inner loop consists of numba kernels::

    state          Everything that the inner loop reads and changes.
    annealing      The loop: pick a link, propose a move, and accept or undo it.
    moves          The moves, and the probability of each.
    proposal       Records what a move changes, and accepts or undoes it.
    rerouting      The one long move, which takes flow off a link.
    detours        Finds other paths for that flow.
    channel_state  The links on each channel, and the running sums of their loads.
    loads          The load between two links, at any rate and bearing.
    arrays         The gains of adaptive arrays, from their weights.
    steering       The weights that suit a channel.

The remaining files build a round's state from a draft and the plugins::

    loading        Assembles the state from the parts below.
    pool           Chooses the candidate links.
    route_costs    The costs of links and hops.
    tables         Fills the tables of `loads`.
    array_tables   Fills the tables of `arrays`.
    rotations      The bearings that each array may try.
    scans          The noise and the free airtime of each link on each channel.
    cells          Treats the links of a sector as one link.

Kernels name things by index. A `link` is a row of the pool, a `channel` is a position in the
round's list of channel numbers, and a `rate_index` is a position in `SearchSpace.rate_mbps`. The
refiners import the kernels inside functions, because defining a kernel imports numba.
"""
