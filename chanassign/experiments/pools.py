"""Where jobs run: on this machine's cores through joblib, or on a Dask cluster."""

import secrets
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeAlias

from chanassign.base.context import NOTICES, available_cores
from chanassign.base.errors import InputError
from chanassign.base.validators import Range
from chanassign.experiments.worker import Job, Outcome

Pool: TypeAlias = Callable[[Sequence[Job]], Iterator[Outcome]]

_DIED = "the worker process died: a strategy crashed it, or it ran out of memory"
_CONNECT_S = 15


@contextmanager
def open_pool(workers: int | None, scheduler: str | None, *, fresh: bool) -> Iterator[Pool]:
    """Yield a function that carries out jobs, and yields their outcomes as they finish.

    With `fresh`, local workers are restarted, so none has stale modules from an earlier comparison.
    """
    if scheduler is None:
        if workers not in (None, -1):
            Range(at_least=1, at_most=1024, whole=True).check("jobs", workers)
        yield partial(_on_this_machine, workers or -1, secrets.token_hex() if fresh else "")
        return
    if workers is not None:
        NOTICES.warning("--jobs is ignored, because a cluster has its own workers.")
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install it with: pip install 'chanassign[cluster]'"
        ) from None
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client:
        yield partial(_on_cluster, client)


def _on_this_machine(workers: int, generation: str, jobs: Sequence[Job]) -> Iterator[Outcome]:
    """Run jobs in parallel. If a worker dies, run those in flight alone to find the culprit."""
    import joblib
    from joblib.externals.loky import BrokenProcessPool

    count = joblib.effective_n_jobs(workers)
    cores = max(1, available_cores() // max(1, min(count, len(jobs))))  # For each job.

    def together(some: Sequence[Job]) -> Iterator[Outcome]:
        # joblib keeps its workers for as long as they would be started with the same arguments.
        start = {"initializer": len, "initargs": (generation,)}
        parallel = joblib.Parallel(count, return_as="generator_unordered", batch_size=1, **start)
        outcomes = parallel(joblib.delayed(job.carry_out)(cores) for job in some)
        try:
            for outcome in outcomes:  # noqa: UP028 - `yield from` would close it too early.
                yield outcome
        finally:
            with warnings.catch_warnings(action="ignore"):  # joblib warns of canceled jobs.
                outcomes.close()

    waiting = {job.fingerprint: job for job in jobs}
    while waiting:
        try:
            for outcome in together(list(waiting.values())):
                del waiting[outcome.fingerprint]
                yield outcome
        except BrokenProcessPool:
            for fingerprint in list(waiting)[: 2 * count]:
                job = waiting.pop(fingerprint)
                try:
                    yield from together([job])
                except BrokenProcessPool:
                    yield job.failed(_DIED)


def _on_cluster(client: Any, jobs: Sequence[Job]) -> Iterator[Outcome]:
    import distributed

    waiting = {client.submit(job.carry_out, 1, pure=False): job for job in jobs}
    for future in distributed.as_completed(waiting, loop=client.loop):
        try:
            yield future.result()
        except distributed.KilledWorker:
            yield waiting[future].failed(_DIED)
        except Exception as error:
            yield waiting[future].failed(f"the cluster could not run it: {error!r}")
