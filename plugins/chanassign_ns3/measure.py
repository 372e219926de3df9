"""The measure `ns3`."""

import math

import attrs
import numpy as np

from chanassign import MeasureProblem, Radio, parameter
from chanassign.toolkit import IntArray
from chanassign_ns3.build import driver
from chanassign_ns3.mesh import mesh_of
from chanassign_ns3.simulation import Simulation

_FIGURES = ("ns3_delivered", "ns3_worst_link", "ns3_end_to_end", "ns3_worst_source")
_WARM_UP_S = 0.1
_USUAL_NOISE_DBM_PER_HZ = -174.0 + 7  # For a radio with no noise: no simulated one is so good.


@attrs.frozen(kw_only=True)
class Ns3:
    """The shares of the traffic that cross each link in ns-3, and that reach a gateway.

    `ns3_delivered` and `ns3_worst_link` count a packet on each link that it is given to.
    `ns3_end_to_end` and `ns3_worst_source` count it once, from its source to a gateway.
    """

    seconds: float = parameter(
        0.5, help="The length of the simulated time.", at_least=0.01, at_most=3600
    )
    packet_bytes: int | None = parameter(
        None,
        help="The packet size. The default is 1000 for the paper's radio, and 1500 otherwise.",
        at_least=1,
        at_most=2296,
    )
    rts: bool = parameter(
        False, help="Whether to use an RTS/CTS exchange before every transmission."
    )
    time_limit_s: float = parameter(
        1800.0, help="The longest real time that the simulation may take.", above=0
    )

    def measure(self, problem: MeasureProblem) -> dict[str, float | None]:
        radio, context = problem.physics.radio, problem.context
        if problem.plan.schedule is not None:
            context.notice(
                "ns-3 simulates plain 802.11, which will not follow the plan's schedule. Its "
                "figures show how much of the scheduled traffic arrives without TDMA radios."
            )
        simulation = self._simulation(radio, seed=int(context.rng.integers(1, 2**31)))
        mesh = mesh_of(problem, simulation.standard)
        if not mesh.hops:
            return dict.fromkeys(_FIGURES)
        counts = simulation.count(mesh)
        return dict(zip(_FIGURES, _shares(counts.hops) + _shares(counts.sites), strict=True))

    def _simulation(self, radio: Radio, seed: int) -> Simulation:
        usual_dbm = _USUAL_NOISE_DBM_PER_HZ + 10 * math.log10(radio.width_mhz * 1e6)
        return Simulation(
            program=driver(),
            standard=radio.standard or "802.11a",
            width_mhz=radio.width_mhz,
            streams=radio.streams,
            noise_dbm=usual_dbm if radio.noise_dbm is None else radio.noise_dbm,
            packet_bytes=self.packet_bytes or (1500 if radio.standard else 1000),
            seconds=self.seconds,
            warm_up_s=_WARM_UP_S,
            seed=seed,
            time_limit_s=self.time_limit_s,
            rts=self.rts,
        )


def _shares(counts: IntArray) -> tuple[float | None, float | None]:
    """Return the share that arrives of all rows together, and that of the worst."""
    offered, received = counts[counts[:, 0] > 0].T
    if not len(offered):
        return None, None
    received = np.minimum(received, offered)  # Some were on their way when the count began.
    return received.sum() / offered.sum(), (received / offered).min()
