"""The options that a user can set, in groups that the entry points combine.

Each option is declared here once. Its Python keyword, its flag, its key in a config file and its
help all come from that declaration.
"""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import wraps
from pathlib import Path
from typing import Any, NamedTuple, ParamSpec, TypeVar, cast

import attrs

from chanassign.model.network.sectors import Sector

P = ParamSpec("P")
Options = TypeVar("Options")
Result = TypeVar("Result")

# The parts of a Google-style docstring whose common indentation has been removed.
_ARGS_SECTION = re.compile(r"^Args:(?:\n+ +\S.*)*", re.MULTILINE)
_ARGS_ENTRY = re.compile(r"^ {4}(\w+):", re.MULTILINE)
_LATER_SECTION = re.compile(r"\n\n(?:Returns|Raises|Examples?):\n")


class Flag(NamedTuple):
    """The form that an option takes on the command line.

    Attributes:
        name: The flag itself, such as `--seed`.
        metavar: The placeholder for its value in the help, or `None` if it takes no value.
        kind: The type of its value on the command line.
        heading: The section of the help in which it is listed.
    """

    name: str
    metavar: str | None
    kind: Any
    heading: str


def option(
    default: Any, usage: str, kind: Any, heading: str, help: str, *, in_python: str = ""
) -> Any:
    """Declare an option, as a keyword-only field of a group of options.

    Args:
        default: The value of the option when it is not set.
        usage: The flag and the placeholder for its value, as in `--seed N`.
        kind: The type of the value on the command line.
        heading: The section of the command's help in which the flag is listed.
        help: What the option does. It is shown both for the flag and for the keyword.
        in_python: Further sentences that apply only to the keyword.
    """
    name, _, metavar = usage.partition(" ")
    flag = Flag(name, metavar or None, kind, heading)
    metadata = {"flag": flag, "help": help, "in_python": in_python}
    return attrs.field(default=default, kw_only=True, metadata=metadata)


def takes(
    options: Callable[P, Options],
) -> Callable[[Callable[[Options], Result]], Callable[P, Result]]:
    """Let a function of one group of options be called with that group's fields as arguments.

    The decorated function gets the group's signature, and the `Args:` section of its docstring
    gets an entry for each option. Write entries by hand only for fields that are not declared
    with `option`, or to replace an option's own description.
    """

    def decorate(function: Callable[[Options], Result]) -> Callable[P, Result]:
        @wraps(function)
        def call(*arguments: P.args, **keywords: P.kwargs) -> Result:
            return function(options(*arguments, **keywords))

        returns = inspect.signature(function).return_annotation
        call.__signature__ = inspect.signature(options).replace(return_annotation=returns)  # type: ignore[attr-defined]
        call.__doc__ = _with_arguments(inspect.getdoc(function) or "", cast(type, options))
        return call

    return decorate


def _with_arguments(docstring: str, group: type) -> str:
    """Add an entry to a docstring's `Args:` section for each option that it does not describe."""
    if section := _ARGS_SECTION.search(docstring):
        before, after = docstring[: section.end()], docstring[section.end() :]
        described = _ARGS_ENTRY.findall(section.group())
    else:
        later_section = _LATER_SECTION.search(docstring)
        end = later_section.start() if later_section else len(docstring)
        before, after = f"{docstring[:end]}\n\nArgs:", docstring[end:]
        described = []
    entries = [
        textwrap.fill(
            f"{field.name}: {field.metadata['help']} {field.metadata['in_python']}",
            width=96,
            initial_indent=" " * 4,
            subsequent_indent=" " * 8,
            break_on_hyphens=False,
        )
        for field in attrs.fields(group)
        if "help" in field.metadata and field.name not in described
    ]
    return "\n".join([before, *entries]) + after


def values_of(group: type, options: object) -> dict[str, Any]:
    """Return the options of one group that differ from their defaults, by name."""
    values = ((each, getattr(options, each.name, each.default)) for each in attrs.fields(group))
    return {
        field.name: value
        for field, value in values
        if value is not field.default and not (isinstance(value, int) and value == field.default)
    }


@attrs.frozen(kw_only=True, slots=False)
class InputOptions:
    """Options that say how to read a file of sites."""

    format: object = option(
        None, "--format NAME", str, "Input", "See `chanassign list reader`. Default: by content."
    )
    links: str | Path | None = option(
        None,
        "--links FILE",
        Path,
        "Input",
        "Existing links, in place of any among the sites. A channel pins one.",
    )
    sectors: str | Path | Iterable[Sector] = option(
        (), "--sectors FILE", Path, "Input", "Radios that serve many links each."
    )
    cables: bool = option(
        False, "--cables", bool, "Input", "Built cables, and radios on other bands, carry traffic."
    )
    tunnels: bool = option(False, "--tunnels", bool, "Input", "So do those and tunnels.")
    scans: str | Path | None = option(
        None,
        "--scans PATH",
        Path,
        "Input",
        "Other people's networks: a folder of scans named after their sites, or a table.",
    )
    columns: Mapping[str, str] | None = option(
        None, "--column FIELD=HEADER", dict, "Input", "Name an unusual header, as in lat=Breite."
    )
    keep_columns: Iterable[str] = option(
        (),
        "--keep-column HEADER",
        list[str],
        "Input",
        "Keep a column for plugins. Plans will hold it.",
    )
    encoding: str | None = option(
        None, "--encoding NAME", str, "Input", "The code page, as in cp1250. Default: a guess."
    )
    crs: str | None = option(
        None, "--crs NAME", str, "Input", "The positions' system, such as EPSG:25831, or meters."
    )


