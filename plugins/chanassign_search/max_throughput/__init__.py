"""The search for the highest fair rate on K channels, where links take turns.

It is simulated annealing over routes and channels. Every source sends its demand all the while,
and every state keeps to the sites' radios. The cost is the fullest airtime, smoothed so that the
nearly full ones count too; the fair rate is its inverse. From the top down:

    refiner      `joint-shared`, which starts from `joint`'s plan where that may fit
    descent      raises the fair rate, and then gives up channels that add nothing
    limits       bounds on the throughput, at which the search stops
    simple       the plans that need no search, so that it is never below one
    fitting      puts any plan that shares on real channels, or follows an installed one
    restrictions leaves indoor-only and weather radar channels, where that costs nothing
    search       loads a draft into the arrays below, cools them, and reads the best back
    annealing    the loop and its cost
    moves        reroute some flow, retune some links, change a rate
    layout       each link's channel, rate and flow, the radios that they take, and undoing
    rivals       who takes turns with whom, and each link's airtime
    relinking    other links, where no channels fit the routed ones
    assignment   any channels that keep to the rules, as a start
    choices      which channels and rates each link may have

To add a move, write it in `moves` and give it a chance in `annealing.anneal`. A property test then
says whether the running sums still equal what the core computes afresh.
"""
