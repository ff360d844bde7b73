"""Finding the matrices in a grid of cells, among titles, notes and labels."""

import re
from collections import Counter

from mamlab.errors import ModelError
from mamlab.files.assembly import block_key
from mamlab.files.cells import is_number
from mamlab.files.table import Row, Table

_WORD = re.compile(r"[^0-9.,=+-]|.*?[^\W\d_]{2}")
_TOTAL = re.compile(r"(?i)(row |column |grand )?(total|sum)s?:?")
# What stands where a number was meant: taking it for a label would lose a row or a column.
_FAILED = re.compile(
    r"(?i)[+-]?(nan|inf)|n/?a|<na>|none|null|true|false|#[^ ]+[!?]|#n/a|#{3,}"
    r"|=\w.*|1?-[^\W\d]+|o[.,][0-9]+"
)


def tables_in(rows: list[Row], spaced: bool = False) -> list[Table]:
    """Cut a grid into its matrices. ``spaced`` says that spaces may have split a label.

    Words are dropped only where they cannot be a row of the matrix. The rest stay, to be refused.
    """
    rows = _trimmed([row for row in rows if any(row.cells)])
    if spaced:
        rows = [_with_whole_label(row) for row in rows]
    prose = [_is_prose(row.cells) for row in rows]
    if all(prose):
        return [Table("", rows)]
    widths = Counter(len(row.cells) for row, text in zip(rows, prose, strict=True) if not text)
    width = max(widths, key=lambda each: (widths[each], each))
    sections: list[tuple[list[Row], list[Row]]] = [([], [])]
    for k, row in enumerate(rows):
        head, body = sections[-1]
        apart = not body or row.line > rows[k - 1].line + 1
        following = rows[k + 1] if k + 1 < len(rows) else None
        if prose[k]:
            titled = apart or bool(_name([row])) or (not following and _is_note(row.cells, width))
            if not body and head and _is_unfilled(row.cells, head[-1].cells):
                titled = False
            if not titled and row.cells[0].startswith(("#", "%")):
                continue
        else:
            titled = spaced and apart and _is_numbered_title(row, following, width)
        if not titled:
            body.append(row)
        elif body:
            sections.append(([row], []))
        else:
            head.append(row)
    head, body = sections[-1]
    if not body and _name(head):
        raise ModelError(f"Line {head[-1].line}: there are no numbers under {_name(head)!r}.")
    sections = [section for section in sections if section[1]]
    tables = [_table(head, body, spaced) for head, body in sections]
    if len(tables) > 1:
        # Among several matrices, any title is a name, so that a stray one is not taken for a block.
        names = (_any_title(head, len(body[0].cells)) for head, body in sections)
        return [Table(t.name or name, t.rows) for t, name in zip(tables, names, strict=True)]
    return tables or [Table("", rows)]


def _any_title(head: list[Row], width: int) -> str:
    for row in reversed(head):
        filled = [cell for cell in row.cells if cell]
        if len(filled) == 1 or len(filled) not in (width, width - 1):
            return " ".join(filled)
    return ""


def _is_label(cell: str) -> bool:
    return bool(_WORD.match(cell)) and not is_number(cell) and not _FAILED.fullmatch(cell)


def _is_prose(cells: list[str]) -> bool:
    if cells[0].startswith(("#", "%")) and _is_label(cells[0]):
        # A comment, unless it is a row that is labelled #1 or %good.
        return len(cells[0]) == 1 or not is_number(cells[-1])
    failed = any(is_number(cell) or _FAILED.fullmatch(cell) for cell in reversed(cells))
    return not failed and any(map(_is_label, cells))


def _is_note(cells: list[str], width: int) -> bool:
    return sum(map(bool, cells)) != width and " " in " ".join(cells).strip()


def _is_unfilled(cells: list[str], header: list[str]) -> bool:
    """Whether this is a labelled row whose numbers are all missing."""
    return not header[0] and bool(cells[0]) and cells[0] in header and not any(cells[1:])


def _is_numbered_title(row: Row, following: Row | None, width: int) -> bool:
    """Whether this is a line such as "Table 2" or "Rates for 2024"."""
    cells = row.cells
    numbers = [cell for cell in cells if is_number(cell)]
    named = sum(len(cell) > 1 and _is_label(cell) for cell in cells)
    if not named or 2 * len(numbers) > len(cells) or not all(map(str.isdigit, numbers)):
        return False
    if following and (following.line > row.line + 1 or _is_prose(following.cells)):
        return len(cells) != width or _is_prose(following.cells) or " " in cells[0]
    if named > 1:
        return len(cells) != width or len(numbers) > 1
    labelled = following is None or _is_label(following.cells[0])
    return not labelled and (len(cells) != width or " " in cells[0])


def _with_whole_label(row: Row) -> Row:
    count = next((k for k, cell in enumerate(row.cells) if not _is_label(cell)), 0)
    if count < 2 or row.cells[0] in ("#", "%") or min(map(len, row.cells[1:count])) < 2:
        return row
    return Row(row.line, [" ".join(row.cells[:count]), *row.cells[count:]])


