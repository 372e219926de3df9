"""Describe the registered strategies."""

from typing import Any

import attrs

from chanassign.hooks.registry import PluginPaths, load_registry


def strategies(kind: str | None = None, *, plugins: PluginPaths = ()) -> list[dict[str, Any]]:
    """List the registered strategies, as `chanassign list` does.

    Args:
        kind: One kind of strategy, such as `"coloring"` or `"method"`. By default, all are listed.
        plugins: The paths of single-file plugins whose strategies to include.

    Returns:
        A dictionary for each strategy, sorted by kind and name. Its keys are `kind`, `name`,
        `package`, `version`, `description`, `citation` and `parameters`, and for a writer also
        `endings`. The citation says where the strategy was published, or is `None`. Each
        parameter is a dictionary with the keys `name`, `default`, `required` and `help`.

    Raises:
        InputError: The kind is unknown, or a plugin file cannot be read.

    Example:
        >>> import chanassign
        >>> methods = {each["name"]: each for each in chanassign.strategies("method")}
        >>> methods["lab-ca"]["package"]
        'chanassign'
    """
    registry = load_registry(plugins)
    return [
        {
            "kind": entry.kind,
            "name": registry.name_of(entry),
            "package": entry.package,
            "version": entry.version,
            "description": entry.description,
            "citation": entry.citation,
            "parameters": [attrs.asdict(parameter) for parameter in entry.parameters],
        }
        | ({"endings": list(entry.endings)} if entry.kind == "writer" else {})
        for entry in registry.entries(kind)
    ]
