"""Cool some copies of the search's arrays, and read the best back."""

from collections.abc import Iterator
from functools import partial
from typing import Self

import attrs
import numpy as np

from chanassign import Context, Draft, Physics
from chanassign.toolkit import FloatArray, IntArray, Turns
from chanassign_search.constraints.rules import REBUILD_COST, RETUNE_COST, channel_cost
from chanassign_search.constraints.search_space import fair_rate_mbps
from chanassign_search.max_throughput.annealing import anneal
from chanassign_search.max_throughput.choices import Choices
from chanassign_search.max_throughput.loading import Tables, loaded, tables_for
from chanassign_search.max_throughput.state import Layout
from chanassign_standard.kernels.records import Records

_MOST_WAYS = 9000  # In the tables, whose size is the square of this.
_REPLICAS = 2
_STEPS = 40  # Of temperature, between which the clock is read.
_STEPS_PER_CHECK = 2  # Of whether the best flows over the present links would be enough.
_NEARLY = 0.9  # Of enough. The search's own flows are seldom further from the best than this.
_HOT, _COLD = 0.02, 0.0003  # In shares of the fair rate.
_SQUARINGS = 3, 6  # At the first step, and at the last.
_CHANNEL_COST_WEIGHT = 0.01  # What a channel's drawback costs, spread over all links.
_SLOWED = 0.01  # The same for a channel on which a link cannot have its best rate.
_LENGTH = 0.02  # The same for links of the usual length.
_TURN_PRICES = 0.002, 0.1  # Where links may not take turns: at the first step, and at the last.


