"""Every rule about which channels an interface or a link may use.

To add a rule, yield it from `channel_rules`. `verify` reads that list directly, and
`feasible_rates` and the searches read it through `Ways.barred`.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator

import attrs
import numpy as np
from numpy.typing import ArrayLike

from chanassign.base.arrays import BoolArray, IntArray, index_pairs, ints, pair_places
from chanassign.base.errors import InputError, listed
from chanassign.model.network.network import Network, interfaces_of
from chanassign.model.network.radio import Radio


@attrs.frozen(kw_only=True, eq=False)
class ChannelRule:
    """A rule that forbids some channels to some links.

    Attributes:
        reason: The message for a violation. It is a template with the fields `{subject}`, which is
            an interface or a link, and `{channel}`.
        numbers: The channels that the rule forbids or, for a pin, the only ones that it allows.
        is_pin: Whether the rule is a pin.
        interfaces: The rule applies to the links that use these rows of the `InterfaceTable`.
        pairs: The rule also applies to the links between these pairs of nodes.
    """

    reason: str
    numbers: Collection[int]
    is_pin: bool = False
    interfaces: IntArray = attrs.field(default=(), converter=ints)
    pairs: IntArray = attrs.field(default=(), converter=index_pairs)

    def binds(self, pairs: IntArray, interfaces: IntArray) -> BoolArray:
        """Mark the links that the rule applies to, given the two nodes and interfaces of each."""
        by_interface = np.isin(interfaces, self.interfaces).any(axis=1)
        return np.asarray(by_interface | (pair_places(pairs, self.pairs) >= 0))

    def bars(self, numbers: ArrayLike) -> BoolArray:
        """Say, for each channel, whether the rule forbids it."""
        return np.asarray(np.isin(ints(numbers), [*self.numbers]) != self.is_pin)


def channel_rules(network: Network, radio: Radio) -> Iterator[ChannelRule]:
    """Yield the rules for the control channel, exclusions, channels always busy, and pins."""
    table = interfaces_of(network)
    if radio.control_channel is not None:
        yield ChannelRule(
            reason="channel {channel} is kept for the control radios",
            numbers=radio.overlapping([radio.control_channel]),
            interfaces=np.arange(len(table.site)),
        )
    excluding = defaultdict(list)
    for row, site in enumerate(table.site.tolist()):
        if excluded := network.nodes[site].excluded_channels:
            excluding[excluded].append(row)
    for excluded, rows in excluding.items():
        yield ChannelRule(
            reason="{subject} excludes channel {channel}",
            numbers=radio.overlapping(excluded),
            interfaces=rows,
        )
    if spectrum := network.spectrum(radio):
        for number, busy in zip(spectrum.numbers.tolist(), spectrum.busy.T, strict=False):
            taken = np.flatnonzero(busy[table.site] >= 1)
            if len(taken):
                reason = "the scan of {subject} shows channel {channel} busy all the time"
                yield ChannelRule(reason=reason, numbers=[number], interfaces=taken)
    pinned = [link for link in network.links if link.channel]
    pins = {*table.pin.tolist(), *(link.channel or 0 for link in pinned)} - {0}
    for pin in sorted(pins):
        yield ChannelRule(
            reason=f"{{subject}} is pinned to channel {pin}, but is on {{channel}}",
            numbers=radio.pinned_to(pin),
            is_pin=True,
            interfaces=np.flatnonzero(table.pin == pin),
            pairs=network.pairs(link for link in pinned if link.channel == pin),
        )


def has_rules(network: Network, radio: Radio) -> bool:
    """Say whether anything makes one channel differ from another, or can rule out a rate."""
    return radio.is_limited or any(channel_rules(network, radio))


def pinned_pairs(network: Network) -> IntArray:
    """Return the pinned links, which every plan must have. A link with two pins is an error."""
    pin_of: dict[frozenset[str], int] = {}
    for link in network.links:
        ends, pin = frozenset((link.source, link.target)), link.channel
        if pin and pin_of.setdefault(ends, pin) != pin:
            raise InputError(
                f"link {link.source} – {link.target} is pinned to both {pin_of[ends]} and {pin}"
            )
    return network.pairs(link for link in network.links if link.channel)


def check_pins_fit(network: Network, radio: Radio) -> None:
    """Raise `InputError` if the pins name more channels than a plan may use."""
    pins = [rule.numbers for rule in channel_rules(network, radio) if rule.is_pin]
    fixed = sorted({min(numbers) for numbers in pins if len(numbers) == 1})
    if len(fixed) > (radio.max_channels or len(fixed)):
        raise InputError(
            f"{len(fixed)} channels are pinned ({listed(fixed)}), but max_channels is "
            f"{radio.max_channels}. Remove some pins, or use --max-channels {len(fixed)}"
        )