@attrs.frozen(kw_only=True, slots=False)
class SiteOptions:
    """Options that override the hardware in a file of sites. See `Network.equipped`."""

    radios: int | None = option(None, "--radios N", int, "Hardware", "Radios at every site.")
    elements: int | None = option(
        None, "--elements N", int, "Hardware", "Array elements at every site."
    )
    extra_elements: int = option(
        0, "--extra-elements K", int, "Hardware", "Elements beyond each site's radios."
    )
    gateways: Iterable[str] = option(
        (), "--gateway ID", list[str], "Hardware", "A gateway, in place of those marked."
    )
    cell_airtime: float | None = option(
        None,
        "--cell-airtime SHARE",
        float,
        "Hardware",
        "Of the time that a sector's links can use. Default: 1.",
    )


@attrs.frozen(kw_only=True, slots=False)
class RadioOptions:
    """Options for any type of radio and its band. `None` keeps the radio's own value."""

    rate_mbps: float | None = option(
        None,
        "--rate MBPS",
        float,
        "Hardware",
        "The rate of the links. Default: the radio's fastest.",
    )
    max_power_dbm: float | None = option(
        None, "--max-power-dbm DBM", float, "Hardware", "The most that a radio can transmit."
    )
    fade_margin_db: float | None = option(
        None,
        "--fade-margin-db DB",
        float,
        "Hardware",
        "Keep every signal this far above its rate's threshold.",
    )
    channels: str | Iterable[int] | None = option(
        None,
        "--channels LIST_OR_NAME",
        str,
        "Band",
        "Real channels: numbers such as 36,40,149-165, or a band. See `chanassign list band`, "
        "and check your own rules.",
    )
    max_channels: int | None = option(
        None,
        "--max-channels K",
        int,
        "Band",
        "Use at most this many. With a band, they are among its own.",
    )
    airtime: float | None = option(
        None,
        "--airtime SHARE",
        float,
        "Band",
        "Of the time that a link and its rivals can use. Default: 1.",
    )
    control_channel: int | None = option(
        None,
        "--control-channel N",
        int,
        "Band",
        "One of the channels, kept for the control radios.",
    )
    regdb: str | Path | None = option(
        None,
        "--regdb FILE",
        Path,
        "Band",
        "Newer rules for the band than those that it comes with.",
    )


def _stage(name: str) -> Any:
    return option(None, f"--{name} SPEC", str, "Method", f"In place of the method's {name}.")


@attrs.frozen(kw_only=True, slots=False)
class StageOptions:
    """Options that replace the strategies of a method."""

    antenna: object = _stage("antenna")
    propagation: object = _stage("propagation")
    interference: object = _stage("interference")
    topology: object = _stage("topology")
    routing: object = _stage("routing")
    coloring: object = _stage("coloring")
    refine: Sequence[object] | object = option(
        None,
        "--refine SPEC",
        list[str],
        "Method",
        "In place of its refiners. They run in order.",
    )
    scheduling: object = option(
        None,
        "--scheduling SPEC",
        str,
        "Method",
        "Give the links time slots, for TDMA radios. See `chanassign list scheduling`.",
    )
    radio: object = option(
        None,
        "--radio-type SPEC",
        str,
        "Hardware",
        "See `chanassign list radio`. Default: the paper's.",
    )


@attrs.frozen(kw_only=True, slots=False)
class RunOptions:
    """Options that apply to any run: its seed, time limit, plugins and measures."""

    seed: int = option(
        0, "--seed N", int, "Method", "The same input and seed give the same result."
    )
    time_limit_s: float | None = option(
        None,
        "--time-limit SECONDS",
        float,
        "Method",
        "Stop searching then, and keep the best so far.",
    )
    plugins: Iterable[str | Path] = option(
        (), "--plugin FILE.py", list[Path], "Method", "Single-file plugins to load."
    )
    measures: Iterable[object] = option(
        (), "--measure SPEC", list[str], "Output", "Figures to add. See `chanassign list measure`."
    )


@attrs.frozen(kw_only=True, slots=False)
class RouteOptions:
    """Constraints on the routes."""

    max_hops: int | None = option(
        None, "--max-hops N", int, "Method", "No traffic crosses more links than this."
    )


@attrs.frozen(kw_only=True, slots=False)
class Requirements(RouteOptions):
    """Constraints that a plan must meet besides freedom from interference."""

    require_all: bool = option(
        False, "--require-all", bool, "Method", "Refuse to leave out a site that no link can reach."
    )


GROUPS = (InputOptions, SiteOptions, RadioOptions, StageOptions, RunOptions, Requirements)
