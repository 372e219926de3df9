"""The public API is explained in full, and the examples in docstrings run."""

import ast
import doctest
import importlib
import inspect
import re

import pytest

from docs.site_builder import public_api
from docs.site_builder.public_api import CLASSES, FUNCTIONS
from tests.support import ROOT


def modules_with_examples():
    for root, pattern in (ROOT, "chanassign/**/*.py"), (ROOT / "plugins", "chanassign_*/**/*.py"):
        for path in sorted(root.glob(pattern)):
            if ">>> " in path.read_text(encoding="utf-8"):
                parts = path.relative_to(root).with_suffix("").parts
                yield ".".join(parts).removesuffix(".__init__")


def explained(docstring, heading):
    """Return the names that have an entry with some text, in one section of a docstring."""
    section = re.search(rf"^{heading}:\n((?: .*\n|\n)*)", f"{docstring}\n", re.M)
    return set(re.findall(r"^    \*{0,2}(\w+):(?: |\n {8})\S", section[1] if section else "", re.M))


def unexplained_arguments(function):
    arguments = set(inspect.signature(function).parameters) - {"self", "cls"}
    return arguments - explained(inspect.getdoc(function), "Args")


def test_an_argument_needs_an_entry_with_text_under_args():
    def function(described, on_the_next_line, empty, elsewhere, missing, *more):
        """Do nothing.

        Args:
            described: It has text, in which
                missing: is not an entry.
            on_the_next_line:
                It has text.
            empty:
            *more: They have text.

        Raises:
            elsewhere: This is another section.
        """

    assert unexplained_arguments(function) == {"empty", "elsewhere", "missing"}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_and_its_arguments_are_explained(name):
    assert inspect.getdoc(FUNCTIONS[name])
    assert not unexplained_arguments(FUNCTIONS[name])


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_and_its_members_are_explained(name):
    cls = CLASSES[name]
    assert cls.__doc__
    gaps = sorted(set(public_api.fields_of(cls)) - explained(inspect.getdoc(cls), "Attributes"))
    for member, definition in public_api.properties_of(cls).items():
        if not ast.get_docstring(definition):
            gaps.append(member)
    for member, function in public_api.methods_of(cls).items():
        if not inspect.getdoc(function):
            gaps.append(member)
        gaps += [f"{member}({argument})" for argument in unexplained_arguments(function)]
    assert not gaps


def test_at_least_twelve_entry_points_have_examples():
    with_examples = [name for name, each in FUNCTIONS.items() if ">>> " in (each.__doc__ or "")]
    assert len(with_examples) >= 12
    assert {FUNCTIONS[name].__module__ for name in with_examples} <= set(modules_with_examples())


@pytest.mark.parametrize("name", list(modules_with_examples()))
def test_the_examples_run(name):
    results = doctest.testmod(importlib.import_module(name), optionflags=doctest.ELLIPSIS)
    assert results.attempted
    assert not results.failed
