"""Several copies of one search, which race each other on as many cores as there are.

Their number is fixed, and each does a set amount of work between two comparisons. So the result
does not depend on the cores, nor on which thread was quicker.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np

from chanassign import Context
from chanassign_standard.kernels.rng import new_rng

State = TypeVar("State")

_FIRST_SLICE, _LONGEST_SLICE = 100_000, 2_000_000  # Of work, between two comparisons.


class Replicas(Generic[State]):
    """One search, which splits into replicas when it meets resistance.

    Args:
        state: Named tuples of arrays and records. Read-only arrays are shared, and the rest
            copied. Each replica gets its own `rng`.
        advance: Does some work on a state, and returns how much.
        faults: Counts what is left to mend in a state.
        size: The number of replicas.
        context: For randomness, the clock and the cores.

    Attributes:
        best: The replica with the fewest faults. After changing it, call `regroup`.
    """

    def __init__(
        self,
        state: State,
        advance: Callable[[State, int], int],
        faults: Callable[[State], int],
        size: int,
        context: Context,
    ) -> None:
        self.best, self._advance, self._faults, self._context = state, advance, faults, context
        self._size, self._replicas, self._slice = size, [state], _FIRST_SLICE

    def regroup(self) -> None:
        """Go on from the best replica alone."""
        self._replicas, self._slice = [self.best], _FIRST_SLICE

    def run(self, work: float) -> int:
        """Search until the work is done or no fault is left. Return the work spent."""
        spent, context = 0, self._context
        while spent < work and self._faults(self.best) and not context.should_stop():
            if self._slice > _FIRST_SLICE and len(self._replicas) < self._size:
                copies = (_copy(self.best, new_rng(context.rng)) for _ in range(self._size - 1))
                self._replicas = [self.best, *copies]
            share = int(min(self._slice, (work - spent) / len(self._replicas))) + 1
            spent += sum(context.in_parallel(partial(self._step, share), self._replicas))
            self.best = min(self._replicas, key=self._faults)
            self._slice = min(2 * self._slice, _LONGEST_SLICE)
        return spent

    def _step(self, work: int, state: State) -> int:
        return self._advance(state, work)


def _copy(value: Any, rng: object, copies: dict[int, Any] | None = None) -> Any:
    """What was one object in two places is so in the copy too."""
    copies = {} if copies is None else copies
    if hasattr(value, "_asdict"):
        fields = value._asdict().items()
        return type(value)(*(rng if k == "rng" else _copy(v, rng, copies) for k, v in fields))
    if isinstance(value, np.void):
        return copies.setdefault(id(value), np.array([value]).view(np.recarray)[0])
    if isinstance(value, np.ndarray) and value.flags.writeable:
        return copies.setdefault(id(value), value.copy())
    return value
