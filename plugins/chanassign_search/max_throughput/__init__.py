"""The search for the highest fair rate on K channels, where links that interfere take turns.

The search is simulated annealing over routes, channels and rates.

State:
    Each candidate link's channel, rate and flow. In every state, each source sends its full demand
    weight to a gateway, and each site keeps to its radios.
Objective:
    To minimize the highest airtime that any link and its rivals (contending links) need. The fair
    rate is the inverse of that airtime. A p-norm stands in for the maximum, so that links which are
    nearly full count too. Small costs for hops and for undesirable channels are added.
Moves:
    Reroute some of a link's flow; move a link to another channel, with the links that must follow
    it; or change a link's rate.
Acceptance:
    The Metropolis rule. A move that breaks a limit on radios or hops is always rejected.
Cooling:
    The temperature falls geometrically in 40 steps, while p rises from 8 to 64. Two replicas cool
    side by side.

Read the parts in this order. The first group decides what to search for:

    refiner       The refiner `joint-shared`, which starts from `joint`'s plan if that may fit.
    descent       Raises the fair rate, and then gives up the channels that add nothing.
    choices       The channels and rates that each candidate link may have.
    scored        Compares two drafts by throughput, channels, rivals and hops.
    limits        Upper bounds on the throughput, at which the search stops.
    simple        Plans that need no search, so that the result is never worse than they are.

The second group is the annealing itself:

    search        The cooling schedule, and the way back from the state to a draft.
    annealing     The inner loop and its objective.
    moves         The three moves.
    state         The state, and how a move is applied and undone.
    contention    Which links take turns, and the airtime that each needs.
    loading       Builds the state from a draft.
    tables        The loads between all candidate links.
    choice_costs  The small costs of channels, of long links, and of changes to an installed plan.

The third group finds a valid start. The refiner `fit` also uses it for any plan that shares:

    fitting       Puts a draft on the channels that it may use, or adapts an installed plan.
    mapping       Chooses a real channel for each abstract one.
    completion    Turns a set of links into a valid draft.
    assignment    Finds channels for given links that keep to the radios.
    relinking     Chooses other links, if no channels fit the given ones.
    restrictions  Leaves indoor-only and weather radar channels, where that costs no throughput.

To add a move, write it in `moves.py`, and give it a probability in `_propose` in `annealing.py`.
The test `test_the_running_sums_equal_the_cores` then checks that the search's running sums still
equal what the core computes from scratch.
"""