def _trimmed(rows: list[Row]) -> list[Row]:
    """Drop the empty columns on either side."""
    left = min((next(k for k, c in enumerate(row.cells) if c) for row in rows), default=0)
    right = max(
        (len(row.cells) - next(k for k, c in enumerate(reversed(row.cells)) if c) for row in rows),
        default=0,
    )
    if not left and all(len(row.cells) <= right for row in rows):
        return rows
    return [Row(line, cells[left:right]) for line, cells in rows]


def _name(head: list[Row]) -> str:
    """The last title that names a block, or failing that the last that assigns a name."""
    titles = [" ".join(row.cells).strip(" #%") for row in reversed(head)]
    for title in titles:
        if block_key(title) or re.fullmatch(r"\w+ ?=", title):
            return title.strip(" :=$")
    # "Down (services)" and "A0: one level down" name a block too.
    openings = (re.split(r"[:(]| - ", title)[0].strip() for title in titles)
    return next(filter(block_key, openings), "")


def _counts(cells: list[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    return bool(cells) and any(
        all(cell == str(k) for k, cell in enumerate(cells, start)) for start in (0, 1)
    )


def _table(head: list[Row], body: list[Row], spaced: bool) -> Table:
    """Take the labels off one matrix."""
    name, header = _name(head), head[-1].cells if head else []
    if sum(map(bool, header)) > 1:
        # A column that has a label is kept, even if it is empty.
        (_, header), *body = _trimmed([head[-1], *body])
    else:
        body = _trimmed(body)
    if len(body) > 1 and _is_numbered_header(body):
        header, body = body[0].cells, body[1:]
    while header and not header[-1]:
        header = header[:-1]
    if len(body) > 1 and _TOTAL.fullmatch(body[-1].cells[0]):
        body = body[:-1]
    if len(header) > 2 and _TOTAL.fullmatch(header[-1]) and len(body[0].cells) >= len(header):
        header, body = header[:-1], [Row(line, cells[:-1] or [""]) for line, cells in body]
    labels = [row.cells[0] for row in body]
    if _has_row_labels(header, labels, len(body[0].cells)):
        body = [Row(line, cells[1:]) for line, cells in body]
        if len(header) > len(body[0].cells) or header[:1] == [""]:
            name, header = name or (header[0] if block_key(header[0]) else ""), header[1:]
        if header != labels and sorted(header) == sorted(labels):
            raise ModelError(
                f"Line {body[0].line}: the rows and the columns have the same labels in different "
                "orders. Put them in one order."
            )
        second = [row.cells[0] for row in body if row.cells]
        if spaced and len(labels) > 1 and len(set(labels)) == 1 and _counts(second):
            body = [Row(line, cells[1:]) for line, cells in body]
        starts = labels[:: max(1, len(body[0].cells))]
    else:
        starts = []
    for titles in (header[:: len(body)], starts):
        if len(titles) > 1 and all(map(block_key, titles)):
            name = "|".join(titles)
    return Table(name, body)


def _is_numbered_header(body: list[Row]) -> bool:
    """Whether the first row holds labels that look like numbers, as pandas writes them."""
    (line, top), rest = body[0], body[1:]
    width, side = len(rest[0].cells), [row.cells[0] for row in rest]
    if len(top) == width - 1:
        worded = len(rest) > 1 and all(map(_is_label, side))
        return _counts(top) and (worded or (_counts(side) and side[0] == top[0]))
    if len(top) != width or width < 2:
        return False
    if not is_number(top[0]) and (width > 2 or not top[0]):
        if top[1:] == side and len(set(side)) == len(side):
            return width > 2 or _counts(side)
        if not top[0] and not any(is_number(c) or _FAILED.fullmatch(c) for c in top):
            return any(top)
        return not top[0] and _counts(top[1:]) and (_counts(side) or all(map(_is_label, side)))
    blocks = len(rest) > 1 and (width % len(rest) == 0 or len(rest) % width == 0)
    if not (blocks and top[0] == "0" and _counts(top)):
        return False
    if any(cell.lstrip("-").isdigit() for row in rest for cell in row.cells):
        return False
    if width == 2:
        raise ModelError(
            f"Line {line} could be a row of numbers or the column labels 0 and 1. "
            "Write 0.0 and 1.0 if they are numbers, and delete the line if not."
        )
    return True


def _has_row_labels(header: list[str], labels: list[str], width: int) -> bool:
    if width < 2:
        return False
    if all(map(_is_label, labels)):
        # With nothing else to go by, a square of cells is a matrix with a bad first column.
        return len(header) > 1 or len(labels) not in (1, width)
    if len(header) == width and not header[0]:
        return True
    if len(header) == width and header[1:] == labels:
        return True
    if len(labels) == 1:
        return len(header) == width - 1 > 1 and _counts(labels)
    if len(header) == width - 1 and (len(header) > 1 or header == ["0"]):
        # Spaces can split a title into just as many words, so the shape must fit too.
        fits = len(header) % len(labels) == 0 or len(labels) % len(header) == 0
        return _counts(labels) and (fits or all(any(map(str.isdigit, c)) for c in header))
    return len(header) == width == len(labels) + 1 and _counts(labels)
