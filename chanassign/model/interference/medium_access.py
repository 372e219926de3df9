"""How the links of a plan get their airtime. There are three ways, with one interface.

- `Simultaneous`: all links transmit at once. Only the links of one sector share their time.
- `ByAirtimeRule`: contending links take turns, as under plain 802.11.
- `BySchedule`: each link transmits in its own slots.

Each says how much airtime a link needs, whom it hears while it transmits, and the best flow.
"""

from collections.abc import Iterable, Iterator, Sequence

import attrs
import numpy as np

from chanassign.base.arrays import FloatArray, IntArray, index_pairs
from chanassign.model.flow.fair_rate import served_sources
from chanassign.model.interference.aggregate import ChannelInterference
from chanassign.model.interference.contention import Turns, while_sending
from chanassign.model.links.cells import first_links
from chanassign.model.links.draft import Draft
from chanassign.model.links.slots import Slot, activity, scheduled_share
from chanassign.model.links.ways import Ways, program_for
from chanassign.model.physics.physics import Physics

_NO_SHARE = 1e-12  # A link with less of the frame than this counts as having no slot.
_FINITE_INFINITY = 1e200  # Stands for an infinite load where it is multiplied by 0.


@attrs.frozen(eq=False)
class Simultaneous:
    """All links transmit at once.

    Attributes:
        draft: The links, with their channels and flows.
        ways: The same links, with their capacities in Mbit/s and the time that scans leave free.
        airtime: The share of the time that links may use, from `Radio.airtime`.
    """

    draft: Draft
    ways: Ways
    airtime: float

    def airtime_used(self) -> FloatArray:
        """Return the airtime that each link needs. The limit is `airtime` times its free share."""
        flow_mbps = self.draft.flow_mbps
        return np.asarray(self.ways.busy(flow_mbps) * self.ways.airtime * (flow_mbps > 0))

    def rivals(self) -> IntArray:
        """Return the pairs of links that contend under the airtime rule, in both orders."""
        return index_pairs(())

    def active_interference(
        self, blocks: Iterable[ChannelInterference]
    ) -> Iterable[ChannelInterference]:
        """Reduce each channel's interference to what a link hears while it transmits."""
        return blocks

    def fair_rate_mbps(self) -> float:
        """Return the highest fair rate that these links allow."""
        return self.ways.fair_flow()[0] * self.airtime


@attrs.frozen(eq=False)
class ByAirtimeRule(Simultaneous):
    """Each link is silent while a link that it contends with transmits."""

    turns: Turns
    _rivals: IntArray

    def airtime_used(self) -> FloatArray:
        return self.turns.airtime_used(self.draft.flow_mbps)

    def rivals(self) -> IntArray:
        return self._rivals

    def active_interference(
        self, blocks: Iterable[ChannelInterference]
    ) -> Iterable[ChannelInterference]:
        return while_sending(blocks, self._rivals, self.draft.flow_mbps != 0)

    def fair_rate_mbps(self) -> float:
        return self.turns.fair_flow(self.draft.flow_mbps != 0)[0]


@attrs.frozen(eq=False)
class BySchedule(Simultaneous):
    """Each link transmits in its slots. Its airtime is the share of those that its flow needs."""

    schedule: Sequence[Slot]

    def airtime_used(self) -> FloatArray:
        flow_mbps, share = self.draft.flow_mbps, scheduled_share(self.schedule, len(self.ways))
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(flow_mbps != 0, flow_mbps / (self.ways.capacity * share), 0.0)

    def active_interference(
        self, blocks: Iterable[ChannelInterference]
    ) -> Iterable[ChannelInterference]:
        # A plan that does not share channels must still be valid with all links on the air.
        return (
            in_worst_slots(blocks, self.schedule, len(self.ways)) if self.draft.shared else blocks
        )

    def fair_rate_mbps(self) -> float:
        return scheduled_flow(self.ways, self.schedule, self.airtime)[0]


def medium_access(draft: Draft, physics: Physics) -> Simultaneous:
    """Return the way in which the links of a draft get their airtime."""
    radio = physics.radio
    common = draft, draft.ways(radio), radio.airtime
    if draft.schedule is not None:
        return BySchedule(*common, draft.schedule)
    if draft.shared:
        turns = Turns.of(physics, draft.links(radio), draft.channel)
        return ByAirtimeRule(*common, turns, turns.rivals(draft.flow_mbps))
    return Simultaneous(*common)


def scheduled_flow(
    ways: Ways, schedule: Sequence[Slot], airtime: float
) -> tuple[float, FloatArray]:
    """Return the highest fair rate under a schedule, and each link's flow from its first site.

    A link can carry its capacity times the share of its slots, the airtime, and the time that other
    networks leave free. The rate is 0 if the links with slots leave some site without a route.
    """
    share = scheduled_share(schedule, len(ways))
    flow_mbps = np.zeros(len(ways))
    has_slot = share > _NO_SHARE
    active, network = ways[has_slot], ways.network
    if (served_sources(network, ways.pairs) != served_sources(network, active.pairs)).any():
        return 0.0, flow_mbps
    links = np.arange(len(active))
    cell_airtime = ways.airtime[has_slot][first_links(active.cell)]
    rate_mbps, flow_mbps[has_slot] = program_for(active).fair_flow(
        np.append(links, len(active) + active.cell),
        np.append(links, links),
        np.append(share[has_slot] * airtime * active.free, cell_airtime),
    )
    return rate_mbps, flow_mbps


def in_worst_slots(
    blocks: Iterable[ChannelInterference], schedule: Sequence[Slot], links: int
) -> Iterator[ChannelInterference]:
    """Reduce each channel's interference to what each link hears in the worst of its slots.

    Args:
        blocks: The interference on each channel, from `heard`.
        schedule: A plan's schedule.
        links: The number of links in the plan.

    Yields:
        Each block, with 0 for the interferers that are silent in that slot. A link with no slot
        hears nothing.
    """
    active = activity(schedule, links)
    for each in blocks:
        victims, sources = active[:, each.victims], active[:, each.sources]
        totals = sources @ each.amount.clip(max=_FINITE_INFINITY).T
        worst = np.where(victims, totals, -1.0).argmax(axis=0)
        together = sources[worst] & victims.any(axis=0, keepdims=True).T
        yield each._replace(amount=np.where(together, each.amount, 0.0))
