"""What the command `list` shows of bands."""

import json
from typing import Any

import attrs

from chanassign.cli.console import say
from chanassign.hooks.registry import Registry
from chanassign.hooks.stage import Stage
from chanassign.model.network.radio import Channel
from chanassign.options import RadioOptions
from chanassign.pipeline.stages.radio_setup import chosen_band, tuned_radio
from chanassign.report.tables import Table

_RESTRICTIONS = {
    "dfs": "DFS",
    "indoor": "indoor",
    "weather_radar": "weather radar",
    "clients_only": "NO-IR",
    "missing_in_openwrt": "not in OpenWrt",
}
_HEADERS = [
    "channel",
    "restrictions",
    "MHz",
    "width",
    "radiated dBm",
    "by a sector",
    "into the antenna",
    "from OpenWrt",
]


def about(options: RadioOptions, registry: Registry) -> dict[str, Any]:
    """Return the facts that a band provides about itself, such as the `source` of its limits."""
    band = chosen_band(options, registry)[0]
    with band.blamed():
        return {"source": band.record.package, **getattr(band.strategy, "about", dict)()}


def show_band(radio_type: Stage, options: RadioOptions, registry: Registry, as_json: bool) -> None:
    """Show a band's channels at a radio's width, with their limits."""
    band = tuned_radio(radio_type, options, registry).band
    source = about(options, registry)["source"]
    if as_json:
        print(json.dumps({"source": source, "channels": [*map(attrs.asdict, band)]}, indent=1))
        return
    say(Table(_HEADERS, [*map(_cells, band)], 2).text())
    say(f"\nThe limits are from {source}. Check your own rules.")


def _cells(channel: Channel) -> list[str]:
    restrictions = ", ".join(word for rule, word in _RESTRICTIONS.items() if getattr(channel, rule))
    figures = (
        channel.frequency_mhz,
        channel.width_mhz,
        channel.max_eirp_dbm,
        channel.max_shared_eirp_dbm or channel.max_eirp_dbm,
        channel.max_tx_power_dbm,
        channel.max_openwrt_power_dbm,
    )
    return [
        str(channel.number),
        restrictions,
        *("-" if each is None else f"{each:g}" for each in figures),
    ]
