"""Turn declared options into flags, and list them under headings."""

import copy
import inspect
import os
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import wraps
from pathlib import Path
from types import SimpleNamespace
from typing import Annotated, Any, TypeAlias, get_origin

import attrs
import typer
from typer.core import TyperCommand

from chanassign.base.context import NOTICES
from chanassign.base.errors import InputError, listed
from chanassign.cli.config import assignments, load_config
from chanassign.formats.cleanup.column_choices import with_columns_in_specs
from chanassign.options import GROUPS

# The options by their Python names. `typed` maps the name of each one that was given to its flag.
Chosen: TypeAlias = SimpleNamespace

_BY_NAME = {field.name: field for group in GROUPS for field in attrs.fields(group)}
_HEADINGS = ("Arguments", "Input", "Hardware", "Band", "Method", "Output", "Options")


def flag(
    *names: str, help: str, metavar: str | None = None, under: str | None = None, **more: Any
) -> Any:
    """Declare a flag that belongs to one command. `under` is its heading in the help."""
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel=under, **more)


def argument(metavar: str, help: str) -> Any:
    """Declare an argument."""
    return typer.Argument(metavar=metavar, help=help, show_default=False)


Config = Annotated[
    Path | None,
    flag(
        metavar="FILE",
        help="Read options from a TOML file. Flags on the command line override it.",
        under="Input",
        is_eager=True,
        callback=load_config,
    ),
]


def with_flags(*wanted: type | str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Return a decorator that adds the flags of option groups and named options to a command.

    The command's first parameter receives their values as a `Chosen`. If two options have the same
    name, the later one is used.
    """
    fields = {
        field.name: field
        for each in wanted
        for field in ([_BY_NAME[each]] if isinstance(each, str) else attrs.fields(each))
        if "flag" in field.metadata
    }

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def call(context: typer.Context, **values: Any) -> None:
            given = {
                name: _value(context, field, values.pop(name)) for name, field in fields.items()
            }
            typed = {
                each.name: _long_name(each)
                for each in context.command.params
                if getattr(context.get_parameter_source(str(each.name)), "name", "") != "DEFAULT"
            }
            command(Chosen(**with_columns_in_specs(given), typed=typed), **values)

        _, *own = inspect.signature(command).parameters.values()
        first = inspect.Parameter("context", own[0].kind, annotation=typer.Context)
        parameters = [first, *own, *map(_parameter, fields.values())]
        call.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        call.__annotations__ = {each.name: each.annotation for each in parameters}
        return call

    return decorate


class Command(TyperCommand):
    """A command whose help has its flags under headings, and that reports a repeated flag."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        arguments = list(args)  # Parsing consumes them.
        rest: list[str] = super().parse_args(ctx, args)
        for name, values in self._single_valued(ctx, arguments).items():
            if dropped := [value for value in values if value != values[-1]]:
                NOTICES.warning(
                    f"{name} takes one value, so only the last is used: {values[-1]}. "
                    f"Ignored: {listed(dropped)}."
                )
        return rest

    def _single_valued(self, context: Any, arguments: list[str]) -> dict[str, list[str]]:
        """Return all the values of each flag that takes one, by parsing as if it could repeat."""
        lenient, single = copy.copy(self), list[Any]()
        lenient.params = [copy.copy(each) for each in self.params]
        for each in lenient.params:
            if each.param_type_name == "option" and not (each.multiple or each.is_flag):  # type: ignore[attr-defined]
                each.multiple = True
                single.append(each)
        parsed = lenient.make_parser(context).parse_args(arguments)[0]
        return {
            _long_name(each): [" ".join(v) if each.nargs > 1 else v for v in parsed[each.name]]
            for each in single
            if each.name in parsed
        }

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[Any]] = defaultdict(list)
        for each in self.get_params(ctx):
            heading = getattr(each, "rich_help_panel", None) or f"{each.param_type_name.title()}s"
            sections[heading] += filter(None, [each.get_help_record(ctx)])
        for heading in sorted(sections, key=_HEADINGS.index):
            with formatter.section(heading):
                formatter.write_dl(sections[heading])


def report_ignored(chosen: Chosen, *names: str, because: str) -> None:
    """Give a notice for each of these options that the user gave, although it has no effect."""
    for name in names:
        if name in chosen.typed:
            NOTICES.warning(f"{chosen.typed[name]} is ignored, because {because}.")


def refuse_overwriting(outputs: Iterable[Path | None], inputs: Iterable[object]) -> None:
    """Refuse an output that is one of the command's inputs."""
    read = {os.path.realpath(path) for path in inputs if isinstance(path, Path)}
    for path in outputs:
        if path and os.path.realpath(path) in read:
            raise InputError(f"cannot write {path}: it is also an input. Choose another name")


def _long_name(parameter: Any) -> str:
    return str(max(parameter.opts, key=len))


def _parameter(field: "attrs.Attribute[Any]") -> inspect.Parameter:
    """Return the function parameter from which Typer builds an option's flag."""
    name, metavar, kind, heading = field.metadata["flag"]
    if kind is dict:  # A mapping is typed as repeated KEY=VALUE flags.
        kind = list[str]
    default = None if field.default == () else field.default
    words = field.metadata["help"]
    if get_origin(kind) is list:
        words += " Repeat for more."
    annotation = Annotated[kind, flag(name, help=words, metavar=metavar, under=heading)]  # type: ignore[valid-type]
    return inspect.Parameter(
        field.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


def _value(context: typer.Context, field: "attrs.Attribute[Any]", value: Any) -> Any:
    """Convert a flag's parsed value to the value of its option."""
    if (declared := field.metadata["flag"]).kind is dict:
        value = assignments(context, declared.name.lstrip("-"), value) or None
    if field.name == "refine" and value and len(value) == 1:  # It may be `none`, or `a+b`.
        return value[0]
    return field.default if value is None or value == [] else value
