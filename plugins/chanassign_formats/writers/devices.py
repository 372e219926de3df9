"""Each router's configuration: as NetJSON for OpenWISP, and as commands for OpenWrt."""

import io
import re
import unicodedata
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from chanassign import Radio, WriteProblem
from chanassign.toolkit import json_bytes, notify
from chanassign_formats.writers.router_notes import archive_notes
from chanassign_formats.writers.router_readme import readme
from chanassign_formats.writers.settings import LEGACY_MODE, Setting, check_band, settings_of

_LONGEST_NAME = 60
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.I)  # On Windows.


class Devices:
    """Write a zip archive with the configuration of each site's router.

    Each site gets a NetJSON DeviceConfiguration for OpenWISP, and commands for OpenWrt's `uci
    batch`. A README tells the installer in which order to apply them.
    """

    endings = ("devices.zip",)

    def check_radio(self, radio: Radio) -> None:
        check_band(radio)

    def write(self, problem: WriteProblem) -> bytes:
        check_band(problem.plan.radio)
        settings, at_site = settings_of(problem), defaultdict(list)
        for setting in settings:
            at_site[setting.radio.site].append(setting)
        stems, notes = _file_names([*at_site]), archive_notes(problem, settings)
        files = {"README.txt": readme(problem.plan, at_site, stems, notes).encode()}
        for site, own in at_site.items():
            files[f"{stems[site]}.json"] = json_bytes(_netjson(own))
            files[f"{stems[site]}.uci"] = "".join(_uci(own)).encode()
        for note in notes:
            notify(note)
        return _archive(files)


def _netjson(settings: Sequence[Setting]) -> dict[str, Any]:
    radios = [
        {
            "name": f"radio{number}",
            "protocol": each.protocol,
            "band": each.band,
            "channel": each.channel,
            "channel_width": each.width_mhz,
            # Left to itself, netjsonconfig renders NONE for these, which OpenWrt 25.12 refuses.
            **({"htmode": LEGACY_MODE} if each.htmode == LEGACY_MODE else {}),
            "tx_power": each.power_dbm,
            "distance": each.distance_m,
            **({"country": each.country} if each.country else {}),
        }
        for number, each in enumerate(settings)
    ]
    return {"type": "DeviceConfiguration", "radios": radios}


def _uci(settings: Sequence[Setting]) -> Iterator[str]:
    """Yield the `uci batch` commands. They hold no user's text: a country is two letters."""
    for number, each in enumerate(settings):
        options = {"band": each.band, "channel": each.channel, "htmode": each.htmode}
        options |= {"txpower": each.power_dbm, "distance": each.distance_m}
        options |= {"country": each.country} if each.country else {}
        yield from (f"set wireless.radio{number}.{name}='{v}'\n" for name, v in options.items())
    yield "commit wireless\n"


def _file_names(sites: list[str]) -> dict[str, str]:
    """Return a file name for each site that is valid everywhere and unique regardless of case."""

    def plain(site: str) -> str:
        name = re.sub(r"[^\w .-]|(?<=\.)\.", "_", unicodedata.normalize("NFC", site))[
            :_LONGEST_NAME
        ]
        name = re.sub(r"^[ .-]|[ .]$", "_", name)
        return f"_{name}" if _RESERVED.match(name) or not name else name

    names, taken = {}, set()
    for site in sorted(sites, key=lambda site: plain(site) != site):
        name, copies = plain(site), 1
        while (key := unicodedata.normalize("NFKC", name).casefold()) in taken:
            copies += 1
            name = f"{plain(site)}-{copies}"
        names[site] = name
        taken.add(key)
    return names


def _archive(files: dict[str, bytes]) -> bytes:
    """Zip the files with no dates, so that one plan always gives the same bytes."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return packed.getvalue()
