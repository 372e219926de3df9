"""Read a command's flags from a TOML file, whose keys are the flags' long or Python names."""

import inspect
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

import typer

from chanassign.base.context import NOTICES
from chanassign.base.errors import InputError, blaming, unknown
from chanassign.formats.text import read_text
from chanassign.hooks.spec_syntax import with_files_located

FORMAT_VERSION = 1

_TABLES = ("column", "set", "sweep")
_SYNONYMS = {"methods": "method"}


def load_config(context: typer.Context, path: Path | None) -> Path | None:
    """Make the file's values the command's defaults, so that flags override them."""
    if path is not None:
        text = read_text(path)
        with blaming(path):
            try:
                document = tomllib.loads(text)
            except (ValueError, RecursionError) as error:
                raise InputError(f"not valid TOML: {error}") from None
            context.default_map = dict(_defaults(context, document, path.parent))
    return path


def assignments(context: typer.Context, name: str, flags: list[str] | None) -> dict[str, Any]:
    """Return one of the file's tables, overridden by the `KEY=VALUE` flags of the same name."""
    table = dict(context.meta.get(f"chanassign.{name}", {}))
    earlier: dict[str, str] = {}
    for flag in flags or ():
        key, equals, value = flag.partition("=")
        if not equals:
            raise InputError(f"--{name} takes KEY=VALUE, not {flag!r}")
        key = key.strip()
        if earlier.get(key, flag) != flag:
            NOTICES.warning(f"--{name} {earlier[key]} is ignored, because {flag} replaces it.")
        earlier[key] = flag
        table[key] = [*map(_number, value.split(","))] if name == "sweep" else value
    return table


def _defaults(
    context: typer.Context, document: dict[str, Any], folder: Path
) -> Iterator[tuple[str, Any]]:
    """Check each key of the file, and yield the name and the default of the flag that it sets."""
    if (version := document.pop("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise InputError(f"its format version is {version!r}; this release reads {FORMAT_VERSION}")
    flags: dict[str, Any] = {
        max(each.opts, key=len).lstrip("-").lower(): each for each in context.command.params
    }
    synonyms = _SYNONYMS | {str(each.name).replace("_", "-"): key for key, each in flags.items()}
    # A signature is found through any wrappers. From Python 3.14, `__annotations__` is not.
    parameters = inspect.signature(context.command.callback).parameters  # type: ignore[arg-type]
    written_as: dict[str, str] = {}
    for written, value in document.items():
        key = written.replace("_", "-")
        key = key if key in flags else synonyms.get(key, key)
        if key in ("plugin", "plugins"):
            raise InputError("a config file never runs code. Load the plugin with --plugin instead")
        if key not in flags or key == "config":
            raise unknown("key", written, flags.keys() - {"config", "plugin"})
        if written_as.setdefault(key, written) != written:
            NOTICES.warning(f"The key {written_as[key]} is ignored, because {written} replaces it.")
        if key in _TABLES and isinstance(value, dict):
            context.meta[f"chanassign.{key}"] = dict(_flattened(value, folder))
            continue
        flag, values = flags[key], value if isinstance(value, list) else [value]
        if any(isinstance(each, dict | list) for each in values):
            raise InputError(f'{written} takes a plain value, such as "name:key=value"')
        is_a_path = _has_paths(parameters[str(flag.name)].annotation)
        texts = [str(folder / str(v)) if is_a_path else str(_located(v, folder)) for v in values]
        several = flag.multiple or flag.nargs == -1
        if not several and len(texts) != 1 and key != "channels":
            raise InputError(f"{written} takes one value")
        default = texts if several else ",".join(texts)
        try:
            flag.process_value(context, default)
        except typer.BadParameter as error:
            raise InputError(f"{written}: {error.message}") from None
        yield str(flag.name), default


def _has_paths(annotation: object) -> bool:
    return annotation is Path or any(map(_has_paths, get_args(annotation)))


def _flattened(table: Mapping[str, Any], folder: Path) -> Iterator[tuple[str, Any]]:
    """Yield a table's values under dotted keys, since TOML nests `propagation.sigma_db = 3`."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from ((f"{key}.{inner}", each) for inner, each in _flattened(value, folder))
        else:
            yield key, _located(value, folder)


def _located(value: Any, folder: Path) -> Any:
    """Resolve the parameter `file` in a spec against the config file's folder."""
    if isinstance(value, list):
        return [_located(each, folder) for each in value]
    if isinstance(value, str):
        return with_files_located(value, folder.joinpath)
    return value


def _number(text: str) -> object:
    if re.fullmatch(r"-?\d+(\.\d+)?", text := text.strip()):
        return float(text) if "." in text else int(text)
    return text
