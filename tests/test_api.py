"""What a release has promised stays. Run this module to add today's API to the promise."""

import inspect

import attrs
import typer

import chanassign
import chanassign.testing
import chanassign.toolkit
from chanassign.cli import app
from chanassign.hooks.hookspecs import KINDS
from tests.support import DATA

RELEASED = DATA / "released-api.txt"


def members(cls):
    fields = attrs.fields_dict(cls) if attrs.has(cls) else {}
    return sorted(name for name in {*vars(cls), *fields} if not name.startswith("_"))


def described(name, value):
    yield name
    if inspect.isfunction(value):
        for place, each in enumerate(inspect.signature(value).parameters.values()):
            position = "" if each.kind is each.KEYWORD_ONLY else f"{place}: "
            yield f"{name}({position}{each.name})"
    elif inspect.isclass(value):
        for member in members(value):
            yield from described(f"{name}.{member}", getattr(value, member, None))


def todays_api():
    for module in (chanassign, chanassign.toolkit, chanassign.testing):
        for name in module.__all__:
            yield from described(f"{module.__name__}.{name}", getattr(module, name))
    yield from (f"hook {kind.hook}" for kind in KINDS.values())
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"command {name} {flag}" for each in command.params for flag in each.opts)
    for each in chanassign.strategies():
        if each["package"] == "chanassign":
            name = f"{each['kind']} {each['name']}"
            yield name
            yield from (
                f"{name}:{p['name']}" for p in each["parameters"] if each["kind"] != "method"
            )


def test_nothing_released_is_gone():
    released = set(RELEASED.read_text().splitlines())
    assert released
    assert released <= set(todays_api())


if __name__ == "__main__":
    lines = {*RELEASED.read_text().splitlines(), *todays_api()}
    RELEASED.write_text("".join(f"{line}\n" for line in sorted(lines)))
