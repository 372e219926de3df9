"""A table of text, laid out for a terminal, for Markdown, for LaTeX or for a notebook."""

import html
import math
import re
from collections.abc import Callable, Iterable, Sequence

import attrs

_MARKDOWN_SPECIAL = re.compile(r"[\\`*\[\]<>|$&~]|(?<![^\W_])_|_(?![^\W_])")
_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "±": r"$\pm$",
}


@attrs.frozen
class Table:
    """A table of text, which can be rendered for a terminal, Markdown, LaTeX or HTML.

    Every rendering escapes the cells, so text from a user's file is never read as markup.

    Attributes:
        headers: The title of each column.
        rows: The cells of each row, one string for each column.
        labels: The number of leading columns that are aligned left. The rest are aligned right.
        notes: Paragraphs to show below the table.

    Example:
        >>> from chanassign.toolkit import Table
        >>> print(Table(["method", "channels"], [["lab-ca", "12"]]).text())
        method  channels
        lab-ca        12
    """

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1
    notes: Sequence[str] = ()

    def text(self) -> str:
        """Return the table as plain text in aligned columns, without the notes."""
        lines = self._cells(str)
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join(
            "  ".join(
                cell.ljust(width) if column_index < self.labels else cell.rjust(width)
                for column_index, (cell, width) in enumerate(zip(line, widths, strict=True))
            ).rstrip()
            for line in lines
        )

    def markdown(self) -> str:
        """Return the table as a Markdown pipe table, with the notes as paragraphs."""
        header, *body = self._cells(_as_markdown)
        rule = [
            "---" if column_index < self.labels else "---:" for column_index in range(len(header))
        ]
        table = "\n".join(f"| {' | '.join(line)} |" for line in (header, rule, *body))
        return "\n\n".join([table, *map(_as_markdown, self.notes)]) + "\n"

    def latex(self) -> str:
        """Return the table as a LaTeX `tabular` that needs no package, with notes as comments."""
        header, *body = (" & ".join(line) + r" \\" for line in self._cells(_as_latex))
        columns = "l" * self.labels + "r" * (len(self.headers) - self.labels)
        lines = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline", *body, r"\hline"]
        comments = [f"% {_as_latex(' '.join(note.split()))}" for note in self.notes]
        return "\n".join([*lines, r"\end{tabular}", *comments]) + "\n"

    def html(self) -> str:
        """Return the table as an HTML `table` element, with the notes as paragraphs."""

        def row(tag: str, line: Sequence[str]) -> str:
            sides = ["left"] * self.labels + ["right"] * len(line)
            cells = zip(sides, line, strict=False)
            text = "".join(f'<{tag} style="text-align:{s}">{cell}</{tag}>' for s, cell in cells)
            return f"<tr>{text}</tr>"

        first, *rest = self._cells(html.escape)
        header, body = row("th", first), [row("td", line) for line in rest]
        notes = "".join(f"<p>{html.escape(note)}</p>" for note in self.notes)
        return f"<table><thead>{header}</thead><tbody>{''.join(body)}</tbody></table>{notes}"

    def _cells(self, escape: Callable[[str], str]) -> list[list[str]]:
        lines = (self.headers, *self.rows)
        return [[escape(" ".join(cell.split())) for cell in line] for line in lines]


def number_format(values: Iterable[float | None]) -> str:
    """Choose one number format for a column of values.

    Args:
        values: The numbers to be shown. `None` and zero are ignored.

    Returns:
        A format specification, such as `.2f`, that shows the largest magnitude with at least three
        significant digits. Very large and very small values get scientific notation.
    """
    largest = max((abs(value) for value in values if value), default=1.0)
    return f".{max(0, 2 - math.floor(math.log10(largest)))}f" if 1e-4 < largest < 1e9 else ".2e"


def with_margin(mean: float | None, margin: float | None, form: str) -> str:
    """Format a mean with its margin of error, as in `17.44 ± 0.61`.

    Args:
        mean: The mean, or `None` if there is none.
        margin: The half-width of its confidence interval, or `None` to show the mean alone.
        form: A format specification, such as `.2f`. A leading `+` applies only to the mean.

    Returns:
        The text, which is `-` if there is no mean.
    """
    if mean is None:
        return "-"
    return f"{mean:{form}}" + ("" if margin is None else f" ± {margin:{form.lstrip('+')}}")


def _as_markdown(text: str) -> str:
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", text)


def _as_latex(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)
