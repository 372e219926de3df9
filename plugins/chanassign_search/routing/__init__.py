"""Routing without a solver."""
