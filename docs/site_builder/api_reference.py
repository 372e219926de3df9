"""Make a reference page from each section of `api.md`.

A section has an introduction and a table, whose first column has public names. The page documents
those names in that order. Autodoc imports them, so it sees the signatures that decorators give.
"""

import ast
import re
import textwrap
from collections.abc import Iterator

import attrs
from docutils import nodes
from numpy.typing import ArrayLike
from sphinx.application import Sphinx
from sphinx.ext.napoleon import GoogleDocstring
from sphinx.util.typing import stringify_annotation

from chanassign.toolkit import BoolArray, FloatArray, IntArray

from . import public_api

_LONGEST_DEFAULT = 40  # In characters.
_ARRAY_TYPES = {
    "~numpy.typing.ArrayLike": ArrayLike,
    "~chanassign.toolkit.FloatArray": FloatArray,
    "~chanassign.toolkit.IntArray": IntArray,
    "~chanassign.toolkit.BoolArray": BoolArray,
}
_SHORT_NAME_OF_TYPE = {
    stringify_annotation(annotation, mode): name
    for name, annotation in _ARRAY_TYPES.items()
    for mode in ("smart", "fully-qualified-except-typing")
}


def api_pages(overview: str) -> Iterator[tuple[str, str]]:
    """Yield the title and the Markdown of a page for each section of the overview."""
    for section in re.split(r"^## ", overview, flags=re.M)[1:]:
        title, _, body = section.partition("\n")
        entries = [
            _entry(name, description)
            for names, description in re.findall(r"^\| (`.*?) \| (.*) \|$", body, re.M)
            for name in re.findall(r"`(\w+)`", names)
        ]
        yield title, f"# {title}\n{body}\n" + "\n".join(map(as_markdown, entries))


def as_markdown(restructured_text: str) -> str:
    """Wrap reStructuredText so that it can stand in a Markdown page."""
    return f"````{{eval-rst}}\n{restructured_text}\n````\n"


def _entry(name: str, description: str) -> str:
    """Return the directives for one public name. A constant takes the table's description."""
    module = f".. currentmodule:: {public_api.MODULE_OF[name].__name__}\n\n"
    if name in public_api.FUNCTIONS:
        return f"{module}.. autofunction:: {name}"
    if name in public_api.CLASSES:
        return module + _class_entry(name)
    value = public_api.PUBLIC[name]
    shown_value = f"\n   :value: {value!r}" if isinstance(value, int | float | str | dict) else ""
    return f"{module}.. py:data:: {name}{shown_value}\n\n   {description}"


def _class_entry(name: str) -> str:
    cls = public_api.CLASSES[name]
    lines = [f".. {'autoexception' if issubclass(cls, Exception) else 'autoclass'}:: {name}()"]
    if methods := public_api.methods_of(cls):
        lines += [f"   :members: {', '.join(methods)}", "   :undoc-members:"]
    for member, definition in public_api.properties_of(cls).items():
        docstring = _as_restructured_text(ast.get_docstring(definition) or "")
        lines += [
            f"\n   .. py:property:: {member}",
            f"      :type: {ast.unparse(definition.returns)}\n",
            textwrap.indent(docstring, " " * 6),
        ]
    return "\n".join(lines)


def _with_short_types(text: str) -> str:
    """Write `FloatArray` and the like, in place of the long types that they stand for."""
    for expansion, name in _SHORT_NAME_OF_TYPE.items():
        text = text.replace(expansion, name)
    return text


def _shorten_signature(
    app: Sphinx, what: str, name: str, value: object, options: object, *parts: str | None
) -> tuple[str | None, ...]:
    """Shorten the types in the two parts of a signature: its arguments and its result."""
    return tuple(part and _with_short_types(part) for part in parts)


def _convert_docstring(
    app: Sphinx, what: str, name: str, value: object, options: object, lines: list[str]
) -> None:
    text = _as_restructured_text("\n".join(lines))
    if attrs.has(value) and what == "class":
        for field in attrs.fields(value):
            directive = f".. attribute:: {field.name}\n"
            text = text.replace(directive, directive + _type_and_default(field))
    lines[:] = text.splitlines()


def _type_and_default(field: attrs.Attribute) -> str:
    """Return the options of a field's directive. Only a short, literal default is shown."""
    options = f"   :type: {_with_short_types(stringify_annotation(field.type, 'smart'))}\n"
    is_literal = isinstance(field.default, int | float | str | tuple | None)
    if is_literal and len(repr(field.default)) <= _LONGEST_DEFAULT:
        options += f"   :value: {field.default!r}\n"
    return options


def _as_restructured_text(docstring: str) -> str:
    """Convert a Google-style docstring.

    Napoleon takes any words before a colon for a type, in a property's first line and under
    `Returns:`. Our types are in the annotations, so it is told of neither.
    """
    for heading, field in ("Returns:", ":returns:"), ("Yields:", ":Yields:"):
        docstring = re.sub(f"^{heading}$", field, docstring, flags=re.M)
    return f"{GoogleDocstring(docstring, what='function')}\n"


def _punctuate_arguments(app: Sphinx, doctree: nodes.document) -> None:
    """Put a colon after an argument's name, in place of two hyphens that look like a flag."""
    for text in list(doctree.findall(nodes.Text)):
        if text == " -- ":
            text.parent.replace(text, nodes.Text(": "))


def setup(app: Sphinx) -> None:
    """Connect to autodoc."""
    app.connect("autodoc-process-signature", _shorten_signature)
    app.connect("autodoc-process-docstring", _convert_docstring)
    app.connect("doctree-read", _punctuate_arguments)
