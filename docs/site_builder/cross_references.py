"""Link a public name in backticks to its entry in the reference, in guides and docstrings alike.

A class always links, as does `Class.member`. Many functions are named by common words, such as
`plan`, or share a name with a field. Those link only when they are called, as in `plan()`, or
qualified, as in `chanassign.plan`, or when the page is about the API.
"""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from .public_api import CLASSES, PUBLIC, full_name, members_of

_NAME = re.compile(
    r"(?P<module>(?:chanassign\.|toolkit\.|testing\.)*)(?P<name>\w+)(?P<member>\.\w+)?(?P<call>\(.*\))?"
)
_MEMBERS = {member for cls in CLASSES.values() for member in members_of(cls)}


def _target(text: str, in_api_table: bool) -> str | None:
    """Return the full name of the public object that some inline code means, if that is clear."""
    match = _NAME.fullmatch(text)
    if not match or (name := match["name"]) not in PUBLIC:
        return None
    if member := match["member"]:
        is_known = name in CLASSES and member[1:] in members_of(CLASSES[name])
        return full_name(name) + member if is_known else None
    is_distinctive = name[0].isupper() or (("_" in name or match["call"]) and name not in _MEMBERS)
    return full_name(name) if is_distinctive or match["module"] or in_api_table else None


def _is_inside(node: nodes.Node, *kinds: type) -> bool:
    return node.parent is not None and (
        isinstance(node.parent, kinds) or _is_inside(node.parent, *kinds)
    )


def _link_names(app: Sphinx, doctree: nodes.document) -> None:
    page = app.env.docname
    is_api_page = page == "api" or page.startswith("reference/api/")
    for code in list(doctree.findall(nodes.literal)):
        if _is_inside(code, nodes.reference, addnodes.pending_xref, nodes.title):
            continue
        if target := _target(code.astext(), is_api_page and _is_inside(code, nodes.table)):
            link = addnodes.pending_xref(
                "", code.deepcopy(), refdomain="py", reftype="obj", reftarget=target, refwarn=True
            )
            link.source, link.line = code.source, code.line
            code.replace_self(link)


def setup(app: Sphinx) -> None:
    """Add the links after each page is parsed. One that finds no entry is a warning."""
    app.connect("doctree-read", _link_names)
