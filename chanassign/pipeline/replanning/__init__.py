"""Adapt an installed plan to a changed network, with as few changes as possible.

- `replan` is the entry point. It routes again, and has the method's `fit` stay near the old plan.
- `installed` matches the new network to the old plan's, and finds the links that can stay.
- `changes` lists the work that turns the old plan into the new one.
"""
