"""Compare two descriptions of the API, and say what would break a program or a plugin."""

import griffe

from tests.released.surface import ASKS

Kind = griffe.ParameterKind


def breaks(old, new):
    found = []
    for path, parameters in old.items():
        if path not in new:
            if ASKS not in path:
                found.append(f"{path}: no longer so, or removed")
        elif parameters is not None:
            found += _signature_breaks(path, parameters, new[path])
    for path in sorted(new.keys() - old.keys()):
        protocol, asks, _ = path.partition(ASKS)
        if asks and protocol in old:
            found.append(f"{path}, which the release did not")
    return found


def _signature_breaks(path, old_words, new_words):
    if new_words is None:
        return [f"{path}: can no longer be called"]
    old, new = _module(old_words), _module(new_words)
    found = []
    for each in griffe.find_breaking_changes(old, new):
        was, now = each.old_value, each.new_value
        text = f"{path}({(was or now).name}): {each.kind.value}"
        if each.kind is not griffe.BreakageKind.PARAMETER_CHANGED_DEFAULT:
            found.append(text)
        elif "..." not in (was.default, now.default):  # The frozen programs check those.
            found.append(f"{text} from {was.default} to {now.default}")
    return found


def _module(words):
    """Return a griffe module that holds one function with these parameters."""
    parameters = []
    kind = Kind.positional_only if "/" in words else Kind.positional_or_keyword
    for word in words:
        name, _, default = word.partition("=")
        if word in ("/", "*"):
            kind = Kind.positional_or_keyword if word == "/" else Kind.keyword_only
        elif word.startswith("*"):
            variadic = Kind.var_keyword if word.startswith("**") else Kind.var_positional
            parameters.append(griffe.Parameter(name.lstrip("*"), kind=variadic, default="()"))
        else:
            parameters.append(griffe.Parameter(name, kind=kind, default=default or None))
    module = griffe.Module("api")
    module.set_member("call", griffe.Function("call", parameters=griffe.Parameters(*parameters)))
    return module