@attrs.frozen(eq=False)
class Rated:
    """A draft with its fair flow. The better of two is the greater."""

    draft: Draft
    rivals: int  # Pairs of them.

    @classmethod
    def of(cls, draft: Draft, physics: Physics) -> Self:
        """Find the best flows over the links that a draft uses. Idle ones stay."""
        turns = Turns.of(physics, draft.links(physics.radio), draft.channel)
        flow_mbps = turns.fair_flow(draft.flow_mbps != 0)[1]
        return cls(draft.with_flows(flow_mbps, keep=True), len(turns.rivals(flow_mbps)) // 2)

    @property
    def throughput_mbps(self) -> float:
        """What reaches the gateways."""
        return self.draft.throughput_mbps

    @property
    def channels(self) -> int:
        """How many it uses."""
        return len(np.unique(self.draft.channel))

    def carries(self, throughput_mbps: float) -> bool:
        """Whether it has this much throughput, but for rounding."""
        return self.throughput_mbps >= throughput_mbps * (1 - 1e-7)

    def __gt__(self, other: Self) -> bool:
        if not (self.carries(other.throughput_mbps) and other.carries(self.throughput_mbps)):
            return self.throughput_mbps > other.throughput_mbps
        return self._costs() < other._costs()

    def _costs(self) -> tuple[int, int, float]:
        return self.channels, self.rivals, float(self.draft.flow_mbps.sum())  # The last is hops.


@attrs.frozen(eq=False)
class Search:
    """Searches among one pool of ways."""

    choices: Choices
    tables: Tables
    context: Context

    @classmethod
    def around(cls, choices: Choices, start: Draft, context: Context) -> Self:
        """Take all the ways, or if they are too many, the draft's and those nearest its busiest."""
        ways = choices.ways
        traffic = np.bincount(
            start.pairs.ravel(), start.flow_mbps.repeat(2), len(ways.network.nodes)
        )
        promise = traffic[ways.pairs].sum(axis=1) / ways.network.lengths_m(ways.pairs)
        promise[choices.way_indices(start)] = np.inf
        choices = choices[
            np.sort(np.argsort(-promise, kind="stable")[: max(_MOST_WAYS, len(start.pairs))])
        ]
        return cls(choices, tables_for(choices), context)

    def on(self, numbers: IntArray) -> Self:
        """Return the search on some of its channels."""
        return attrs.evolve(self, choices=self.choices.on(numbers))

    def improved(
        self,
        start: Draft,
        work: float,
        enough_mbps: float = np.inf,
        heat: float = 1,
        kept: Draft | None = None,
    ) -> tuple[Rated, float]:
        """Cool until the throughput is enough. Return the best draft, and the work that it took.

        Changes to the links and channels of `kept` cost extra.
        """
        demand, best = start.throughput_mbps / fair_rate_mbps(start), list[Records]()
        for step, (cost, best) in enumerate(self.cooling(start, work, heat, kept)):
            channels, reached_mbps = len(self.choices.numbers), demand / cost
            self.context.progress(
                f"sharing {channels} channels: {reached_mbps:.4g} Mbit/s", step / _STEPS
            )
            if step % _STEPS_PER_CHECK == 1 and reached_mbps > _NEARLY * enough_mbps:
                rated = self._rated(best[0])
                if rated.carries(enough_mbps):
                    return rated, work * step / _STEPS
        return max(map(self._rated, best[: 1 if kept else None])), work  # The cost counts changes.

    def cooling(
        self, start: Draft, work: float, heat: float = 1, kept: Draft | None = None
    ) -> Iterator[tuple[float, list[Records]]]:
        """At the start and after each step, yield the lowest cost and each replica's best links."""
        choice_cost, turns = self._fees(len(start.pairs), kept), self.choices.turns
        layouts = [self.layout(start, choice_cost) for _ in range(_REPLICAS)]
        cost = [_cost(each) if self._allows(each) else np.inf for each in layouts]
        best = [self._links(each) for each in layouts]
        yield cost[0], best[:1]
        for temperature, squarings, turn_price in zip(
            np.geomspace(_HOT * heat, _COLD * heat**0.5, _STEPS),
            np.linspace(*_SQUARINGS, _STEPS).round().astype(int),
            np.geomspace(*_TURN_PRICES, _STEPS) * (not turns),
            strict=True,
        ):
            if self.context.should_stop():
                return
            cool = partial(
                _cool, temperature, squarings, turn_price, int(work / _STEPS / _REPLICAS)
            )
            for at, found in enumerate(self.context.in_parallel(cool, layouts)):
                if self._allows(layouts[at]) and found <= cost[at] * (1 + 1e-9):
                    cost[at], best[at] = found, self._links(layouts[at])
            yield min(cost), [best[at] for at in np.argsort(cost, kind="stable")]

    def _allows(self, layout: Layout) -> bool:
        return self.choices.turns or not layout.rivals.counters.refusals

    def _links(self, layout: Layout) -> Records:
        return layout.now[: len(self.choices.ways)].copy()

    def _rated(self, links: Records) -> Rated:
        draft = self.choices.draft(links.channel, links.rate_index, links.flow)
        return Rated.of(draft, self.choices.rules.physics)

    def layout(self, draft: Draft, choice_cost: FloatArray) -> Layout:
        """Return the search's arrays, loaded with a draft that keeps to the choices."""
        return loaded(self.choices, self.tables, draft, choice_cost, self.context.rng)

    def _fees(self, links: int, kept: Draft | None) -> FloatArray:
        choices = self.choices
        band = {each.number: channel_cost(each) for each in choices.rules.physics.radio.band}
        choice_cost = np.zeros((len(choices.ways), len(choices.numbers) + 1))
        choice_cost[:, :-1] = [
            _CHANNEL_COST_WEIGHT / links * band.get(number, 0.0) for number in choices.numbers
        ]
        choice_cost[:, :-1] += (
            _SLOWED / links * (choices.top_rate_index < choices.top_rate_index.max(axis=1)[:, None])
        )
        if not choices.turns:  # Else the turns that a long link causes are its price.
            length_m = choices.ways.network.lengths_m(choices.ways.pairs)
            choice_cost[:, :-1] += _LENGTH / links * (length_m / np.median(length_m))[:, None]
        if kept is not None:
            row, place = choices.way_indices(kept), choices.channel_indices(kept.channel)
            choice_cost[:, :-1] += REBUILD_COST
            choice_cost[row[row >= 0]] += np.append(
                np.full(len(choices.numbers), RETUNE_COST - REBUILD_COST), REBUILD_COST
            )
            choice_cost[row[(row >= 0) & (place >= 0)], place[(row >= 0) & (place >= 0)]] -= (
                RETUNE_COST
            )
        return choice_cost


def _cool(
    temperature: float, squarings: int, turn_price: float, work: int, layout: Layout
) -> float:
    anneal(layout, temperature, squarings, turn_price, work)
    return _cost(layout)


def _cost(layout: Layout) -> float:
    return float(
        (layout.rivals.airtime * layout.rivals.crowding).max() * np.exp(layout.totals.fees)
    )
