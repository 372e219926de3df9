"""For plugin authors: the conformance suite, and Hypothesis strategies for your own tests."""

from chanassign.testing.cases import load_matrices, networks
from chanassign.testing.conformance import Check, assert_conforms, check_strategy

__all__ = ["Check", "assert_conforms", "check_strategy", "load_matrices", "networks"]
