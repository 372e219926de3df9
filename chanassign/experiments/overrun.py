"""Stop a strategy that ignores its time limit."""

import ctypes
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from chanassign.base.context import stopwatch

_LOOK_EVERY_S = 0.2


class Overrun(BaseException):
    """Raised inside the strategy. It is no `Exception`, so that the strategy cannot swallow it."""


@contextmanager
def at_most(seconds: float | None, charged_s: Callable[[], float]) -> Iterator[None]:
    """Raise `Overrun` in this thread once it has run so long, not counting compilation.

    `charged_s` gives the time that others have spent on its behalf.
    In a main thread, a signal also ends a wait. Elsewhere, the thread must be running Python.
    Compiled code is never cut short, but its result is refused.
    """
    if seconds is None:
        yield
        return
    elapsed_s, done, thread = stopwatch(), threading.Event(), threading.get_ident()
    by_signal = threading.current_thread() is threading.main_thread() and hasattr(signal, "SIGUSR1")
    if by_signal:
        previous = signal.signal(signal.SIGUSR1, _raise_overrun)
        stop = partial(signal.pthread_kill, thread, signal.SIGUSR1)
    else:
        raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
        stop = partial(raise_in, ctypes.c_ulong(thread), ctypes.py_object(Overrun))

    def watch() -> None:
        while not done.wait(_LOOK_EVERY_S):
            if elapsed_s() + charged_s() > seconds:
                stop()
                return

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        try:
            done.set()
            watcher.join()
        finally:
            if by_signal:
                signal.signal(signal.SIGUSR1, previous)
    if elapsed_s() + charged_s() > seconds:
        raise Overrun


def _raise_overrun(*_: object) -> None:
    raise Overrun
