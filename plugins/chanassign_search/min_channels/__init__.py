"""The search over links, channels, rates and bearings, on which the refiners run.

It is simulated annealing with a fixed number of channels. After every move all traffic is still
routed; only interference may be too high. From the top down:

    descent        gives up one channel each time the plan is valid
    polishing      then looks for fewer hops, shorter links or fewer changes
    rounds         loads a draft into the arrays below, and reads it back
    pool           chooses the candidates of a round, where they are too many
    replicas       runs copies of those arrays on several cores
    annealing      the loop: where to move, and which move to try
    moves          retune a link, steer or turn an array, take flow off a link
    detours        finds that flow another way
    channel_state  the links on each channel, and the running sums of their loads
    loads, tables  the load between any two links, at any rate and bearing
    steering       the weights that suit a channel; `arrays` has the gains that follow
    array_tables   fills `arrays` from the plugins
    turns          the bearings to which an array may be turned
    scans          the noise and the free time of each link on each channel
    cells          treats a sector's links as one
    speeding       at the end, raises every rate that can be raised
    upgrades       tries higher rates or powers, link by link
    prices         what hops and links cost
    scope          what may change, and at what cost

To add a move, write it in `moves` and give it a chance in `annealing._anneal`. The property tests
in tests/plugins/test_engine.py then say whether the running sums still equal a fresh computation.
"""
