import subprocess
import sys
import textwrap
from pathlib import Path
from typing import NamedTuple

import attrs
import networkx as nx
from hypothesis import strategies as st

import chanassign
from chanassign.hooks.checks.physics import build_physics
from chanassign.hooks.recipe import resolve, with_site_antennas
from chanassign.hooks.registry import load_registry
from chanassign.hooks.stage import build_stage
from chanassign.options import RadioOptions
from chanassign.pipeline.stages.radio_setup import tuned_radio
from chanassign.testing import networks
from chanassign.verification import physics_of

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests" / "data"
EXAMPLES = ROOT / "docs" / "examples"
VILLAGE = EXAMPLES / "village.csv"
ISLAND, ISLAND_TILE = EXAMPLES / "island.csv", EXAMPLES / "S45W120.hgt.zip"
DISH = "sector:beamwidth_deg=10,gain_dbi=23"
QUICK = "lab-ca:routing=fast"
COMMAND = [sys.executable, "-m", "chanassign"]


class Result(NamedTuple):
    status: int
    out: str
    err: str


def in_a_process(*arguments, **options):
    command = [*COMMAND, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
    return Result(done.returncode, done.stdout, done.stderr)


def saved(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(textwrap.dedent(content).encode() if isinstance(content, str) else content)
    return path


def strategy(stage, spec):
    return build_stage(stage, spec, load_registry()).strategy


def physics(plan):
    return physics_of(plan, load_registry())


def physics_for(network, radio=None, seed=0, **stages):
    registry = load_registry()
    recipe = with_site_antennas(resolve("lab-ca", stages, registry), network, registry)
    return build_physics(recipe, radio or chanassign.Radio(), network, seed)


@st.composite
def unlike_networks(draw, **sizes):
    """Sites that differ in height, ground, antenna and demand. The last has some."""
    network = draw(networks(hilly=True, **sizes))
    antennas = st.sampled_from([None, None, "omni", "sector:vertical_beamwidth_deg=20"])
    weights = st.sampled_from([1, 0, 3]) | st.floats(0.01, 50)
    nodes = [
        attrs.evolve(n, antenna=draw(antennas), demand_weight=draw(weights)) for n in network.nodes
    ]
    nodes[-1] = attrs.evolve(nodes[-1], demand_weight=nodes[-1].demand_weight or 1)
    return attrs.evolve(network, nodes=nodes)


def unlike_radios():
    return st.builds(
        chanassign.Radio,
        noise_dbm=st.sampled_from([None, -94, -84]),
        carrier_sense_dbm=st.sampled_from([None, -82]),
        min_tx_power_dbm=st.sampled_from([None, 0, -7.5]),
        tx_power_step_db=st.sampled_from([None, 1, 0.5]),
    )


def network_of(*positions, links=(), **hardware):
    """Sites a, b, c, ... at these positions. The first is the gateway."""
    nodes = [
        chanassign.Node(id=chr(ord("a") + n), x_m=x, y_m=y, gateway=n == 0, **hardware)
        for n, (x, y) in enumerate(positions)
    ]
    return chanassign.Network(nodes=nodes, links=existing(*links))


def existing(*links):
    keys = ("source", "target", "channel")
    return [chanassign.ExistingLink(**dict(zip(keys, link, strict=False))) for link in links]


def network_from(rows, gateways=1, links=(), **more):
    """Sites a, b, c, ... from rows of x, y, radios and demand. The first are the gateways."""
    nodes = [
        chanassign.Node(
            id=chr(ord("a") + n),
            x_m=x,
            y_m=y,
            radios=radios,
            demand_weight=demand,
            gateway=n < gateways,
        )
        for n, (x, y, radios, demand) in enumerate(rows)
    ]
    return chanassign.Network(nodes=nodes, links=existing(*links), **more)


def longest_route(plan):
    """The most radio links on any chain of links and cables that all carry flow."""
    graph = nx.DiGraph()
    for hops, some in ((0, plan.cables), (1, plan.links)):
        graph.add_weighted_edges_from((k.source, k.target, hops) for k in some if k.flow_mbps)
    return nx.dag_longest_path_length(graph)


def with_node(network, name, **changes):
    nodes = [attrs.evolve(node, **changes) if node.id == name else node for node in network.nodes]
    return attrs.evolve(network, nodes=nodes)


def coloring_plugin(body, name="idea", before=""):
    """Source of a plugin with one coloring, whose method has this body."""
    return (
        f"import attrs, chanassign, numpy as np\n{before}\n"
        "@attrs.frozen(kw_only=True)\n"
        "class Idea:\n"
        "    knob: int = chanassign.parameter(1, help='A knob.')\n"
        "    def color(self, problem):\n"
        f"{textwrap.indent(textwrap.dedent(body), ' ' * 8)}\n"
        "@chanassign.hookimpl\n"
        "def chanassign_coloring(register):\n"
        f"    register({name!r}, Idea)\n"
    )


ONE_EACH = "return np.arange(len(problem.load))"


@st.composite
def damaged(draw, data):
    """A copy of the bytes that is cut short, or has some replaced, dropped or repeated."""
    splinters = st.sampled_from(
        [b"", b'"', b",", b"\n", b"null", b"[]", b"{}", b"-", b"1e999", b"nan", b"<", b"0", b"\xff"]
    )
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        rest = data[at + draw(st.sampled_from([0, 1, 1, 3, 8, 40, len(data)])) :]
        data = (
            data[:at] + draw(splinters | st.binary(max_size=3) | st.just(data[at : at + 30])) + rest
        )
    return data


def with_band(radio, channels, control=None, regdb=None):
    options = RadioOptions(channels=channels, control_channel=control, regdb=regdb)
    return tuned_radio(
        build_stage("radio", lambda: radio, load_registry()), options, load_registry()
    )
