"""Results go to standard output; notices, warnings and progress go to standard error."""

import logging
import re
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from chanassign.base.context import NOTICES, PROGRESS

# Control characters are replaced, so that a site's name cannot send commands to the terminal.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
# Without a terminal, progress is printed after the first delay and then at the second interval.
_FIRST_LINE_S = 3.0
_NEXT_LINE_S = 15.0


def say(text: object) -> None:
    """Print a result to standard output."""
    print(_CONTROL.sub("?", str(text)))


def complain(text: str) -> None:
    """Print an error, a notice or a status message to standard error."""
    print(_CONTROL.sub("?", text), file=sys.stderr)


def notify(notices: Iterable[str]) -> None:
    """Print notices."""
    for notice in notices:
        complain(f"notice: {notice}")


class _Forward(logging.Handler):
    def __init__(self, receive: Callable[[logging.LogRecord], object]) -> None:
        super().__init__()
        self._receive = receive

    def emit(self, record: logging.LogRecord) -> None:
        self._receive(record)


@contextmanager
def _listening(
    logger: logging.Logger, level: int, receive: Callable[[logging.LogRecord], object]
) -> Iterator[None]:
    handler, before = _Forward(receive), (logger.level, logger.propagate)
    logger.addHandler(handler)
    logger.setLevel(level)
    logger.propagate = False
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(before[0])
        logger.propagate = before[1]


@contextmanager
def reporting() -> Iterator[None]:
    """Show the library's notices and warnings as plain lines."""
    with (
        warnings.catch_warnings(),
        _listening(NOTICES, logging.WARNING, lambda record: notify([record.getMessage()])),
    ):
        warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
        yield


@contextmanager
def progress() -> Iterator[None]:
    """Show what is going on: a bar on a terminal, and elsewhere a line now and then."""
    showing = _bar() if sys.stderr.isatty() else _lines()
    with showing as receive, _listening(PROGRESS, logging.INFO, receive):
        yield


def _status(record: logging.LogRecord) -> str:
    fields = vars(record)
    if "done" in fields:
        return f"{record.getMessage()} {fields['done']}/{fields['total']}"
    if "share" in fields:
        return f"{record.getMessage()} ({fields['share']:.0%} done)"
    return record.getMessage()


def _replaces(record: logging.LogRecord, shown: logging.LogRecord | None) -> bool:
    """Say whether a record replaces the shown one. A count of runs hides a single run's stages."""
    return hasattr(record, "done") or not hasattr(shown, "done")


@contextmanager
def _bar() -> Iterator[Callable[[logging.LogRecord], object]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (BarColumn(24), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    shown = None
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("starting", total=None)

        def receive(record: logging.LogRecord) -> None:
            nonlocal shown
            if _replaces(record, shown):
                shown, fields = record, vars(record)
                done = fields.get("done", fields.get("share", 0))
                bar.tasks[task].total = fields.get("total", 1.0 if "share" in fields else None)
                bar.tasks[task].finished_time = None  # A full bar would stop the clock.
                bar.update(task, description=_status(record), completed=done)

        yield receive


@contextmanager
def _lines() -> Iterator[Callable[[logging.LogRecord], object]]:
    shown: logging.LogRecord | None = None
    started_s, done = time.monotonic(), threading.Event()

    def receive(record: logging.LogRecord) -> None:
        nonlocal shown
        shown = record if _replaces(record, shown) else shown

    def report() -> None:
        wait_s = _FIRST_LINE_S
        while not done.wait(wait_s):
            complain(
                f"{time.monotonic() - started_s:.0f} s: {_status(shown) if shown else 'starting'}"
            )
            wait_s = _NEXT_LINE_S

    threading.Thread(target=report, daemon=True).start()
    try:
        yield receive
    finally:
        done.set()
