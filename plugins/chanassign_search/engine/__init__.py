"""The search over links, channels, rates and bearings, on which the refiners run.

It is simulated annealing with a fixed number of channels. The flow is whole after every move; only
interference may be wrong. From the top down:

    descent        gives up one channel each time the plan is valid
    rounds         loads a draft into the arrays below, and reads it back
    replicas       runs copies of those arrays on several cores
    annealing      the loop: where to move, and which move to try
    moves          retune a link, steer or turn an array, take flow off a link
    detours        finds that flow another way
    channel_state  the links on each channel, and the running sums of their loads
    loads, tables  the load between any two links, at any rate and bearing
    steering       the weights that suit a channel; `arrays` has the gains that follow
    turns, cells   the bearings on offer; a sector's links as one
    scope          what may change, and at what cost

To add a move, write it in `moves` and give it a chance in `annealing.anneal`. The property tests of
the engine then say whether the running sums still equal a fresh computation.
"""
