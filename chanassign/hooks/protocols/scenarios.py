"""The protocol of the strategies that generate networks."""

from typing import Protocol

from chanassign.base.context import Context
from chanassign.model.network.network import Network


class Scenario(Protocol):
    """A strategy that generates random networks of one kind, for `generate` and `compare`.

    Register the class in the hook `chanassign_scenarios`.
    """

    def network(self, context: Context, /) -> Network:
        """Draw one network.

        Args:
            context: Its `rng` must be the only source of randomness. Its notices stay with the
                network.

        Returns:
            The sites, with their hardware and gateways.
        """
