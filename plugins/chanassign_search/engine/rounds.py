"""One round of the search: a pool of links with its tables, loaded with a draft.

A small network's pool holds every candidate. A large one's holds the links in use and a sample
of the rest, drawn anew each round, so that the table never has to hold all pairs of candidates.
"""

import attrs
import numpy as np

from chanassign import Context, Draft
from chanassign.toolkit import FloatArray, IntArray, kernel, pair_places, total_loads
from chanassign_search.engine import moves
from chanassign_search.engine.channel_state import CHANNELS, TROUBLED, Board, new_board
from chanassign_search.engine.detours import new_detour
from chanassign_search.engine.loads import mutual, new_loads, tune
from chanassign_search.engine.scope import Scope, fair_rate_mbps
from chanassign_search.routing.flows import new_flows
from chanassign_standard.kernel_rng import new_rng

_MOST_UNUSED = 2000  # Candidates in a pool besides the links in use.
_SLICE = 5_000_000  # Work between two looks at the clock.
_TEMPERATURE = 0.26  # Where a link in trouble costs 1.
_BIAS = 1.2  # The price of a link with the usual number of conflicts. Those with fewer cost less.


class Round:
    """A draft on the board. Its flows must be whole; its channels may interfere."""

    def __init__(self, scope: Scope, draft: Draft, numbers: IntArray, context: Context) -> None:
        self._scope, self._numbers, self._context = scope, numbers, context
        self._network, self._fair_mbps = draft.network, fair_rate_mbps(draft)
        used = len(draft.pairs)
        pairs = np.concatenate([draft.pairs, _unused(scope, draft, context.rng)])
        self.terms = terms = scope.terms(draft.network, pairs, numbers)
        level = np.append(scope.levels(draft.rate_mbps), np.zeros(len(pairs) - used, np.int64))
        loads, self._bearing_deg = new_loads(scope, draft.network, pairs, level, context.rng)

        capacity = scope.capacity_mbps / self._fair_mbps
        most = np.where(terms.highest < 0, 0.0, capacity[terms.highest])
        flows = new_flows(draft.network, pairs, most, terms.locked, terms.reward > 0)
        flows.flow[:used] = draft.flow_mbps / self._fair_mbps
        rng = new_rng(context.rng)
        self.board = new_board(loads, terms.fee, rng)
        self._state = moves.State(
            board=self.board,
            detour=new_detour(flows, rng),
            capacity=capacity,
            lowest=np.minimum(terms.lowest, terms.highest).clip(0),
            price=np.zeros(terms.fee.shape[:2]),
            changes=np.zeros((len(pairs), 4), dtype=np.int64),
        )
        slot = {number: place for place, number in enumerate(numbers.tolist())}
        slots = np.array([slot.get(number, -1) for number in draft.channel.tolist()])
        moves.enter(self._state, np.arange(used), slots)

        price = self._state.price
        _count_conflicts(self.board, used, price)
        typical = price[np.arange(used), self.board.level[:used]].mean()
        price *= _BIAS / max(typical, 1.0)
        price -= terms.reward[:, None]

    @property
    def valid(self) -> bool:
        """Whether the tables say that no link is over its budget."""
        return not self.board.tally[TROUBLED]

    @property
    def channels(self) -> int:
        """The channels that the search may use."""
        return int(self.board.tally[CHANNELS])

    def search(self, work: float, *, until_valid: bool = True) -> int:
        """Make moves until the work is done, or the draft is valid. Return the work spent."""
        spent = 0
        while spent < work and not (until_valid and self.valid) and not self._context.should_stop():
            piece = int(min(_SLICE, work - spent)) + 1
            spent += moves.anneal(self._state, _TEMPERATURE, piece, until_valid)
        return spent

    def fees(self) -> float:
        """Return what the draft costs under the terms."""
        board, chosen = self.board, np.flatnonzero(self.board.channel >= 0)
        fee = self.terms.fee[chosen, board.level[chosen], board.channel[chosen]]
        return float((fee - self.terms.reward[chosen]).sum())

    def drop_channel(self) -> None:
        """Give up the channel with the fewest links."""
        moves.drop_channel(self.board, int(self.board.size[: self.channels].argmin()))

    def draft(self) -> Draft:
        """Return the draft as it stands."""
        board, flows, network = self.board, self._state.detour.flows, self._network
        if board.loads.turn.any():
            bearing_deg = self._bearing_deg[np.arange(len(network.nodes)), board.loads.turn]
            nodes = [
                node.turned(float(new) - node.axis_north_deg) if turn else node
                for node, new, turn in zip(
                    network.nodes, bearing_deg, board.loads.turn, strict=True
                )
            ]
            network = attrs.evolve(network, nodes=nodes)
        chosen = board.channel >= 0
        return Draft(
            network=network,
            pairs=flows.sites[chosen],
            flow_mbps=np.zeros(chosen.sum()),
            rate_mbps=self._scope.rate_mbps[board.level[chosen]],
            channel=self._numbers[board.channel[chosen]],
        ).with_flows(flows.flow[chosen] * self._fair_mbps, keep=True)


def holds(scope: Scope, draft: Draft) -> bool:
    """Check a draft against the plugins themselves, in double precision, and against the terms."""
    links, numbers = draft.links(scope.physics.radio), np.unique(draft.channel)
    fee = scope.terms(draft.network, draft.pairs, numbers).fee
    chosen = (
        np.arange(len(links)),
        scope.levels(draft.rate_mbps),
        numbers.searchsorted(draft.channel),
    )
    if not np.isfinite(fee[chosen] + scope.physics.tx_power_mw(links)).all():
        return False
    for number in numbers:
        shared = np.flatnonzero(draft.channel == number)
        if len(shared) > 1:
            load = scope.physics.load(links[shared])
            if total_loads(load, draft.channel[shared]).max() >= 1 - 1e-9:
                return False
    return True


def _unused(scope: Scope, draft: Draft, rng: np.random.Generator) -> IntArray:
    """Return candidates that are not in use: if there are too many, those around the long links."""
    unused = scope.candidates[pair_places(scope.candidates, draft.pairs) < 0]
    if len(unused) <= _MOST_UNUSED:
        return unused
    longest_m = np.zeros(len(draft.network.nodes))
    np.maximum.at(longest_m, draft.pairs, draft.network.lengths_m(draft.pairs)[:, None])
    promise = (longest_m[unused].max(axis=1) / draft.network.lengths_m(unused)) ** 2 + 1e-9
    return unused[rng.choice(len(unused), _MOST_UNUSED, replace=False, p=promise / promise.sum())]


@kernel()
def _count_conflicts(board: Board, used: int, conflicts: FloatArray) -> None:
    """Count, for each link at each level, the links in use that it would conflict with."""
    loads = board.loads
    for link in range(len(conflicts)):
        for level in range(conflicts.shape[1]):
            tune(loads, link, level)
            for other in range(used):
                taken, given = mutual(loads, link, other)
                conflicts[link, level] += min(1.0, max(taken, given))
        tune(loads, link, board.level[link])
