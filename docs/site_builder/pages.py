"""Write the generated pages into `docs/reference/`, and add the navigation to the others.

`index.md` decides the sidebar: each of its sections is a group, with the pages that begin the items
of its list. In another page, the comment `<!-- generated pages: NAME -->` becomes the list of the
pages in `docs/reference/NAME/`.
"""

import re
import shutil
from collections.abc import Iterable
from pathlib import Path

from sphinx.application import Sphinx

from .api_reference import api_pages
from .catalog import command_pages, strategy_pages
from .links import DOCS, GENERATED, ROOT, file_page, linked_paths, page_for, relinked

_MARKER = re.compile(r"<!-- generated pages: (\w+) -->")
_pages_of: dict[str, list[Path]] = {}  # Each group's generated pages, in their order.


def _generate(app: Sphinx) -> None:
    shutil.rmtree(GENERATED, ignore_errors=True)
    groups = {
        "api": api_pages((DOCS / "api.md").read_text(encoding="utf-8")),
        "strategies": strategy_pages(),
        "commands": command_pages(),
    }
    for group, pages in groups.items():
        for title, markdown in pages:
            path = GENERATED / group / f"{re.sub(r'[^a-z0-9]+', '-', title.lower())}.md"
            _write(path, relinked(markdown, DOCS, path.parent))
            _pages_of.setdefault(group, []).append(path)
    for page in [*ROOT.glob("*.md"), *DOCS.glob("*.md")]:
        for path in linked_paths(page.read_text(encoding="utf-8"), page.parent):
            if page_for(path) != path:
                _write(page_for(path), file_page(path))


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def _adapt(app: Sphinx, name: str, source: list[str]) -> None:
    """Add to a handwritten page what only Sphinx understands."""
    if (DOCS / name).is_relative_to(GENERATED):
        return
    markdown = _MARKER.sub(_generated_list, relinked(source[0], DOCS, DOCS))
    source[0] = markdown + _sidebar(markdown) if name == "index" else markdown


def _generated_list(marker: re.Match[str]) -> str:
    pages = [path.relative_to(DOCS).as_posix() for path in _pages_of[marker.group(1)]]
    return _toctree(pages, ":titlesonly:")


def _sidebar(index: str) -> str:
    toctrees = []
    for section in re.split(r"^## ", index, flags=re.M)[1:]:
        caption = section.partition("\n")[0]
        items = re.findall(r"^- \[(.+?)\]\(([^)#]+\.md)\)", section, re.M)
        pages = [f"{title} <{target}>" for title, target in items]
        toctrees.append(_toctree(pages, ":hidden:", f":caption: {caption}"))
    return "".join(toctrees)


def _toctree(pages: Iterable[str], *options: str) -> str:
    return "\n".join(["\n```{toctree}", *options, "", *pages, "```\n"])


def setup(app: Sphinx) -> None:
    """Generate the pages before Sphinx looks for its sources."""
    app.connect("builder-inited", _generate)
    app.connect("source-read", _adapt)
