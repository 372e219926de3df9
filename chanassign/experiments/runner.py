"""Carry out runs: skip those already saved, share routes, and save each result at once."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from chanassign.experiments.design import Run
from chanassign.experiments.fingerprint import fingerprint
from chanassign.experiments.pools import Pool
from chanassign.experiments.store import Store
from chanassign.experiments.worker import Job
from chanassign.hooks.loader import PluginFile
from chanassign.model.context import NOTICES, PROGRESS
from chanassign.pipeline.routes import RouteCache, route_key


def results_of(
    runs: Sequence[Run], pool: Pool, plugins: tuple[PluginFile, ...], folder: Path | None
) -> list[dict[str, Any]]:
    """Return each run's measures or failure, in the order of `runs`.

    Of the runs that have the same routes, one goes first, and hands them to the others.
    """
    store, keys = Store(folder), [fingerprint(run) for run in runs]
    run_of = dict(zip(keys, runs, strict=True))
    sharing: dict[object, list[str]] = defaultdict(list)
    for key, run in run_of.items():
        if key not in store.results:
            sharing[route_key(run.network, run.recipe, run.seed)].append(key)
    total = len(run_of)
    done = total - sum(map(len, sharing.values()))
    if done:
        NOTICES.warning(f"Reusing {done:,} of {total:,} runs, saved by an earlier command.")

    routes: dict[str, RouteCache] = defaultdict(dict)
    firsts = [(group[0], group[0]) for group in sharing.values()]
    others = [(key, group[0]) for group in sharing.values() for key in group[1:]]
    for wave in (firsts, others):
        PROGRESS.info("runs", extra={"done": done, "total": total})
        for outcome in pool([Job.of(run_of[k], k, plugins, routes[first]) for k, first in wave]):
            store.add(outcome.fingerprint, outcome.result, outcome.depends_on)
            if wave is firsts:
                routes[outcome.fingerprint] = outcome.routes
            done += 1
            PROGRESS.info("runs", extra={"done": done, "total": total})
    return [store.results[key] for key in keys]
