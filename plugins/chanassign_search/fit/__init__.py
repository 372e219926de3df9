"""Fit a plan to real channels, power limits, pins, and what is already installed."""
