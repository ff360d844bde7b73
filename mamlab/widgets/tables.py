"""Tables of results, in the widgets' look."""

from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from typing import Any

from mamlab.widgets import assets


@dataclass(frozen=True, repr=False)
class Table:
    """Rows of text that display as HTML in a notebook, and as aligned columns elsewhere."""

    headers: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    caption: str

    def __repr__(self) -> str:
        grid = [self.headers, *self.rows]
        widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
        lines = ["  ".join(map(str.rjust, row, widths)) for row in grid]
        return "\n".join([self.caption, *lines] if self.caption else lines)

    def _repr_html_(self) -> str:
        caption = f"<caption>{escape(self.caption)}</caption>" if self.caption else ""
        head = "".join(f'<th scope="col">{escape(text)}</th>' for text in self.headers)
        body = "".join(
            "<tr>" + "".join(f"<td>{escape(text)}</td>" for text in row) + "</tr>"
            for row in self.rows
        )
        return (
            f"<style>{assets.read('table.css')}</style>"
            f'<div class="mam-table" role="group" tabindex="0" '
            f'aria-label="{escape(self.caption or "Table")}">'
            f"<table>{caption}<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
        )


def table(headers: Iterable[Any], rows: Iterable[Iterable[Any]], caption: str = "") -> Table:
    """Make a table that scrolls when it must. Floats get eight significant figures.

    Examples
    --------
    >>> table(["g", "printed", "computed"], [[0.2, "0.333", 1 / 3]])
      g  printed    computed
    0.2    0.333  0.33333333
    """

    def texts(cells: Iterable[Any]) -> tuple[str, ...]:
        return tuple(f"{cell:.8g}" if isinstance(cell, float) else str(cell) for cell in cells)

    result = Table(texts(headers), tuple(map(texts, rows)), caption)
    for number, row in enumerate(result.rows, 1):
        if len(row) != len(result.headers):
            raise ValueError(f"Row {number} has {len(row)} cells, not {len(result.headers)}.")
    return result
