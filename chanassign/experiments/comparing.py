"""Compare methods on the same networks."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from chanassign.experiments.comparison import Comparison, library_versions, save_runs, save_summary
from chanassign.experiments.dependencies import watching
from chanassign.experiments.design import Design, Run
from chanassign.experiments.pools import open_pool
from chanassign.experiments.runner import results_of
from chanassign.hooks.loader import PluginFile
from chanassign.hooks.registry import PluginPaths, load_registry, plugin_files
from chanassign.model.errors import InputError
from chanassign.model.network import Network
from chanassign.model.plan import Summary
from chanassign.model.structuring import unstructure
from chanassign.pipeline.orchestrator import DEFAULT_METHOD

DEFAULT_NETWORKS = 25

_COLUMNS = (
    "status",
    *attrs.fields_dict(Summary),
    "routing_seconds",
    "seconds",
    "error",
    "reworked",
    "unreachable",
    "notices",
)


def compare(
    methods: Iterable[str] | Mapping[str, str | Mapping[str, object]],
    sites: Iterable[str | Path | Network] = (),
    *,
    scenario: str | None = None,
    radios: int | str | None = None,
    networks: int = DEFAULT_NETWORKS,
    rate_mbps: float | None = None,
    channels: str | None = None,
    settings: Mapping[str, object] | None = None,
    sweep: Mapping[str, Sequence[object]] | None = None,
    seed: int = 0,
    time_limit_s: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    output: str | Path | None = None,
    plugins: PluginPaths = (),
    keep_columns: Sequence[str] = (),
) -> Comparison:
    """Run every method on the same networks. A run that fails is recorded, and the rest go on.

    Args:
        methods: Specs; the first is the baseline. Or labels, each with a spec or with a method
            and the stages to replace: `{"mine": {"method": "lab-ca", "coloring": function}}`.
        sites: Files or networks. Without them, networks are generated.
        scenario: `sparse` (the default) or `dense`.
        radios: A number, or a range for generated networks. Default: `2-6`, or as the files say.
        networks: How many to generate.
        rate_mbps: As for `plan`.
        channels: As for `plan`.
        settings: Other values for all runs: `elements`, `extra_elements`, `nodes`, `side_m`,
            `gateways`, a stage, or a parameter such as `propagation.sigma_db`.
        sweep: Lists of values for any of the above but `networks`. All combinations run.
        seed: Generated networks, and their plans, have the seeds from this one up.
        time_limit_s: For each run. One that takes 1.5 times as long, plus a second, fails.
        jobs: Worker processes. Default: one for each core.
        scheduler: The address of a Dask scheduler to use instead.
        output: A folder for the results. Runs that it already holds are not repeated.
        plugins: Paths of single-file plugins.
        keep_columns: As for `read_network`, for the files among `sites`.
    """
    if isinstance(networks, Iterable):
        raise InputError("networks is how many to generate: give your own as sites")
    shorthand = {
        "scenario": scenario,
        "radios": radios,
        "rate_mbps": rate_mbps,
        "channels": channels,
    }
    design = Design(
        methods=_labeled(methods),
        sites=[sites] if isinstance(sites, str | Path | Network) else list(sites),
        keep_columns=keep_columns,
        networks=networks,
        settings={**(settings or {}), **{k: v for k, v in shorthand.items() if v is not None}},
        sweep=dict(sweep or {}),
        seed=seed,
        time_limit_s=time_limit_s,
    )
    folder = None if output is None else Path(output)
    comparison = conduct([design], plugin_files(plugins), jobs, scheduler, folder)
    if folder is not None:
        save_summary(comparison, folder)
    return comparison


def conduct(
    designs: Sequence[Design],
    plugins: tuple[PluginFile, ...],
    jobs: int | None,
    scheduler: str | None,
    folder: Path | None,
) -> Comparison:
    """Run designs that sweep the same settings as one experiment, and save its runs."""
    with watching():
        registry = load_registry(plugins)
    runs = [run for design in designs for run in design.runs(registry)]
    with open_pool(jobs, scheduler, fresh=any(run.recipe.has_plugins for run in runs)) as pool:
        results = results_of(runs, pool, plugins, folder)
    comparison = Comparison(
        rows=[_row(run, result) for run, result in zip(runs, results, strict=True)],
        design=_record(designs[0], runs),
        versions=dict(library_versions()),
    )
    if folder is not None:
        save_runs(comparison, folder)
    return comparison


def _labeled(methods: Any) -> dict[str, dict[str, Any]]:
    if not isinstance(methods, Mapping):
        specs = [methods] if isinstance(methods, str) else list(methods)
        if repeated := [spec for spec in specs if specs.count(spec) > 1]:
            raise InputError(f"the method {repeated[0]!r} is given twice")
        methods = {str(spec): spec for spec in specs}
    return {
        label: {"method": DEFAULT_METHOD, **how} if isinstance(how, Mapping) else {"method": how}
        for label, how in methods.items()
    }


def _row(run: Run, result: Mapping[str, Any]) -> dict[str, Any]:
    swept = {_column(key): unstructure(value) for key, value in run.point.items()}
    identity = {"network": run.network_name, "method": run.method_name, "seed": run.seed}
    return swept | identity | {column: result.get(column) for column in _COLUMNS}


def _column(setting: str) -> str:
    return "band" if setting == "channels" else setting  # `channels` is also a measure.


def _record(design: Design, runs: Sequence[Run]) -> dict[str, Any]:
    sweep = {
        _column(key): list({repr(r.point[key]): r.point[key] for r in runs}.values())
        for key in design.sweep
    }
    recipes = {run.method_name: run.recipe for run in reversed(runs)}
    record: dict[str, Any] = unstructure(
        {
            "methods": {
                name: [stage.record for stage in recipes[name].stages]
                for name in dict.fromkeys(run.method_name for run in runs)
            },
            "networks": {run.network_name: {"seed": run.seed} for run in runs},
            "settings": design.settings,
            "sweep": sweep,
            "time_limit_s": design.time_limit_s,
        }
    )
    return record
