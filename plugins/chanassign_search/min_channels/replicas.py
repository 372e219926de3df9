"""Several copies of one search, which race each other on as many cores as there are.

The number of replicas is fixed, and each does a set amount of work between two comparisons. The
result therefore depends neither on the number of cores nor on which thread was quicker.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np

from chanassign import Context
from chanassign_standard.kernels.rng import KernelRng, new_rng

State = TypeVar("State")

# A *slice* is the work between two comparisons. It doubles each time, between these limits.
_FIRST_SLICE = 100_000
_LONGEST_SLICE = 2_000_000


class Replicas(Generic[State]):
    """One search, which splits into replicas if its first slice of work does not finish it.

    Args:
        state: Nested named tuples of arrays and records. Read-only arrays are shared between the
            replicas, and the others are copied. Each replica gets its own field `rng`.
        advance: A function that does up to some work on a state, and returns the work spent.
        violations: A function that counts the constraints that a state still violates.
        count: The number of replicas.
        context: The source of randomness, the time limit and the cores.

    Attributes:
        best: The replica with the fewest violations. After changing it, call `keep_only_best`.
    """

    def __init__(
        self,
        state: State,
        advance: Callable[[State, int], int],
        violations: Callable[[State], int],
        count: int,
        context: Context,
    ) -> None:
        self.best = state
        self._advance = advance
        self._violations = violations
        self._count = count
        self._context = context
        self.keep_only_best()

    def keep_only_best(self) -> None:
        """Discard the other replicas, and start again with the shortest slice."""
        self._replicas = [self.best]
        self._slice = _FIRST_SLICE

    def run(self, work: float) -> int:
        """Search until the work is done or a replica has no violation. Return the work spent."""
        context, spent = self._context, 0
        while spent < work and self._violations(self.best) and not context.should_stop():
            if self._slice > _FIRST_SLICE and len(self._replicas) < self._count:
                copies = (
                    _copy(self.best, new_rng(context.rng), {}) for _ in range(self._count - 1)
                )
                self._replicas = [self.best, *copies]
            work_each = int(min(self._slice, (work - spent) / len(self._replicas))) + 1
            spent += sum(context.in_parallel(partial(self._step, work_each), self._replicas))
            self.best = min(self._replicas, key=self._violations)
            self._slice = min(2 * self._slice, _LONGEST_SLICE)
        return spent

    def _step(self, work: int, state: State) -> int:
        return self._advance(state, work)


def _copy(value: Any, rng: KernelRng, copies: dict[int, Any]) -> Any:
    """Copy a state with a new random stream.

    `copies` maps the identity of each original to its copy, so that two fields that share an array
    share one in the copy too.
    """
    if hasattr(value, "_asdict"):
        fields = {
            name: rng if name == "rng" else _copy(field, rng, copies)
            for name, field in value._asdict().items()
        }
        return type(value)(**fields)
    if isinstance(value, np.void):  # This is the type of a single record.
        return copies.setdefault(id(value), np.array([value]).view(np.recarray)[0])
    if isinstance(value, np.ndarray) and value.flags.writeable:
        return copies.setdefault(id(value), value.copy())
    return value
