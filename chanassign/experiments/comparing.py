"""Compare methods on the same networks."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from chanassign.base.context import NOTICES
from chanassign.base.errors import InputError, StrategyError
from chanassign.base.structuring import unstructure
from chanassign.experiments.comparison import (
    RESERVED_NAMES,
    Comparison,
    library_versions,
    save_runs,
    save_summary,
)
from chanassign.experiments.dependencies import watching
from chanassign.experiments.design import Design, Run
from chanassign.experiments.plans import Plans
from chanassign.experiments.pools import open_pool
from chanassign.experiments.provenance import citations, equipment_of, traits
from chanassign.experiments.runner import Result, Runner
from chanassign.experiments.statistics import MEASURES, summary_columns
from chanassign.experiments.store import Store
from chanassign.experiments.worker import has_plugins
from chanassign.formats.cleanup.read_network import read_network
from chanassign.hooks.loader import PluginFile
from chanassign.hooks.registry import load_registry, plugin_files
from chanassign.hooks.stage import Stage
from chanassign.model.links.plan import Summary
from chanassign.model.network.network import Network
from chanassign.options import (
    RadioOptions,
    RouteOptions,
    RunOptions,
    StageOptions,
    option,
    takes,
    values_of,
)
from chanassign.pipeline.orchestrator import DEFAULT_METHOD
from chanassign.verification.measuring import build_measures, check_names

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


@attrs.frozen(kw_only=True, slots=False)
class WorkerOptions:
    """The options for the number of networks in an experiment, and for where it runs."""

    networks: int = option(
        DEFAULT_NETWORKS, "--networks N", int, "Input", "The number of networks to generate."
    )
    jobs: int | None = option(
        None,
        "--jobs N",
        int,
        "Method",
        "The number of worker processes. By default there is one for each core.",
    )
    scheduler: str | None = option(
        None,
        "--scheduler ADDRESS",
        str,
        "Method",
        "Run on the Dask cluster whose scheduler has this address, instead of on this machine.",
    )


@attrs.frozen(slots=False)
class CompareOptions(WorkerOptions, RouteOptions, RunOptions, RadioOptions, StageOptions):
    """The arguments of `compare`."""

    methods: Iterable[str] | Mapping[str, str | Mapping[str, object]]
    sites: Iterable[str | Path | Network] | Mapping[str, str | Path | Network] = ()
    scenario: object = option(
        None,
        "--scenario SPEC",
        str,
        "Input",
        "The kind of network to generate. See `chanassign list scenario`. Default: sparse.",
    )
    radios: int | str | None = option(
        None,
        "--radios N|N-M",
        str,
        "Hardware",
        "The number of radios at each site, or a range to draw from for generated networks. "
        "Default: 2-6, or what the site files say.",
    )
    settings: Mapping[str, object] | None = option(
        None,
        "--set KEY=VALUE",
        dict,
        "Method",
        "Set an option, a stage or a parameter for all methods.",
    )
    sweep: Mapping[str, Sequence[object]] | None = option(
        None,
        "--sweep KEY=A,B,...",
        dict,
        "Method",
        "Repeat the comparison for each value of a setting. Several sweeps run in all "
        "combinations.",
    )
    save_plans: bool = option(
        False,
        "--save-plans",
        bool,
        "Output",
        "Keep the plan of every run, to inspect it or to take more measures later.",
    )
    keep_columns: Sequence[str] = attrs.field(default=(), kw_only=True)
    output: str | Path | None = attrs.field(default=None, kw_only=True)


@takes(CompareOptions)
def compare(options: CompareOptions) -> Comparison:  # noqa: D417 - `takes` unpacks the options.
    """Run several methods on the same networks, and summarize their differences.

    A run that fails is recorded, and the other runs continue. The time limit applies to each run,
    and a run fails if it takes over 1.5 times the limit plus one second.

    The keys of `settings` and `sweep` are options of the radio or the sites, stages, or parameters
    of a stage, such as `propagation.sigma_db`. Parameters of the scenario and of the radio, such as
    `nodes` and `width_mhz`, need no prefix.

    Args:
        methods: The methods to compare, of which the first is the baseline. Each is a spec, or
            `LABEL=SPEC`. They may also be a mapping from labels to specs, or to the stages to
            replace, as in `{"mine": {"method": "lab-ca", "coloring": function}}`.
        sites: The networks to plan, as files or `Network` objects, or a mapping from labels to
            those. By default, networks are generated with consecutive seeds from `seed`.
        keep_columns: The headers of extra columns to keep from the files in `sites`, for plugins.
        output: A folder for the results. Runs that it already holds are not repeated, so an
            interrupted comparison resumes.

    Returns:
        The result of every run, with means, confidence intervals and paired differences.

    Raises:
        InputError: A method, a setting or a file is invalid. This is raised before any run starts.

    Example:
        >>> import chanassign
        >>> methods = {"lab": "lab-ca:routing=fast", "oap": "oap-ca:routing=fast"}
        >>> result = chanassign.compare(methods, networks=2, settings={"nodes": 4}, jobs=1)
        >>> [(line["method"], line["plans"]) for line in result.summary]
        [('lab', 2), ('oap', 2)]
    """
    if isinstance(options.networks, Iterable):
        raise InputError(
            "networks is the number of networks to generate. Pass your own networks as sites"
        )
    own = {"scenario": options.scenario, "radios": options.radios}
    own = {key: value for key, value in own.items() if value is not None}
    for group in (RadioOptions, RouteOptions, StageOptions):
        own |= values_of(group, options)
    settings = overridden(options.settings or {}, own)
    for key in sorted(settings.keys() & (options.sweep or {}).keys()):
        NOTICES.warning(f"{key} is swept, so its single value {settings[key]} is ignored.")
    design = Design(
        methods=_labeled(options.methods),
        sites={
            name: each
            if isinstance(each, Network)
            else read_network(each, keep_columns=options.keep_columns, plugins=options.plugins)
            for name, each in labeled_sites(options.sites).items()
        },
        networks=options.networks,
        settings=settings,
        sweep=dict(options.sweep or {}),
        seed=options.seed,
        time_limit_s=options.time_limit_s,
    )
    if design.sites and options.networks != DEFAULT_NETWORKS:
        NOTICES.warning("networks is ignored, because sites are given and none are generated.")
    folder = None if options.output is None else Path(options.output)
    plugins = plugin_files(options.plugins)
    comparison = conduct(
        [design],
        plugins,
        options.jobs,
        options.scheduler,
        folder,
        options.measures,
        options.save_plans,
    )
    if folder is not None:
        save_summary(comparison, folder, load_registry(plugins))
    return comparison


def conduct(
    designs: Sequence[Design],
    plugins: tuple[PluginFile, ...],
    jobs: int | None,
    scheduler: str | None,
    folder: Path | None,
    measures: Iterable[object] = (),
    save_plans: bool = False,
) -> Comparison:
    """Run designs that sweep the same settings as one experiment, and save its runs."""
    with watching():
        registry = load_registry(plugins)
    chosen = build_measures(measures, registry)
    runs = [run for design in designs for run in design.runs(registry)]
    fresh = has_plugins([*chosen, *(stage for run in runs for stage in run.recipe.stages)])
    plans = Plans(folder, keep=save_plans)
    with open_pool(jobs, scheduler, fresh=fresh) as pool:
        runner = Runner(
            pool=pool, plugins=plugins, measures=chosen, store=Store(folder), plans=plans
        )
        results = runner.results(runs)
    rows = [_row(run, result) for run, result in zip(runs, results, strict=True)]
    measured = _add_figures(rows, results, chosen)
    comparison = Comparison(
        rows=rows,
        design=_record(designs[0], runs)
        | measured
        | {"citations": citations(runs, chosen, registry)},
        versions=dict(library_versions()),
        plans=plans,
    )
    if folder is not None:
        save_runs(comparison, folder)
    return comparison


def overridden(settings: Mapping[str, object], options: Mapping[str, object]) -> dict[str, object]:
    """Merge options into the settings, with a notice for each setting that one replaces."""
    for key, value in options.items():
        if key in settings and str(settings[key]) != str(value):
            NOTICES.warning(f"{key} is set twice, so {settings[key]} is ignored and {value} used.")
    return {**settings, **options}


def labeled_sites(sites: Any) -> dict[str, Any]:
    """Label each file by its name, or by its path where two share a name. Number the networks."""
    if isinstance(sites, Mapping):
        return {str(label): each for label, each in sites.items()}
    given = [sites] if isinstance(sites, str | Path | Network) else list(sites)
    paths = [Path(each) for each in given if not isinstance(each, Network)]
    by_name = len({path.name for path in paths}) == len(set(paths))

    def label(number: int, each: str | Path | Network) -> str:
        if isinstance(each, Network):
            return f"network-{number}"
        return Path(each).name if by_name else str(each)

    return {label(number, each): each for number, each in enumerate(given, start=1)}


def _labeled(methods: Any) -> dict[str, dict[str, Any]]:
    """Return each method's spec and replaced stages by its label, from any accepted form."""
    if not isinstance(methods, Mapping):
        specs = [methods] if isinstance(methods, str) else list(methods)
        named = [_label_and_spec(spec) for spec in specs]
        labels, methods = [label for label, _ in named], dict(named)
        if repeated := [label for label in labels if labels.count(label) > 1]:
            raise InputError(f"the method {repeated[0]!r} is given twice")
    return {
        label: {"method": DEFAULT_METHOD, **how} if isinstance(how, Mapping) else {"method": how}
        for label, how in methods.items()
    }


