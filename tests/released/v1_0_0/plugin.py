"""A single-file plugin written against chanassign 1.0.0, with a strategy of every kind."""

import itertools

import attrs
import numpy as np

import chanassign
from chanassign import Colors, Draft, Method, NoPlanError, Routes, hookimpl, parameter
from chanassign.toolkit import fair_flow, fair_rate_bound, from_db, served_sources, total_loads


@attrs.frozen(kw_only=True)
class Cardioid:
    """One broad lobe, whose mean gain is 1."""

    depth: float = parameter(0.8, help="The gain ahead, less 1.", at_least=0, below=1)

    def gain(self, beams: chanassign.Beams):
        return 1 + self.depth * np.cos(np.radians(beams.offset_deg))


@attrs.frozen(kw_only=True)
class Haze:
    """Free space, with a further loss for each kilometer."""

    db_per_km: float = parameter(1.0, help="Beyond free space.", at_least=0, at_most=2)
    sigma_db: float = parameter(2.0, help="Of shadowing.", at_least=0)
    margin_db: float = parameter(3.0, help="Against shadowing.", at_least=0)

    def path_gain(self, paths: chanassign.Paths):
        free_space = np.minimum(1.0, (paths.wavelength_m / (4 * np.pi * paths.distance_m)) ** 2)
        return free_space * from_db(-self.db_per_km * paths.distance_m / 1000)


@attrs.frozen(kw_only=True)
class Wary:
    """The SIR model, with some decibels to spare."""

    spare_db: float = parameter(1.0, help="Added to the required SIR.", above=0)

    def load(self, pairs: chanassign.LinkPairs):
        received_mw = pairs.physics.received_mw(pairs.victims, pairs.sources)
        budget_mw = pairs.physics.radio.budget_mw(pairs.victims.rate_mbps)
        return received_mw / budget_mw[:, None] * from_db(self.spare_db)

    def margin_db(self, sigma_db):
        return 2 * sigma_db


@attrs.frozen(kw_only=True)
class Near:
    """Each site's nearest neighbors, and a chain through all sites."""

    neighbors: int = parameter(3, help="How many each site picks.", at_least=1)

    def candidates(self, problem: chanassign.TopologyProblem):
        positions_m, count = problem.network.positions_m, self.neighbors + problem.widening
        pairs = list(itertools.pairwise(range(len(positions_m))))
        for site, here_m in enumerate(positions_m):
            order = np.linalg.norm(positions_m - here_m, axis=1).argsort(kind="stable")
            pairs += [(site, other) for other in order[1 : count + 1]]
        return pairs


class Tree:
    """Grows from the gateways by the shortest link that has radios. It is no attrs class."""

    def route(self, problem: chanassign.RoutingProblem):
        network = problem.network
        pairs = problem.candidates[network.lengths_m(problem.candidates).argsort(kind="stable")]
        joined, free, chosen = network.is_gateway.copy(), network.radios.copy(), []
        while (usable := (joined[pairs].sum(axis=1) == 1) & (free[pairs] > 0).all(axis=1)).any():
            chosen.append(pairs[usable.argmax()])
            joined[chosen[-1]] = True
            free[chosen[-1]] -= 1
        if (served_sources(network, pairs) & ~joined).any():
            raise NoPlanError("no plan was found: the tree ran out of radios")
        return Routes(pairs=chosen, fair_rate_bound=fair_rate_bound(network, problem.candidates))


@attrs.frozen(kw_only=True)
class FirstFit:
    """Each link in turn takes the first channel that stays valid."""

    shuffle: bool = parameter(True, help="Take the links in a random order.")

    def color(self, problem: chanassign.ColoringProblem):
        count, context = len(problem.load), problem.context
        channel = np.arange(count) + count
        for link in context.rng.permutation(count) if self.shuffle else range(count):
            if context.should_stop():
                break
            context.progress(f"link {link}")
            for option in range(count):
                channel[link] = option
                if total_loads(problem.load, channel).max() < 1 - 1e-9:
                    break
        return Colors(channel=channel, lower_bound=len(problem.clique))


