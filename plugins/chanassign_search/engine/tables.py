"""Fill the tables of `loads` from the plugins. Nothing here assumes how those work."""

import attrs
import numpy as np

from chanassign import LinkBudget, LinkSet, Network, Physics
from chanassign.toolkit import BoolArray, FloatArray, IntArray
from chanassign_search.engine.loads import Loads, Singles, calibrate
from chanassign_search.engine.scope import Scope
from chanassign_standard.kernel_records import Records, new_records

_TURNS = 16  # Offered to an array at a time.
_MOST_TURNED_GAINS = 40_000_000  # Beyond this many table entries, only some arrays may turn.
_BLOCK = 1500  # Links whose double-precision rows are held at a time.
_LEAST_GAIN = 1e-10  # Keeps products of gains within single precision.
_LEAST_BUDGET_MW = 1e-30  # Stands for none.
_PROBES_DEG = np.arange(0.37, 360, 15)  # Off the edge of any lobe.


def new_loads(
    scope: Scope, network: Network, pairs: IntArray, level: IntArray, rng: np.random.Generator
) -> tuple[Loads, FloatArray]:
    """Return the tables, and shape (sites, turns): the bearing that each turn stands for."""
    physics = attrs.evolve(scope.physics, network=network)
    links = scope.links(network, pairs, scope.rate_mbps[level])
    budget = physics.link_budget(links)
    if (drowned := budget.budget_mw <= 0).any():  # Infinite loads would say nothing of other rates.
        level = np.where(drowned, budget.at_rates(scope.rate_mbps).budget_mw.argmax(axis=0), level)
        links = attrs.evolve(links, rate_mbps=scope.rate_mbps[level])

    bearing_deg, offered = _offer_turns(scope, network, links, rng)
    beams = offered[pairs] * (offered.max() > 1)
    first_beam = (beams.cumsum() - beams.ravel()).reshape(-1, 2)
    reach = np.empty((beams.sum(), len(network.nodes)), dtype=np.float32)
    partner_gain = np.repeat(budget.gain[:, :, None], offered.max(), axis=2)
    if beams.any():
        _fill_beams(reach, partner_gain, first_beam, physics, links, bearing_deg, offered)
    first_mounting, factors = _factors(scope, budget, partner_gain, offered[pairs], level)
    loads = Loads(
        sites=np.array(pairs, order="C"),
        base=worst_loads(physics, links, thorough=scope.thorough),
        offered=offered,
        first_mounting=first_mounting,
        factors=factors,
        turning=bool(beams.any()),
        first_beam=first_beam,
        reach=reach,
        turn=np.zeros(len(network.nodes), dtype=np.int64),
        beam=np.zeros((len(pairs), 2), dtype=np.int64),
        power=np.ones(len(pairs)),
        sensitivity=np.ones(len(pairs)),
    )
    calibrate(loads, level)
    return loads, bearing_deg


def worst_loads(physics: Physics, links: LinkSet, *, thorough: bool) -> Singles:
    """Return the load matrix. In a real band, take the worst of its two ends, or of all of it."""
    band_mhz = {each.frequency_mhz for each in physics.radio.band} or {physics.radio.frequency_mhz}
    table = np.zeros((len(links), len(links)), dtype=np.float32)
    for frequency_mhz in band_mhz if thorough else {min(band_mhz), max(band_mhz)}:
        tuned = attrs.evolve(links, frequency_mhz=np.full(len(links), frequency_mhz))
        for top in range(0, len(links), _BLOCK):
            rows = table[top : top + _BLOCK]
            victims = tuned if len(links) <= _BLOCK else tuned[top : top + _BLOCK]
            with np.errstate(over="ignore", invalid="ignore"):
                np.fmax(rows, physics.load(victims, tuned), out=rows, casting="same_kind")
    return table


def turned(network: Network, bearing_deg: FloatArray, which: BoolArray) -> Network:
    """Return the network with some arrays at these bearings from the y axis."""
    sites = zip(network.nodes, bearing_deg.tolist(), which, strict=True)
    nodes = [node.turned(new - node.axis_north_deg) if turn else node for node, new, turn in sites]
    return attrs.evolve(network, nodes=nodes) if which.any() else network


