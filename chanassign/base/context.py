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

    # The total time spent paused, and the start of the present pause if there is one.
    state: tuple[float, float | None] = (0.0, None)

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
    """Start timing on this thread's clock, and return a function that any thread can read it by."""
    clock, started_s = _thread.clock, clock_s()
    return lambda: clock.read_s() - started_s


@contextmanager
def off_the_clock() -> Iterator[None]:
    """Pause the clock, so that one-time work counts in no time limit and no timing.

    Use it in a `with` statement, for example around the import of a solver. It may be nested.
    """
    clock = _thread.clock
    paused_s, since_s = clock.state
    if since_s is not None:
        yield
        return
    since_s = time.perf_counter()
    clock.state = paused_s, since_s
    try:
        yield
    finally:
        clock.state = paused_s + time.perf_counter() - since_s, None


def notify(text: str) -> None:
    """Send the user a notice from code that has no `Context`, such as a radio or a band.

    Args:
        text: The notice, in complete sentences.
    """
    NOTICES.warning(text)


@contextmanager
def collected_notices() -> Iterator[list[str]]:
    """Collect this thread's calls of `notify` in a list, instead of logging them."""
    notices: list[str] = []
    thread = threading.get_ident()

    def passes(record: logging.LogRecord) -> bool:
        if record.thread != thread:
            return True
        notices.append(record.getMessage())
        return False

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
    """The services that a strategy gets for one stage: random numbers, a time limit and messages.

    A strategy finds it in the `context` of its problem. `Context()` makes one for a test, with the
    seed 0 and no time limit.

    Attributes:
        rng: The random generator. It is the only source of randomness that a strategy may use.
        time_limit_s: The stage's share of the user's time limit, counted from the stage's start.
            `None` means no limit.
        cores: The number of cores that the stage may use. Its result must not depend on that.
    """

    rng: np.random.Generator = attrs.field(factory=lambda: np.random.default_rng(0))
    time_limit_s: float | None = None
    cores: int = attrs.Factory(available_cores)
    _journal: Journal = attrs.field(factory=Journal, repr=False)
    _started_s: float = attrs.field(factory=clock_s, init=False, repr=False)

    def seconds_left(self) -> float:
        """Read the time that this stage has left.

        Returns:
            The seconds left, which are never negative. With no limit, they are infinite.
        """
        if self.time_limit_s is None:
            return math.inf
        return max(0.0, self._started_s + self.time_limit_s - clock_s())

    def should_stop(self) -> bool:
        """Check whether the strategy should stop now and return its best result so far.

        Returns:
            True if the time is up, or if the user has pressed Ctrl-C. The plan then records that it
            was cut short, in `Summary.stopped_by`.
        """
        if self._journal.interrupted or self.seconds_left() == 0:
            self.stopped_early()
            return True
        return False

    def stopped_early(self) -> None:
        """Record that the work was cut short, as when a solver reaches its own time limit.

        `should_stop` calls this whenever it returns true.
        """
        self._journal.stopped_by = "interrupt" if self._journal.interrupted else "time limit"

    def notice(self, text: str) -> None:
        """Add a notice for the user to the plan. A repeated notice is kept once.

        Args:
            text: The notice, in complete sentences.
        """
        if text not in self._journal.notices:
            self._journal.notices.append(text)

    def in_parallel(self, function: Callable[[T], R], items: Iterable[T]) -> list[R]:
        """Apply a function to each item, on up to `cores` threads.

        This saves time if the work is done in a compiled kernel, in NumPy or in another process.

        Args:
            function: The function to call with each item.
            items: The items.

        Returns:
            The results, in the order of the items.
        """
        work = list(items)
        if min(self.cores, len(work)) < 2:
            return [function(item) for item in work]
        with ThreadPoolExecutor(
            self.cores, initializer=_use_clock, initargs=(_thread.clock,)
        ) as pool:
            return list(pool.map(function, work))

    def progress(self, text: str, share: float | None = None) -> None:
        """Report the progress of the stage. Each call replaces the last report.

        Args:
            text: A short description of the present work.
            share: The share of that work that is done, from 0 to 1, if it is known.
        """
        if share is not None and self.time_limit_s:
            share = max(share, 1 - self.seconds_left() / self.time_limit_s)
        PROGRESS.info(text, extra={} if share is None else {"share": min(share, 1.0)})
