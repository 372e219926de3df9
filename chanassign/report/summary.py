"""A plan's summary in words, shared by the command line and the page."""

from collections.abc import Iterator, Mapping

from chanassign.base.arrays import to_db
from chanassign.base.errors import counted, listed
from chanassign.model.links.interfaces import interfaces
from chanassign.model.links.plan import Plan, count_hops
from chanassign.model.network.network import sectors_by_id


def summary_lines(plan: Plan) -> list[tuple[str, str]]:
    """Summarize a plan in words, as the command `plan` prints it.

    Args:
        plan: The plan to describe.

    Returns:
        A (label, text) pair for each line, such as `("Method", "lab-ca")`. Lines that do not apply
        to the plan are left out. The text is for people; programs should read `plan.summary`.
    """
    summary = plan.summary
    lines = [("Method", plan.method), ("Network", _network(plan)), ("Channels", _channels(plan))]
    if plan.radio.band:
        used = sorted({link.channel for link in plan.links})
        lines.append(("In use", listed(used, most=30)))
    if plan.schedule is not None:
        slots = counted(len(plan.schedule), "slot")
        lines.append(("Schedule", f"{slots}, for TDMA radios: plain 802.11 will not follow it"))
    lines += [
        ("Throughput", _throughput(plan)),
        *_limits_of_throughput(plan),
        *_outside_the_channels(plan),
        ("Hops", _hops(plan)),
        ("Worst SIR margin", _worst_margin(plan)),
        ("Highest power", _highest_power(plan)),
        *_weakest_links(plan),
    ]
    if plan.radio.leaks:
        lines.append(("Most leakage", _most_leakage(plan)))
    if plan.radio.band:
        adjacent = counted(summary.adjacent_channel_pairs, "pair")
        lines.append(("Adjacent channels", f"{adjacent} of radios at one site"))
    if summary.stopped_by:
        lines.append(
            ("Stopped by", f"{summary.stopped_by}: this is the best plan found until then")
        )
    return lines + measure_lines(plan.measures)


def measure_lines(figures: Mapping[str, float | None]) -> list[tuple[str, str]]:
    """Return each figure's name and value."""
    return [(name, "none" if value is None else f"{value:.4g}") for name, value in figures.items()]


def _network(plan: Plan) -> str:
    network = plan.network
    details = [counted(int(network.is_gateway.sum()), "gateway")]
    if relays := sum(not node.gateway and not node.demand_weight for node in network.nodes):
        details.append(counted(relays, "relay"))
    if plan.unreachable:
        details.append(f"{len(plan.unreachable):,} unreachable")
    sites = counted(len(network.nodes), "site")
    return f"{sites} ({', '.join(details)}), {counted(plan.summary.links, 'link')}"


def _hops(plan: Plan) -> str:
    mean, most = count_hops(plan)
    limit = f" (limit {plan.network.max_hops})" if plan.network.max_hops else ""
    return f"{mean:.1f} on average, and at most {most}{limit}"


def _channels(plan: Plan) -> str:
    used, bound = plan.summary.channels, plan.summary.channels_lower_bound
    if plan.shares_channels:
        usable = plan.radio.usable_channels
        allowed = f" of the {usable} allowed" if usable else ""
        return (
            f"{used}{allowed}, with links that take turns (this throughput needs at least {bound})"
        )
    given = ["routes"]  # The bound holds only for these decisions.
    if any(link.decided_power_mw for link in plan.links):
        given.append("powers")
    if any(link.settings for link in plan.links):
        given.append("settings")
    optimal = ": optimal" if used == bound else ""
    return f"{used} (lower bound {bound}{optimal} for these {' and '.join(given)})"


def _throughput(plan: Plan) -> str:
    summary = plan.summary
    gap = summary.throughput_gap
    claim = f"gap {max(gap, 0.001):.1%}" if gap else "optimal"
    count = summary.candidates or 0
    over = {0: "", 1: " over the one candidate link"}.get(
        count, f" over these {count:,} candidate links"
    )
    over += ", at these rates" if plan.shares_channels else ""
    alike = len(set(plan.network.demand_weights) - {0}) == 1
    each = f"{summary.throughput_per_node_mbps:.3g} a site{'' if alike else ' on average'}"
    return (
        f"{summary.throughput_mbps:.2f} Mbit/s, {each} "
        f"(upper bound {summary.throughput_upper_bound_mbps:.2f}: {claim}{over})"
    )


