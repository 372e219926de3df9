"""The best schedule for links whose channels are given. Read the files in this order.

program    The flow program for a schedule, in which each channel is a domain.
timeline   Merges the channels' sets into the slots of one frame.
optimal    The scheduling `optimal`.
"""
