"""The model: frozen values, and the arithmetic that defines them. Nothing here is a strategy.

There are five concepts, and each imports only those before it. Read them in this order:

1. `network`: the input. Sites, sectors, cables, scans, and what the radios can do.
2. `flow`: the traffic that some links can carry to the gateways.
3. `links`: links, from the candidates to the finished plan.
4. `physics`: gains, powers, and the interference between two links.
5. `interference`: what many links on their channels do to each other.
"""
