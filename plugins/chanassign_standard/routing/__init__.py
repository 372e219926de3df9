"""The standard routings, which choose the links to build among the candidates.

A routing maximizes the fair rate (the maximum concurrent flow to the gateways) within each site's
number of radios. Read the strategies first::

    milp               The paper's mixed-integer program: the routing `milp`.
    shortest_path      The routings `shortest-path` and `all-links`, which need no solver.

These files support them::

    pins               What pinned links require of any routing.
    spanning_tree      A tree that serves as many sites as possible, over sectors too.
    tree_kernel        A fast compiled tree builder, which is the last resort.
    hop_limit          Makes any routing respect the network's `max_hops`.
    short_tree_kernel  The simulated annealing behind `hop_limit`.
    free_radios        Moves existing links from sectors to spare radios, for `all-links`.
"""
