"""Relax a real band, whose channels differ, to identical channels that are at least as good."""

import attrs
import numpy as np

from chanassign import Channel, LinkSet, Physics


def tuned_to(channel: Channel | None, links: LinkSet, physics: Physics) -> LinkSet:
    """Return the links at a channel's frequency, and in the noise that the scans show on it.

    `None` stands for any abstract channel, and leaves the links as they are.
    """
    if channel is None:
        return links
    spectrum = (links.network or physics.network).spectrum(physics.radio)
    return attrs.evolve(
        links,
        frequency_mhz=np.full(len(links), channel.frequency_mhz),
        noise_mw=spectrum.link_noise_mw(links.nodes, channel.number) if spectrum else None,
    )


def distinct_channels(physics: Physics) -> tuple[Channel | None, ...]:
    """Return the channels of the band, or just `None` if the channels are abstract."""
    return physics.radio.band or (None,)
