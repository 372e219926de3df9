"""What the searches may change, what each choice costs, and why a plan may be impossible.

The searches know nothing of bands, pins or installed links. They see only `LinkCosts`, in which a
forbidden choice has an infinite cost. Read the files in this order::

    search_space   The links, rates and bearings that a search on abstract channels may choose.
    rules          Adds a real band, power limits, pins, and an installed plan to stay close to.
    numbering      Chooses the channel numbers to search on.
    validity       Checks a search's result against the plugins.
    feasibility    Before a search, finds contradictory pins and links that no channel allows.
    causes         After a failed search, finds the restrictions that prevent a plan.
"""