def _label_and_spec(text: object) -> tuple[str, object]:
    """Split `LABEL=SPEC`. In a spec alone, any `=` comes after a colon."""
    label, equals, spec = (part.strip() for part in str(text).partition("="))
    return (label, spec) if label and equals and ":" not in label else (str(text), text)


def identity_of(run: Run) -> dict[str, Any]:
    """Return the columns that tell a run's row from the others."""
    swept = {_column(key): unstructure(value) for key, value in run.point.items()}
    return swept | {"network": run.network_name, "method": run.method_name, "seed": run.seed}


def _row(run: Run, result: Result) -> dict[str, Any]:
    figures = {column: result.run.get(column) for column in _COLUMNS}
    row = identity_of(run) | figures | {"plan": result.plan}
    return row | {key: value for key, value in equipment_of(run).items() if key not in row}


def _add_figures(
    rows: list[dict[str, Any]], results: Sequence[Result], measures: Sequence[Stage]
) -> dict[str, Any]:
    """Add the measures' figures to every row, and return their entries for the design record."""
    if not measures:
        return {}
    names: dict[str, None] = {}
    for row, result in zip(rows, results, strict=True):
        errors = []
        for measure, taken in zip(measures, result.measures, strict=False):
            try:
                figures = taken.get("figures", {})
                derived = (summary_columns(name) - {name} for name in (*MEASURES, *names, *figures))
                check_names(measure, figures, {*row, *RESERVED_NAMES}.union(*derived))
                own = {column for name in figures for column in summary_columns(name) - {name}}
                check_names(measure, dict.fromkeys(own), names)
            except StrategyError as error:
                taken = {"error": str(error)}
            errors.append(taken.get("error"))
            row["notices"] = f"{row['notices']} {taken.get('notices', '')}".strip()
            row |= taken.get("figures", {})
            names |= dict.fromkeys(taken.get("figures", ()))
        row["measure_error"] = "; ".join(filter(None, errors)) or None
    for row in rows:
        row |= {name: row.pop(name, None) for name in (*names, "measure_error")}
    return {"measures": unstructure([each.record for each in measures]), "figures": list(names)}


def _column(setting: str) -> str:
    """Return a setting's column. Settings that share a name with a result are renamed."""
    return {"channels": "band", "max_hops": "hop_limit"}.get(setting, setting)


def _record(design: Design, runs: Sequence[Run]) -> dict[str, Any]:
    """Describe the experiment for `Comparison.design`, in values that JSON can hold."""
    sweep = {
        _column(key): list({repr(r.point[key]): r.point[key] for r in runs}.values())
        for key in design.sweep
    }
    first_runs: dict[str, Run] = {}
    for run in runs:
        first_runs.setdefault(run.method_name, run)
    record: dict[str, Any] = unstructure(
        {
            "methods": {
                name: [stage.record for stage in run.recipe.stages]
                for name, run in first_runs.items()
            },
            "traits": traits(first_runs),
            "networks": {run.network_name: {"seed": run.seed} for run in runs},
            "settings": design.settings,
            "sweep": sweep,
            "time_limit_s": design.time_limit_s,
        }
    )
    return record
