"""Point the links of a Markdown page, which are written for the repository, at pages of the site.

Sphinx reads only `docs/`. So the README and CONTRIBUTING.md are copied into it, and each source
file or folder that a page links to gets a page that shows it.
"""

import os
import re
from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent
ROOT = DOCS.parent
GENERATED = DOCS / "reference"

# The target of a Markdown link or of an HTML image, without any anchor. URLs do not match.
_LOCAL_TARGET = re.compile(r'(?:(?<=\]\()|(?<=<img src="))[^\s():#"]+(?=[)#"])')
_CODE_BLOCK = re.compile(r"(^```.*?^```+$)", re.M | re.S)
_LANGUAGE_OF = {".py": "python", ".toml": "toml"}


def linked_paths(markdown: str, folder: Path) -> set[Path]:
    """Return the files and folders that a page in `folder` links to."""
    prose = "".join(_CODE_BLOCK.split(markdown)[::2])
    return {(folder / target).resolve() for target in _LOCAL_TARGET.findall(prose)}


def page_for(path: Path) -> Path:
    """Return the generated page that stands for a path, or the path if Sphinx can use it."""
    is_outside_page = path.suffix == ".md" and not path.is_relative_to(DOCS)
    if path.exists() and (is_outside_page or path.is_dir() or path.suffix in _LANGUAGE_OF):
        name = "-".join(path.relative_to(ROOT).parts).removesuffix(".md")
        return GENERATED / "files" / f"{name}.md"
    return path


def relinked(markdown: str, written_in: Path, shown_in: Path) -> str:
    """Rewrite the links of text that was written for one folder, for a page in another."""

    def new_target(link: re.Match[str]) -> str:
        return _relative(page_for((written_in / link.group()).resolve()), shown_in)

    parts = _CODE_BLOCK.split(markdown)
    parts[::2] = [_LOCAL_TARGET.sub(new_target, prose) for prose in parts[::2]]
    return "".join(parts)


def file_page(path: Path) -> str:
    """Return the Markdown of the page that stands for a file or a folder of the repository."""
    folder = page_for(path).parent
    parts = ["---\norphan: true\n---"]
    if path.suffix == ".md":
        return f"{parts[0]}\n{relinked(path.read_text(encoding='utf-8'), path.parent, folder)}"
    parts.append(f"# {path.relative_to(ROOT).as_posix()}")
    for file in _files_in(path) if path.is_dir() else [path]:
        name, target = file.relative_to(path.parent).as_posix(), _relative(file, folder)
        parts.append(f"{{download}}`{name} <{target}>`")
        if language := _LANGUAGE_OF.get(file.suffix):
            parts.append(f"```{{literalinclude}} {target}\n:language: {language}\n```")
    return "\n\n".join(parts) + "\n"


def _files_in(folder: Path) -> list[Path]:
    """Return a folder's files, without hidden ones and Python's caches."""
    return [
        file
        for file in sorted(folder.rglob("*"))
        if file.is_file()
        and not any(
            part.startswith((".", "__pycache__")) for part in file.relative_to(folder).parts
        )
    ]


def _relative(path: Path, folder: Path) -> str:
    return Path(os.path.relpath(path, folder)).as_posix()
