"""Colorings under cumulative interference."""
