"""The fewest channels on which given links can all send at once. Read the files in this order.

incumbent   The best coloring and the best bound so far.
cover       The linear program, whose optimum bounds the channels.
diving      Rounds its solution to a coloring.
branching   Closes any gap that remains, by branch and price.
prover      Shares the work among those three.
milp        The assignment MILP, for a named solver and for a few large channels.
coloring    The strategy `exact`, which combines them with `anneal`.
"""