def _limits_of_throughput(plan: Plan) -> Iterator[tuple[str, str]]:
    summary = plan.summary
    if ceiling_mbps := summary.throughput_ceiling_mbps:
        share = summary.throughput_mbps / ceiling_mbps
        yield (
            "Gateways' ceiling",
            f"{ceiling_mbps:.2f} Mbit/s, of which the plan reaches {share:.1%}",
        )
    if summary.bottleneck:
        yield "Busiest airtime" if plan.shares_channels else "Bottleneck", summary.bottleneck
    has_sectors = bool(sectors_by_id(plan.network))
    sectors = [each for each in interfaces(plan) if each.name] if has_sectors else []
    if used := [each for each in sectors if each.links]:
        busiest = max(used, key=lambda each: each.utilization / each.airtime)
        links = counted(len(busiest.links), "link")
        in_use = f"{len(used)} of {counted(len(sectors), 'sector')} in use"
        yield (
            "Busiest cell",
            f"{busiest.name}: {links}, airtime {busiest.utilization:.0%} ({in_use})",
        )


def _outside_the_channels(plan: Plan) -> Iterator[tuple[str, str]]:
    """Yield the lines about cables, and about the airtime that other networks take."""
    if plan.cables:
        fullest = max(plan.cables, key=lambda each: each.flow_mbps / each.capacity_mbps)
        load = f"{fullest.flow_mbps:,.1f} of {fullest.capacity_mbps:,g} Mbit/s"
        yield (
            "Cables",
            f"{len(plan.cables):,}; the fullest, {fullest.source} -> {fullest.target}, has {load}",
        )
    if spectrum := plan.network.spectrum(plan.radio):
        channel = [link.channel for link in plan.links]
        busy = 1 - spectrum.free_share(plan.network.pairs(plan.links), channel)
        link = plan.links[int(busy.argmax())]
        most = f"take up to {busy.max():.0%} of the time, on channel {link.channel} at {link.name}"
        yield "Other networks", most if busy.any() else "take no time on the channels in use"


def _weakest_links(plan: Plan) -> Iterator[tuple[str, str]]:
    for label, field, words in (
        ("Least fade margin", "fade_margin_db", "{:.1f} dB, on {}"),
        ("Least clearance", "clearance", "{:.0%} of the first Fresnel zone, on {}"),
    ):
        known = [(value, k.name) for k in plan.links if (value := getattr(k, field)) is not None]
        if known:
            yield label, words.format(*min(known))


def _most_leakage(plan: Plan) -> str:
    link = max(plan.links, key=lambda link: link.leakage_share or 0)
    if not link.leakage_share:
        return "none"
    return f"{link.leakage_share:.0%} of the budget of {link.name}, most from {link.leakage_from}"


def _highest_power(plan: Plan) -> str:
    """Describe the link with the highest power. A mistyped position shows in its length."""
    link = max(plan.links, key=lambda link: link.tx_power_mw)
    length_m = plan.network.lengths_m(plan.network.pairs([link]))[0]
    power_dbm, radio = to_db(link.tx_power_mw), plan.radio
    power = f"{power_dbm:.1f} dBm"
    if radio.streams > 1:
        power += f" per stream ({power_dbm + radio.streams_db:.1f} dBm over all {radio.streams})"
    return f"{power}, on {link.name} ({length_m:,.0f} m)"


def _worst_margin(plan: Plan) -> str:
    if (margin_db := plan.summary.worst_sir_margin_db) is None:
        return (
            "no two links send at once on a channel"
            if plan.shares_channels
            else "no channel is shared"
        )
    text = f"{margin_db:.2f} dB" if abs(margin_db) >= 0.01 else f"{margin_db:.1g} dB"
    if margin_db < 0:
        text += " (by the gains alone, not the plan's interference model)"
    return text
