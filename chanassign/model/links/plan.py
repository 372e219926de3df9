"""A finished plan, with everything needed to check and repeat it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from chanassign.base.arrays import FloatArray
from chanassign.base.context import StopReason
from chanassign.base.display import data_frame, notebook_view
from chanassign.base.validators import Range
from chanassign.model.links.draft import Draft, draft_from_ways, ways_of
from chanassign.model.links.settings import LinkSettings, as_link_settings, checksum, stacked
from chanassign.model.links.slots import Slot
from chanassign.model.links.ways import ways_from_records
from chanassign.model.network.cables import Cable
from chanassign.model.network.network import Network
from chanassign.model.network.radio import Radio
from chanassign.model.network.sectors import NO_SECTOR

if TYPE_CHECKING:
    import pandas


@attrs.frozen(kw_only=True)
class Link:
    """One link. Flow runs from `source` to `target`; both ends transmit at `tx_power_mw`.

    Attributes:
        sir_db: The signal, less its margin, over the summed interference; `None` if there is none.
        utilization: Flow ÷ the capacity at the link's rate.
        decided_power_mw: The power that a refiner decided on, if one did. `tx_power_mw` follows.
        settings: By name, the source's vector and then the target's.
        settings_checksum: Shows any later change to them.
        sector: The id of the sector that it uses at one end, if any.
        leakage_share: The share of its budget that other channels take, where channels leak.
        leakage_from: The link on another channel that takes the most.
        airtime_used: The share of the time in which it, or a link that it takes turns with, sends.
            In a scheduled plan, it is the share of the link's own slots that its flow needs.
        signal_dbm: What each end should receive from each stream, in the weaker direction.
        fade_margin_db: How far that is above its rate's threshold.
        clearance: Over terrain: the share of the first Fresnel zone that is clear, at the worst
            point. It is negative if the line of sight is blocked.
    """

    source: str
    target: str
    flow_mbps: float
    rate_mbps: float
    channel: int
    tx_power_mw: float
    sir_db: float | None
    utilization: float
    decided_power_mw: float | None = None
    settings: LinkSettings = attrs.field(factory=dict, converter=as_link_settings)
    settings_checksum: str | None = None
    sector: str | None = None
    leakage_share: float | None = None
    leakage_from: str | None = None
    airtime_used: float | None = None
    signal_dbm: float | None = None
    fade_margin_db: float | None = None
    clearance: float | None = None

    @property
    def name(self) -> str:
        """The link as messages name it."""
        return f"{self.source} -> {self.target}"


@attrs.frozen(kw_only=True)
class Summary:
    """A plan's measures.

    Attributes:
        channels_lower_bound: No coloring of these links, as they are set up, uses fewer. In a
            plan that shares, no plan with this throughput does.
        throughput_upper_bound_mbps: No routing over the candidate links carries more.
        conflict_density: The share of load entries of at least 1, the diagonal included.
        worst_sir_margin_db: The least SIR above requirement; `None` if no channel is shared.
        adjacent_channel_pairs: Pairs of radios at one site on neighboring real channels.
        stopped_by: What cut the work short, if anything. Such a plan may not repeat.
        candidates: How many candidate links there were. The upper bound holds only for those.
        throughput_ceiling_mbps: What the gateways' radios could take in, whatever the links.
        bottleneck: What keeps the throughput below that, in words.
        links_failing_sir: By the plan's own antennas, whatever interference model it was made with.
    """

    channels: int
    channels_lower_bound: int
    throughput_mbps: float
    throughput_upper_bound_mbps: float
    throughput_per_node_mbps: float
    links: int
    links_per_channel: float
    conflict_density: float
    mean_tx_power_mw: float
    worst_sir_margin_db: float | None
    adjacent_channel_pairs: int
    stopped_by: StopReason | None
    candidates: int | None = None
    throughput_ceiling_mbps: float | None = None
    bottleneck: str | None = None
    links_failing_sir: int | None = None

    @property
    def throughput_gap(self) -> float:
        """The share of its upper bound that throughput falls short by; 0 when proved optimal."""
        gap = 1 - self.throughput_mbps / self.throughput_upper_bound_mbps
        return gap if gap > 1e-9 else 0.0


@attrs.frozen(kw_only=True)
class StageRecord:
    """The strategy that ran one stage, with every parameter resolved.

    Attributes:
        spec: For an antenna that some sites have, the text by which they name it.
        files: The name and the SHA-256 hash of each data file that it read.
        widening: For a topology, what its `widening` started at.
    """

    stage: str
    name: str
    package: str
    version: str
    parameters: dict[str, Any]
    spec: str | None = None
    files: dict[str, str] = attrs.Factory(dict)
    widening: int = attrs.field(default=0, validator=Range(at_least=0, whole=True))


@attrs.frozen(kw_only=True)
class Plan:
    """A verified channel plan.

    Attributes:
        unreachable: Ids of sites that reach no gateway, and so send nothing.
        seconds: The time that each stage took.
        measures: The figures of the measures that were asked for, by name.
        unreachable_because: By id, why each of those sites is left out.
        shares_channels: Links may take turns, and those of a site on one channel use one radio.
        cables: The network's, each with its flow.
        require_all: Leaving a site out was ruled out, and is so for a replan too.
        measured_by: The strategies that gave `measures`.
        candidates: The pairs of site ids that the plan could have linked. They are kept where the
            channels are limited, so that the throughput can be bounded later. Otherwise, and for
            more than 50,000 pairs, this is `None`.
        schedule: The slots in which the links transmit, or `None` if the plan was not scheduled.
    """

    network: Network
    links: tuple[Link, ...]
    summary: Summary
    radio: Radio
    method: str
    stages: tuple[StageRecord, ...]
    seed: int
    time_limit_s: float | None
    unreachable: tuple[str, ...]
    notices: tuple[str, ...]
    seconds: dict[str, float] = attrs.field(eq=False)
    measures: dict[str, float | None] = attrs.field(factory=dict, eq=False)
    unreachable_because: dict[str, str] = attrs.Factory(dict)
    shares_channels: bool = False
    cables: tuple[Cable, ...] = ()
    require_all: bool = attrs.field(default=False, eq=False)
    measured_by: tuple[StageRecord, ...] = attrs.field(default=(), eq=False)
    candidates: tuple[tuple[str, str], ...] | None = attrs.field(default=None, repr=False)
    schedule: tuple[Slot, ...] | None = attrs.field(default=None, repr=False)
    # The objects behind `stages`, so that a strategy with no registered name can verify its plan.
    _strategies: Mapping[str, object] = attrs.field(factory=dict, eq=False, repr=False)
    # Where to look for data files that are no longer where the stages say.
    _folders: tuple[Path, ...] = attrs.field(default=(), eq=False, repr=False)

    def __repr__(self) -> str:
        summary = self.summary
        return (
            f"<Plan {self.method}: {summary.links} links on {summary.channels} channels, "
            f"{summary.throughput_mbps:.2f} Mbit/s>"
        )

    def _repr_html_(self) -> str:
        """Show the map and the summary in a notebook."""
        return notebook_view(self)

    def to_pandas(self) -> "pandas.DataFrame":
        """Return a row for each link. It needs pandas, which chanassign does not install."""
        return data_frame(link_rows(self))


def link_rows(plan: Plan) -> list[dict[str, Any]]:
    """Return a row for each link: its ends, the figures that it has, and its length."""
    private = attrs.filters.exclude("decided_power_mw", "settings", "settings_checksum")
    lengths_m = plan.network.lengths_m(plan.network.pairs(plan.links)).tolist()
    rows = []
    for link, length_m in zip(plan.links, lengths_m, strict=True):
        figures = attrs.asdict(link, filter=private) | {"length_m": length_m}
        row = {name: v for name, v in figures.items() if v is not None or name == "sir_db"}
        rows.append(row | {"sector": link.sector or NO_SECTOR} if plan.network.sectors else row)
    return rows


def draft_of(plan: Plan) -> Draft:
    """Return the decisions in a plan, without the figures derived from them."""
    return attrs.evolve(
        draft_with(plan.links, plan.network), shared=plan.shares_channels, schedule=plan.schedule
    )


def count_hops(plan: Plan) -> tuple[float, int]:
    """Return the links that a bit crosses on average, and the most that any crosses."""
    draft = draft_of(plan)
    return float(draft.flow_mbps.sum()) / plan.summary.throughput_mbps, int(draft.route_hops.max())


def draft_with(links: Sequence[Link], network: Network) -> Draft:
    """Return the decisions in some links."""
    decided_mw, ways = (
        [link.decided_power_mw or 0.0 for link in links],
        ways_from_records(network, links),
    )
    return attrs.evolve(
        draft_from_ways(ways, [link.rate_mbps for link in links]),
        flow_mbps=[link.flow_mbps for link in links],
        channel=[link.channel for link in links],
        tx_power_mw=decided_mw if any(decided_mw) else None,
        settings=stacked([link.settings for link in links]),
    )


def links_of(draft: Draft, **figures: Sequence[Any]) -> tuple[Link, ...]:
    """Return the links of a draft, given each derived field of `Link` as a column."""
    ids, names = draft.network.ids, [*draft.network.sector_index, None]
    links = []
    for link, sector in enumerate(ways_of(draft).sector):
        settings = as_link_settings({name: each[link] for name, each in draft.settings.items()})
        decided_mw = 0.0 if draft.tx_power_mw is None else float(draft.tx_power_mw[link])
        links.append(
            Link(
                source=ids[draft.pairs[link, 0]],
                target=ids[draft.pairs[link, 1]],
                flow_mbps=float(draft.flow_mbps[link]),
                rate_mbps=float(draft.rate_mbps[link]),
                channel=int(draft.channel[link]),
                decided_power_mw=decided_mw or None,
                settings=settings,
                settings_checksum=checksum(settings),
                sector=names[sector],
                **{name: column[link] for name, column in figures.items()},
            )
        )
    return tuple(links)


def cables_of(network: Network, flow_mbps: FloatArray) -> tuple[Cable, ...]:
    """Return a network's cables with these flows, each turned the way that its flow runs."""
    return tuple(
        attrs.evolve(each, source=each.target, target=each.source, flow_mbps=-mbps)
        if mbps < 0
        else attrs.evolve(each, flow_mbps=mbps + 0.0)
        for each, mbps in zip(network.cables, flow_mbps.tolist(), strict=True)
    )


def sector_id_of(link: Link) -> str | None:
    """Return the name of the interface that a link shares with the rest of its cell, if any."""
    return link.sector


def live_strategies(plan: Plan) -> Mapping[str, object]:
    """Return the objects that made a plan, by stage. A plan read from a file has none."""
    return plan._strategies


def search_folders(plan: Plan) -> tuple[Path, ...]:
    """Return where data files that have moved may be. Only a plan read from a file has any."""
    return plan._folders