@attrs.frozen(kw_only=True)
class Rebuild:
    """Builds a new draft from the five fields, with fresh flows and a channel for each link."""

    def refine(self, problem: chanassign.RefineProblem):
        old = problem.draft
        capacity_mbps = problem.physics.radio.capacity_mbps(old.rate_mbps)
        _, flow_mbps = fair_flow(old.network, old.pairs[::-1], capacity_mbps[::-1])
        problem.context.notice("The draft was rebuilt.")
        return Draft(
            network=old.network,
            pairs=old.pairs[::-1].tolist(),
            flow_mbps=np.zeros(len(old.pairs)),
            rate_mbps=old.rate_mbps[::-1].tolist(),
            channel=range(1, len(old.pairs) + 1),
        ).with_flows(flow_mbps, keep=problem.keep_all)


@attrs.frozen(kw_only=True)
class Turn:
    """Turns each array that has no given bearing, and gives each link its own channel."""

    to_deg: float = parameter(30.0, help="The new bearing.")

    def refine(self, problem: chanassign.RefineProblem):
        draft = problem.draft
        nodes = [
            node
            if "axis_bearing_deg" in node.given
            else attrs.evolve(node, axis_bearing_deg=self.to_deg)
            for node in draft.network.nodes
        ]
        network = attrs.evolve(draft.network, nodes=nodes)
        return attrs.evolve(draft, network=network, channel=np.arange(len(draft.pairs)) + 1)


@attrs.frozen(kw_only=True)
class OneEach:
    """For the stage `fit`: a link keeps its pin or its old channel, or takes the highest free."""

    def refine(self, problem: chanassign.RefineProblem):
        draft, network, installed = problem.draft, problem.draft.network, problem.installed
        links = [frozenset(pair) for pair in draft.pairs.tolist()]
        kept = {}
        if installed is not None:
            kept |= zip(map(frozenset, installed.pairs.tolist()), installed.channel.tolist())
        for pin, pair in zip(network.links, network.pairs(network.links).tolist()):
            if pin.channel is not None:
                kept[frozenset(pair)] = pin.channel
        numbers = [each.number for each in problem.physics.radio.band] or range(1, 100)
        for link in links:
            if link not in kept:
                barred = {number for end in link for number in network.nodes[end].excluded_channels}
                if not (free := set(numbers) - barred - set(kept.values())):
                    raise NoPlanError("no plan was found: there are more links than channels")
                kept[link] = max(free)
        return attrs.evolve(draft, channel=[kept[link] for link in links])


@hookimpl
def chanassign_antennas(register: chanassign.Register):
    register("old-cardioid", Cardioid)


@hookimpl
def chanassign_propagation(register):
    register("old-haze", Haze)


@hookimpl
def chanassign_interference(register):
    register("old-wary", Wary)


@hookimpl
def chanassign_topology(register):
    register("old-near", Near)


@hookimpl
def chanassign_routing(register):
    register("old-tree", Tree)


@hookimpl
def chanassign_coloring(register):
    register("old-first-fit", FirstFit)


@hookimpl
def chanassign_refiners(register):
    register("old-rebuild", Rebuild)
    register("old-turn", Turn)
    register("old-one-each", OneEach)


@hookimpl
def chanassign_methods(register):
    whole = Method(
        description="Names every stage that 1.0.0 has, and no base.",
        antenna="old-cardioid",
        propagation="old-haze",
        interference="old-wary",
        topology="old-near",
        routing="old-tree",
        coloring="old-first-fit",
        fit="old-one-each",
    )
    derived = Method(base="lab-ca", routing="old-tree", refine=("old-turn:to_deg=45", "old-rebuild"))
    register("old-whole", whole)
    register("old-derived", derived)
