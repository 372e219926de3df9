"""Make the pages of strategies from the registry, and those of commands from the command line."""

import inspect
import re
from collections import defaultdict
from collections.abc import Iterator

import typer

from chanassign import Method
from chanassign.cli import app
from chanassign.hooks.entry import Entry, Parameter
from chanassign.hooks.hookspecs import KINDS
from chanassign.hooks.registry import load_registry

from .api_reference import as_markdown

_FIRST_DOCSTRING_SECTION = re.compile(r"^(Args|Attributes|Examples?|Raises):$", re.M)


def strategy_pages() -> Iterator[tuple[str, str]]:
    """Yield the name and the Markdown of a page for each kind of strategy."""
    registry = load_registry(())
    for kind in KINDS:
        title = "Methods" if kind == "method" else f"{kind.capitalize()} strategies"
        introduction = (
            f"# {title}\n\nThese are the built-in strategies that `chanassign list {kind}` "
            "shows. To set a parameter, write a [spec](commands.md#specs) such as "
            "`name:parameter=value`. The [overview](strategies.md) compares the strategies.\n"
        )
        yield kind, "\n".join([introduction, *map(_strategy, registry.entries(kind))])


def _strategy(entry: Entry) -> str:
    parts = [f"## `{entry.name}`"]
    if isinstance(entry.target, Method):
        rows = [f"| {each.name} | `{_as_spec(each.default)}` |" for each in entry.parameters]
        parts += [entry.description, "\n".join(["| Stage | Spec |", "|---|---|", *rows])]
    else:
        docstring = inspect.getdoc(entry.target) or ""
        parts += [as_markdown(_FIRST_DOCSTRING_SECTION.split(docstring)[0])]
        parts += map(_parameter, entry.parameters)
    if entry.endings:
        parts.append("File endings: " + ", ".join(f"`{ending}`" for ending in entry.endings))
    if entry.citation:
        parts.append(f"Source: {entry.citation}")
    return "\n\n".join(parts) + "\n"


def _parameter(parameter: Parameter) -> str:
    default = "required" if parameter.required else f"default: `{_as_spec(parameter.default)}`"
    return f"`{parameter.name}` ({default})\n: {parameter.help}"


def _as_spec(value: object) -> str:
    """Return a value as a user would write it in a spec."""
    if isinstance(value, list | tuple):
        return "+".join(map(_as_spec, value)) or "none"
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return str(value) or '""'


def command_pages() -> Iterator[tuple[str, str]]:
    """Yield the name and the Markdown of a page for each command."""
    for name, command in typer.main.get_command(app).commands.items():
        context = command.context_class(command, info_name=f"chanassign {name}")
        flags_by_heading = defaultdict(list)
        for parameter in command.params:
            if record := parameter.get_help_record(context):
                heading = parameter.rich_help_panel or f"{parameter.param_type_name.title()}s"
                flags_by_heading[heading].append("`{}`\n: {}".format(*record))
        parts = [
            f"# chanassign {name}",
            inspect.cleandoc(command.help),
            f"```text\n{command.get_usage(context)}\n```",
            "[Commands](commands.md) explains specs, seeds, config files and exit statuses.",
        ]
        for heading, flags in flags_by_heading.items():
            parts += [f"## {heading}", *flags]
        yield name, "\n\n".join(parts) + "\n"