def _factors(
    scope: Scope, budget: LinkBudget, partner_gain: FloatArray, turns: IntArray, level: IntArray
) -> tuple[IntArray, Records]:
    """Return each link's first mounting, and the factors, which are 1 there at its own level."""
    count = turns.prod(axis=1)
    first, link = count.cumsum() - count, np.arange(len(count)).repeat(count)
    turn = np.column_stack(np.divmod(np.arange(len(link)) - first[link], turns[link, 1]))
    mounted = attrs.evolve(
        budget,
        gain=partner_gain[link[:, None], [0, 1], turn].clip(_LEAST_GAIN),
        path_gain=budget.path_gain[link],
        decided_mw=budget.decided_mw[link],
    ).at_rates(scope.rate_mbps)
    factors = new_records(
        (len(link), len(scope.rate_mbps)), "power", "sensitivity", dtype=np.float32
    )
    for name, values in (
        ("power", mounted.tx_power_mw.clip(max=1e200)),
        ("sensitivity", 1 / mounted.budget_mw.clip(_LEAST_BUDGET_MW)),
    ):
        factors[name] = (values / values[level, first][link]).T
    return first, factors


def _offer_turns(
    scope: Scope, network: Network, links: LinkSet, rng: np.random.Generator
) -> tuple[FloatArray, IntArray]:
    """Offer each free array its present bearing, a few near it, and others at random."""
    size = len(network.nodes)
    present_deg = network.column("axis_bearing_deg") + network.column("axis_north_deg")
    bearing_deg = 5.0 * rng.integers(0, 72, (size, _TURNS))
    bearing_deg[:, 1:5] = (present_deg[:, None] + [-10, -5, 5, 10]) % 360
    bearing_deg[:, 0] = present_deg
    offered = np.ones(size, dtype=np.int64)
    if scope.rotate:
        free = np.array(["axis_bearing_deg" not in node.given for node in network.nodes])
        free &= _bearing_matters(scope.physics, links, size)
        share = _MOST_TURNED_GAINS / (2 * len(links) * _TURNS * size)
        offered[free & (rng.random(size) < share)] = _TURNS
    return np.asarray(bearing_deg, dtype=np.float64), offered


def _bearing_matters(physics: Physics, links: LinkSet, size: int) -> BoolArray:
    """Mark the sites whose antenna has other gains once its axis is turned."""
    other = attrs.evolve(links, axis_bearing_deg=links.axis_bearing_deg + 37.0)
    before, after = (physics.gain(physics.beams(each, _PROBES_DEG)) for each in (links, other))
    differs = ~np.isclose(before, after, rtol=1e-6, atol=1e-9).all(axis=1)
    return np.bincount(links.nodes.ravel(), differs, size) > 0


def _fill_beams(
    reach: Singles,
    partner_gain: FloatArray,
    first_beam: IntArray,
    physics: Physics,
    links: LinkSet,
    bearing_deg: FloatArray,
    offered: IntArray,
) -> None:
    """Fill `reach`, and `partner_gain`, which has shape (links, 2, turns)."""
    network = physics.network
    altitude_m = network.column("ground_m") + network.column("height_m")
    networks = [network]
    networks += [turned(network, bearing_deg[:, turn], offered > 1) for turn in range(1, _TURNS)]
    for top in range(0, len(links), _BLOCK):
        block = np.arange(top, min(top + _BLOCK, len(links)))
        sites, place = np.unique(links.nodes[block].ravel(), return_inverse=True)
        root = np.sqrt(physics.path_gains(sites, physics.radio.frequency_mhz))
        for turn, mounted in enumerate(networks):
            wanted = offered[links.nodes[block]] > turn
            if not (rows := wanted.any(axis=1)).any():
                continue
            some, wanted = links[block[rows]], wanted[rows]
            axis_deg = np.where(wanted, bearing_deg[some.nodes, turn], some.axis_bearing_deg)
            some = attrs.evolve(some, axis_bearing_deg=axis_deg, network=mounted)
            gains = physics.gains_toward(some, network.positions_m, altitude_m).clip(_LEAST_GAIN)
            from_site = place.reshape(-1, 2)[rows][wanted]
            reach[first_beam[block[rows]][wanted] + turn] = gains[wanted] * root[from_site]
            partner_gain[block[rows], :, turn] = physics.partner_gain(some)
