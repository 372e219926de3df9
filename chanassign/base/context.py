"""What every strategy gets besides its problem: random numbers, the time limit and logging."""

import logging
import math
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Literal, TypeAlias, TypeVar

import attrs
import numpy as np

T = TypeVar("T")
R = TypeVar("R")
StopReason: TypeAlias = Literal["time limit", "interrupt"]

NOTICES = logging.getLogger("chanassign")
PROGRESS = logging.getLogger("chanassign.progress")


@attrs.define
class _Clock:
    """One thread's clock. Its state is replaced whole, so another thread can read it safely."""

    state: tuple[float, float | None] = (0.0, None)  # Time spent paused, and any pause's start.

    def read_s(self) -> float:
        paused_s, since_s = self.state
        return (time.perf_counter() if since_s is None else since_s) - paused_s


class _Thread(threading.local):
    def __init__(self) -> None:
        self.clock = _Clock()


_thread = _Thread()


def _use_clock(clock: _Clock) -> None:
    _thread.clock = clock


def clock_s() -> float:
    """Read a clock that stands still inside `off_the_clock`."""
    return _thread.clock.read_s()


def stopwatch() -> Callable[[], float]:
    """Return a function with which any thread can read the time passed on this one's clock."""
    clock, started_s = _thread.clock, clock_s()
    return lambda: clock.read_s() - started_s


@contextmanager
def off_the_clock() -> Iterator[None]:
    """Keep one-time work, such as importing a solver, out of time limits and timings."""
    clock = _thread.clock
    paused_s, since_s = clock.state
    if since_s is not None:
        yield
        return
    clock.state = paused_s, (since_s := time.perf_counter())
    try:
        yield
    finally:
        clock.state = paused_s + time.perf_counter() - since_s, None


def notify(text: str) -> None:
    """Tell the user something where there is no `Context`, as in a radio or a band."""
    NOTICES.warning(text)


@contextmanager
def collected_notices() -> Iterator[list[str]]:
    """Gather what this thread says through `notify`, in place of logging it."""
    notices, thread = list[str](), threading.get_ident()

    def passes(record: logging.LogRecord) -> bool:
        notices.extend([record.getMessage()] * (record.thread == thread))
        return record.thread != thread

    NOTICES.addFilter(passes)
    try:
        yield notices
    finally:
        NOTICES.removeFilter(passes)


def available_cores() -> int:
    """Return how many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@attrs.define
class Journal:
    """What the stages of one run have reported, and whether the user has pressed Ctrl-C."""

    notices: list[str] = attrs.Factory(list)
    stopped_by: StopReason | None = None
    interrupted: bool = False


@attrs.frozen(kw_only=True, eq=False)
class Context:
    """One stage's view of the run.

    Attributes:
        rng: The only source of randomness that a strategy may use.
        time_limit_s: The stage's share of the user's time limit, counted from its start.
        cores: How many the stage may keep busy. Its result must not depend on that.
    """

    rng: np.random.Generator = attrs.field(factory=lambda: np.random.default_rng(0))
    time_limit_s: float | None = None
    cores: int = attrs.Factory(available_cores)
    _journal: Journal = attrs.field(factory=Journal, repr=False)
    _started_s: float = attrs.field(factory=clock_s, init=False, repr=False)

    def seconds_left(self) -> float:
        """Return the time that this stage has left: infinity when there is no limit."""
        if self.time_limit_s is None:
            return math.inf
        return max(0.0, self._started_s + self.time_limit_s - clock_s())

    def should_stop(self) -> bool:
        """Say whether to return the best result so far. The plan records a yes."""
        if self._journal.interrupted or self.seconds_left() == 0:
            self.stopped_early()
            return True
        return False

    def stopped_early(self) -> None:
        """Record that a clock, and not the strategy's own steps, ended its work."""
        self._journal.stopped_by = "interrupt" if self._journal.interrupted else "time limit"

    def notice(self, text: str) -> None:
        """Tell the user something that belongs with the plan."""
        if text not in self._journal.notices:
            self._journal.notices.append(text)

    def in_parallel(self, function: Callable[[T], R], items: Iterable[T]) -> list[R]:
        """Return `function(item)` for each item, worked out on up to `cores` threads.

        That gains time where the work is in a kernel, in NumPy or in another process.
        """
        work = list(items)
        if min(self.cores, len(work)) < 2:
            return [function(item) for item in work]
        with ThreadPoolExecutor(
            self.cores, initializer=_use_clock, initargs=(_thread.clock,)
        ) as pool:
            return list(pool.map(function, work))

    def progress(self, text: str, share: float | None = None) -> None:
        """Say what is going on, and what share of that is done. Each call replaces the last."""
        if share is not None and self.time_limit_s:
            share = max(share, 1 - self.seconds_left() / self.time_limit_s)
        PROGRESS.info(text, extra={} if share is None else {"share": min(share, 1.0)})
