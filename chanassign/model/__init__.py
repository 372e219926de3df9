"""Frozen values and the arithmetic that defines them. Nothing here is a strategy."""
