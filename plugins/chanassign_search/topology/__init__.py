"""Candidate links by path loss, with enough of them across every cut."""
