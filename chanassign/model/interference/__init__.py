"""What many links do to each other, once they have channels.

Everything here builds on the *load* of `Physics.load`: the share of one link's interference
threshold that another link uses up. Read the files in this order:

1. `conflicts`: what a load matrix implies. It has valid channels, first-fit coloring and cliques.
2. `aggregate`: the total interference on each link of a plan, with sectors and leakage.
3. `contention`: `Turns`, for links that share a channel in time because they interfere too much.
4. `medium_access`: one interface to plans that transmit at once, contend, or follow a schedule.
"""
