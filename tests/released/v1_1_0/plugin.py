"""A plugin written against chanassign 1.1.0, with each thing that the release added."""

from typing import ClassVar

import attrs
import numpy as np

import chanassign as ca
from chanassign import toolkit


@attrs.frozen(kw_only=True)
class Modem:
    """Two rates, with noise."""

    def radio(self):
        rates = [
            ca.Rate(rate_mbps=rate, capacity_mbps=rate / 2, threshold_dbm=dbm, required_sir_db=db)
            for rate, dbm, db in ((10, -80, 5), (40, -70, 15))
        ]
        return ca.Radio(rates=rates, noise_dbm=-95, min_tx_power_dbm=-5, leakage_db=(-30, -45))


@attrs.frozen(kw_only=True)
class Street:
    """Sites in a row."""

    nodes: int = ca.parameter(4, help="How many.")

    def network(self, context):
        x_m = context.rng.uniform(50, 80, self.nodes).cumsum().tolist()
        return ca.Network(
            nodes=[ca.Node(id=f"h{n}", x_m=x, y_m=0, gateway=not n) for n, x in enumerate(x_m)]
        )


@attrs.frozen(kw_only=True)
class Headroom:
    """The highest load."""

    def measure(self, problem):
        channel = np.array([link.channel for link in problem.plan.links])
        return {"most_load": toolkit.borne_loads(problem.physics, problem.links, channel).max()}


@attrs.frozen(kw_only=True)
class Tilted:
    """An antenna that reads a setting, its site and the seed."""

    def gain(self, beams):
        luck = toolkit.normal_draws(beams.seed, beams.network.site_keys[beams.node])
        off_deg = beams.elevation_deg - beams.beam_elevation_deg + beams.setting("tilt")
        return (3 + np.tanh(luck)) / (1 + (beams.offset_deg / 30) ** 2 + (off_deg / 30) ** 2)


@attrs.frozen(kw_only=True)
class Slope:
    """Ground that rises to the east, and a table of losses at some sites."""

    file: str = ca.parameter(help="A table with site and loss_db.")

    def _losses_db(self, network):
        rows = ca.read_table(self.file, {"site": [], "loss_db": ["loss"]}, required=["site"])
        by_id = {row.text("site"): row.number("loss_db", "dB") for row in rows}
        return np.array([by_id.get(name, 0.0) for name in network.ids])

    def path_gain(self, paths):
        loss_db = self._losses_db(paths.network)
        usual = ca.strategy("propagation", "free-space").path_gain(paths)
        return usual * toolkit.from_db(-loss_db[paths.tx_node] - loss_db[paths.rx_node])

    def read_files(self, network, context):
        return [self.file]

    def terrain_m(self, network, position_m):
        return position_m[..., 0] / 10, np.zeros(position_m.shape[:-1])


@attrs.frozen(kw_only=True)
class Closing:
    """Every pair that can close."""

    def candidates(self, problem):
        pairs = np.column_stack(np.triu_indices(len(problem.network.nodes), 1))
        return pairs[(problem.capacity(pairs) > 0) & (problem.loss_db(pairs) < 200)]


@attrs.frozen(kw_only=True)
class OnSectors:
    """Every way that uses a sector."""

    def route(self, problem):
        ways = problem.ways[problem.ways.sector >= 0]
        return ca.Routes(pairs=ways.pairs, sector=ways.sector)


@attrs.frozen(kw_only=True)
class Louder:
    """A channel for each cell, twice the power, and a tilt."""

    real_channels: ClassVar[bool] = False

    def refine(self, problem):
        draft, physics = problem.draft, problem.physics
        draft = attrs.evolve(draft, settings={"tilt": np.ones((len(draft.pairs), 2, 1))})
        links = draft.links(physics.radio)
        return attrs.evolve(
            draft, channel=links.cell + 1, tx_power_mw=2 * physics.tx_power_mw(links)
        )


@ca.hookimpl
def chanassign_radios(register):
    register("modem", Modem)


@ca.hookimpl
def chanassign_scenarios(register):
    register("street", Street)


@ca.hookimpl
def chanassign_measures(register):
    register("headroom", Headroom)


@ca.hookimpl
def chanassign_antennas(register):
    register("tilted", Tilted)


@ca.hookimpl
def chanassign_propagation(register):
    register("slope", Slope)


@ca.hookimpl
def chanassign_topology(register):
    register("closing", Closing)


@ca.hookimpl
def chanassign_routing(register):
    register("on-sectors", OnSectors)


@ca.hookimpl
def chanassign_refiners(register):
    register("louder", Louder)


@ca.hookimpl
def chanassign_methods(register):
    stages = {"antenna": "tilted", "radio": "modem", "fallback_topology": "closing"}
    register("new", ca.Method(base="lab-ca", refine=("louder",), widening=1, **stages))
