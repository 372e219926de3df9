"""One run of the ns-3 driver: its input, and the packet counts that it returns."""

import math
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import attrs
import numpy as np

from chanassign import InputError, StrategyError
from chanassign.toolkit import IntArray
from chanassign_ns3.build import driver

_THERMAL_DBM_PER_MHZ = 10 * math.log10(1.3803e-23 * 290 * 1e9)  # As ns-3 works it out.
_OFDM_MBPS = (6, 9, 12, 18, 24, 36, 48, 54)
_MODES = {"802.11n": "HtMcs", "802.11ac": "VhtMcs", "802.11ax": "HeMcs"}
_CANNOT_LOAD = 127  # The exit status when the libraries are no longer those that it was linked to.


class Site(NamedTuple):
    """A simulated site: the traffic that it originates, and whether packets end there."""

    offered_mbps: float
    is_gateway: bool


class Hop(NamedTuple):
    """A link that carries flow. Its first end sends, and the second acknowledges."""

    mode: str
    flow_mbps: float
    sites: tuple[int, int]
    radios: tuple[int, int]


class Level(NamedTuple):
    """The power that one link end receives from another. Hop k has the ends 2k and 2k + 1."""

    sending: int
    listening: int
    dbm: float


class Mesh(NamedTuple):
    """What is simulated. Sites and radios are numbered from 0."""

    sites: Sequence[Site]
    hops: Sequence[Hop]
    levels: Sequence[Level]


class Counts(NamedTuple):
    """The packets offered after the warm-up, and those received.

    Attributes:
        sites: Shape (sites, 2): each one's own packets, which a gateway receives.
        hops: Shape (hops, 2): all that each is given, which its far end receives.
    """

    sites: IntArray
    hops: IntArray


def mode_name(standard: str, rate_mbps: float, mcs: int | None, streams: int) -> str:
    """Return ns-3's name for a rate."""
    if standard == "802.11a" and rate_mbps in _OFDM_MBPS:
        return f"OfdmRate{rate_mbps:g}Mbps"
    if standard in _MODES and mcs is not None:
        if standard == "802.11n":  # Its indexes continue across the streams, eight to each.
            mcs += 8 * (streams - 1)
        return f"{_MODES[standard]}{mcs}"
    raise InputError(
        f"ns-3 has no mode for {rate_mbps:g} Mbit/s under {standard}. Give the radio a standard "
        f"(802.11a, {', '.join(_MODES)}), and each rate its mcs"
    )


@attrs.frozen(kw_only=True)
class Simulation:
    """The settings that all radios share in one run of the driver."""

    program: Path
    standard: str
    width_mhz: float
    streams: int
    noise_dbm: float
    packet_bytes: int
    seconds: float
    warm_up_s: float
    seed: int
    time_limit_s: float
    rts: bool = False

    def count(self, mesh: Mesh) -> Counts:
        """Simulate the mesh, and return its packet counts."""
        text = self._input(mesh)
        done = self._run(self.program, text)
        if done is None or done.returncode == _CANNOT_LOAD or not (done.stdout or done.stderr):
            done = self._run(driver(again=True), text)
        counts = done.stdout.split() if done and not done.returncode else []
        if len(counts) != 2 * (len(mesh.sites) + len(mesh.hops)):
            said = (done.stderr.strip().partition("\n")[0] if done else "") or "no message"
            raise StrategyError(f"ns-3 stopped without a result: {said:.300}")
        rows = np.array(counts, dtype=np.int64).reshape(-1, 2)
        return Counts(rows[: len(mesh.sites)], rows[len(mesh.sites) :])

    def _run(self, program: Path, text: str) -> "subprocess.CompletedProcess[str] | None":
        try:
            return subprocess.run(
                [program], input=text, capture_output=True, text=True, timeout=self.time_limit_s
            )
        except OSError:  # The cached program is damaged.
            return None
        except subprocess.TimeoutExpired:
            raise StrategyError(
                f"ns-3 did not finish in {self.time_limit_s:g} s: raise the measure's "
                "time_limit_s, or simulate fewer seconds"
            ) from None

    def _input(self, mesh: Mesh) -> str:
        radios = 1 + max(max(hop.radios) for hop in mesh.hops)
        noise_figure_db = self.noise_dbm - _THERMAL_DBM_PER_MHZ - 10 * math.log10(self.width_mhz)
        lines = [
            f"{self.standard} {self.width_mhz:g} {self.streams} {noise_figure_db}",
            f"{self.packet_bytes} {self.rts:d} {self.warm_up_s} {self.seconds} {self.seed}",
            f"{radios} {len(mesh.sites)} {len(mesh.hops)} {len(mesh.levels)}",
            *(f"{site.offered_mbps} {site.is_gateway:d}" for site in mesh.sites),
            *(
                " ".join(map(str, (hop.mode, hop.flow_mbps, *hop.sites, *hop.radios)))
                for hop in mesh.hops
            ),
            *(f"{each.sending} {each.listening} {each.dbm:.4f}" for each in mesh.levels),
        ]
        return "\n".join(lines)
