"""Repeat a published experiment: what a study is asked, and what becomes of its answer."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import attrs

from chanassign.base.errors import InputError
from chanassign.experiments.comparing import DEFAULT_NETWORKS, conduct
from chanassign.experiments.design import Design
from chanassign.formats.saving import save_all
from chanassign.formats.tables.delimited import csv_bytes
from chanassign.hooks.registry import PluginPaths, load_registry, plugin_files
from chanassign.hooks.stage import Stage, build_stage
from chanassign.hooks.writers import MAX_OUTPUT_BYTES

Rows: TypeAlias = list[dict[str, Any]]

DEFAULT_STUDY = "paper"

_OWN_FILES = ("report.md", "comparison.csv", "results.csv", "record.json", "runs.jsonl")
_PLAIN_NAME = re.compile(r"\w[\w .-]{0,99}")


@attrs.frozen(kw_only=True, repr=False)
class Reproduction:
    """What a study found.

    Attributes:
        rows: Each published value, with ours as `measured`. They are saved as `comparison.csv`.
        report: What is printed, and saved as `report.md`.
        files: Any others to save, such as figures: each one's content by its name.
    """

    rows: Rows
    report: str
    files: Mapping[str, bytes] = attrs.Factory(dict)

    def __repr__(self) -> str:
        return self.report


@attrs.frozen(kw_only=True, eq=False)
class StudyProblem:
    """What a study is asked.

    Attributes:
        networks: How many each case is run on.
        seed: That of the first network.
        tables: The numbers of the tables that the user wants. With none, the whole study.
    """

    networks: int
    seed: int
    tables: tuple[int, ...]
    _conduct: Callable[[Sequence[Design], Iterable[object]], Rows] = attrs.field(repr=False)

    def run_cases(
        self, cases: Iterable[Mapping[str, Any]], measures: Iterable[object] = ()
    ) -> Rows:
        """Run all the study's cases as one experiment, which resumes if it is cut short.

        A case has a `method`, perhaps a `label` for it, and settings such as `compare` can sweep:
        `{"method": "lab-ca", "scenario": "dense", "radios": 4}`. All have the same settings.

        Returns:
            A row for each case and network, as in `Comparison.rows`, with the case's settings.
        """
        designs = [self._design(**case) for case in cases]
        if len({frozenset(design.sweep) for design in designs}) != 1:
            raise InputError(
                "give at least one case, and the same settings in each. What only one method "
                "needs belongs in its spec"
            )
        return self._conduct(designs, measures)

    def _design(self, method: str, label: str = "", **settings: Any) -> Design:
        return Design(
            methods={label or method: {"method": method}},
            sweep={key: [value] for key, value in settings.items()},
            networks=self.networks,
            seed=self.seed,
        )


class Study(Protocol):
    """A published experiment."""

    def run(self, problem: StudyProblem, /) -> Reproduction:
        """Call `problem.run_cases` once, and set its results beside the published ones."""


def reproduce(
    tables: Iterable[int] = (),
    *,
    study: object = DEFAULT_STUDY,
    networks: int = DEFAULT_NETWORKS,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    output: str | Path | None = None,
    plugins: PluginPaths = (),
) -> Reproduction:
    """Run a study, by default the paper's: all of it, or only some of its tables.

    `study` is a spec, an object or a function. The other arguments are those of `compare`.
    """
    if isinstance(tables, str):
        raise InputError(f"tables are numbers. To name a study, give study={tables!r}")
    files, folder = plugin_files(plugins), None if output is None else Path(output)

    def run(designs: Sequence[Design], measures: Iterable[object]) -> Rows:
        return conduct(designs, files, jobs, scheduler, folder, measures).rows

    chosen = build_stage("study", study, load_registry(files))
    asked = tuple(sorted(set(tables)))
    problem = StudyProblem(networks=networks, seed=seed, tables=asked, conduct=run)
    result, saved = checked_reproduction(chosen, problem)
    if folder is not None:
        save_all({folder / name: data for name, data in saved.items()})
    return result


def checked_reproduction(
    study: Stage, problem: StudyProblem
) -> tuple[Reproduction, dict[str, bytes]]:
    """Run a study. Return what it found, and all the files that hold that."""
    if not isinstance(result := study(problem), Reproduction):
        raise study.fault(f"returned {result!r:.60}, not a chanassign.Reproduction")
    with study.blamed():
        files = {"report.md": result.report.encode(), **result.files}
        files |= {"comparison.csv": csv_bytes(result.rows)} if result.rows else {}
    for name, data in result.files.items():
        if not _PLAIN_NAME.fullmatch(str(name)) or name.lower() in _OWN_FILES:
            raise study.fault(f"named a file {name!r:.60}: use a plain name that is not taken")
        if not isinstance(data, bytes) or len(data) > MAX_OUTPUT_BYTES:
            raise study.fault(f"gave {name} other than bytes, up to {MAX_OUTPUT_BYTES // 10**6} MB")
    return result, files
