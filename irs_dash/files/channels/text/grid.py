"""Finding the table in a text file: its titles, its header and its rectangle of cells."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from irs_dash.files.channels.options import LABELS
from irs_dash.files.channels.reading import Account, ChannelFileError, Numbers, counted, listing, quote
from irs_dash.files.channels.text.headers import PART_ROLES, is_unit_row, parse_names
from irs_dash.files.channels.text.numerals import is_value, number_in
from irs_dash.files.channels.text.rows import (
    SEPARATORS,
    Rows,
    content_rows,
    find_separator,
    split_cells,
    split_names,
)

_MOST_TITLE_ROWS = 200
_SAMPLED_COLUMNS = 32
_MOST_PADDING = 8


@dataclass(frozen=True)
class Grid:
    """`cells` is a two-dimensional array of strings, and `lines` has the line number of each of its rows."""

    header: list[str] | None
    cells: Numbers
    lines: list[int]

    def place(self, row: int, column: int) -> str:
        return f"Line {self.lines[row]:,}, column {column + 1:,}"

    def title(self, column: int) -> str:
        return quote(self.header[column]) if self.header and self.header[column] else f"column {column + 1}"


@dataclass(frozen=True)
class _Shape:
    """What a typical row of data looks like."""

    separator: str
    width: int
    numeric: list[int]

    def share_of_values(self, text: str) -> float:
        cells = split_cells(text, self.separator)
        return sum(is_value(cells[column]) for column in self.numeric if column < len(cells)) / len(
            self.numeric
        )

    def could_be_data(self, text: str) -> bool:
        cells = split_cells(text, self.separator)
        filled = [cell for cell in cells[:_SAMPLED_COLUMNS] if cell.strip()]
        if not filled or all(map(is_value, filled)) or is_value(text[:200]):
            return True
        return len(cells) == self.width and self.share_of_values(text) >= 0.5


def read_grid(lines: list[str], account: Account) -> Grid:
    rows = content_rows(lines)
    separator = find_separator(rows, account)
    shape = _typical_shape(rows, separator)
    if shape.width > 1:
        account.say(f"Its columns are separated by {SEPARATORS[separator]}.")
    header, start = _find_header(rows, shape, account)
    stop = len(rows.texts)
    while stop > start + 1 and _is_footer(rows.texts[stop - 1], shape):
        stop -= 1
    if skipped := rows.numbers[: max(start - bool(header), 0)] + rows.numbers[stop:]:
        account.say(f"Skipped as titles or notes: line {listing(map(str, skipped))}.")
    if header:
        account.say(f"The header is {listing(quote(name, 20) for name in header)}.")
    width = max(shape.width, len(header or ()))
    cells: list[str] = []
    for text, number in zip(rows.texts[start:stop], rows.numbers[start:stop], strict=True):
        row = split_cells(text, separator)
        if len(row) != width:
            # Under a header, the last columns may be notes that only some rows have.
            if not header or not 0 < width - len(row) <= _MOST_PADDING:
                raise ChannelFileError(
                    f"Line {number:,} ({quote(text)}) has {counted(len(row), 'value')}, but the table has "
                    f"{counted(width, 'column')}. The rows are ragged or the file is truncated: complete "
                    "the line, remove it, or start it with #."
                )
            row += [""] * (width - len(row))
        cells += row
    return Grid(header, np.array(cells, dtype=object).reshape(-1, width), rows.numbers[start:stop])


def _typical_shape(rows: Rows, separator: str) -> _Shape:
    sample = [split_cells(text, separator) for text in rows.sample()]
    sample = [row for row in sample if any(map(is_value, row[:_SAMPLED_COLUMNS]))]
    if not sample:
        found = f": line {rows.numbers[-1]:,} is {quote(rows.texts[-1])}" if rows.texts else ""
        raise ChannelFileError(
            f"The file has no rows of numbers{found}. Save a table with one channel or one element a row, "
            "or a .mat, .npy or .npz file."
        )
    # A row counts by its numbers, so that a few rows of settings do not outweigh one row of data.
    weights: Counter[int] = Counter()
    for row in sample:
        weights[len(row)] += sum(map(is_value, row[:_SAMPLED_COLUMNS]))
    width = weights.most_common(1)[0][0]
    sample = [row for row in sample if len(row) == width]
    counts = [sum(is_value(row[column]) for row in sample) for column in range(min(width, _SAMPLED_COLUMNS))]
    return _Shape(separator, width, [column for column, n in enumerate(counts) if 2 * n > max(counts)])


def _is_footer(text: str, shape: _Shape) -> bool:
    cells = split_cells(text, shape.separator)
    is_prose = shape.separator == " " or (len(cells) == 1 and " " in text.strip())
    return is_prose and text[:3].isalpha() and " " in text and not shape.could_be_data(text)


def _find_header(rows: Rows, shape: _Shape, account: Account) -> tuple[list[str] | None, int]:
    """The header, if there is one, and the index of the first row of data."""
    top = rows.texts[:_MOST_TITLE_ROWS]
    sound = next((index for index, text in enumerate(top) if shape.share_of_values(text) == 1), len(top) - 1)
    # Rows of settings such as 'N,16' may come before a header that is recognised, but not otherwise.
    for index in reversed(range(sound)):
        names = _names(top[index], shape)
        if names and not shape.could_be_data(top[index]):
            above = _names(top[index - 1], shape) if index else None
            if above and is_unit_row(names) and len(above) == len(names):
                return [f"{name} {unit}" for name, unit in zip(above, names, strict=True)], index + 1
            if _count_parts(names):
                return names, index + 1
    start = next((index for index in range(sound) if shape.could_be_data(top[index])), sound)
    if start + 1 < len(rows.texts) and _is_numbered_header(rows, start, shape, account):
        return _widened(split_names(top[start], shape.separator), shape.width), start + 1
    for number, comment in reversed(rows.comments[-_MOST_TITLE_ROWS:]):
        if number < rows.numbers[start] and (names := _commented_names(comment, shape)):
            return names, start
    return (_names(top[start - 1], shape) if start else None), start


def _count_parts(names: list[str]) -> int:
    return sum(name.role in PART_ROLES for name in parse_names(names[:_SAMPLED_COLUMNS]))


def _widened(names: list[str], width: int) -> list[str]:
    # pandas and R leave the index column without a name.
    return [""] * (width - len(names)) + names


def _names(text: str, shape: _Shape) -> list[str] | None:
    names = split_names(text, shape.separator)
    is_prose = shape.separator == " " and not any(name.role or name.number for name in parse_names(names[:9]))
    if len(names) == shape.width:
        return None if is_prose and shape.width > 2 else names
    if len(names) >= shape.width - 1 and _count_parts(names) >= (2 if shape.separator == " " else 1) < len(
        names
    ):
        return _widened(names, shape.width)
    return None


def _commented_names(comment: str, shape: _Shape) -> list[str] | None:
    """A header behind a comment mark, as numpy.savetxt writes it, perhaps with another separator."""
    for text in (comment.lstrip(" #%/!"), comment):
        for separator in (shape.separator, ",", " "):
            names = split_names(text, separator)
            if len(names) == shape.width and _count_parts(names) >= max(shape.width / 2, 1):
                return names
    return None


def _is_numbered_header(rows: Rows, start: int, shape: _Shape, account: Account) -> bool:
    """Whether the first row is 0,1,2…, which pandas writes for columns without names."""
    names = split_names(rows.texts[start], shape.separator)
    below = split_cells(rows.texts[start + 1], shape.separator)
    has_corner = bool(names and below and not is_value(names[0]) and is_value(below[0]))
    numbers = names[1:] if has_corner else names
    counts_from = [n for n in (0, 1) if numbers and numbers == list(map(str, range(n, n + len(numbers))))]
    if not counts_from and "header" not in account.options:
        return False
    if chosen := account.ask("header", LABELS["header"]):
        return chosen == "yes"
    last_is_tiny = 0 < abs(number_in(below[-1]) or 0) < 0.01 if below else False
    if (
        has_corner
        or len(names) == len(below) - 1
        or "(" in rows.texts[start + 1]
        or (len(names) > 1 and last_is_tiny)
    ):
        return True
    if counts_from == [1]:
        return False
    raise ChannelFileError(
        f"Line {rows.numbers[start]:,} is {quote(rows.texts[start])}, which could be column numbers or "
        "values. Set header to yes or no."
    )
