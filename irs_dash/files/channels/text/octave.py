"""The variables of a file from Octave's save -text."""

import math
import re
from bisect import bisect_right
from functools import partial
from itertools import accumulate, pairwise

from irs_dash.files.channels.reading import ChannelFileError, Numbers, quote, shape_text
from irs_dash.files.channels.text.numerals import join_pairs, parse_numbers
from irs_dash.files.channels.variables import Variables

_KEYWORD = re.compile(r"[#%] *(name|type|rows|columns|ndims):(.*)")
_NUMERIC_TYPE = re.compile(r"(global )?(float |u?int\d+ )?(complex )?(scalar|matrix)")
_LENGTH = re.compile(r"[0-9]{1,12}")
_MOST_AXES = 32


def is_octave_text(lines: list[str]) -> bool:
    keywords = [match[1] if (match := _KEYWORD.match(line)) else None for line in lines[:50] if line.strip()]
    return ("name", "type") in pairwise(keywords)


def octave_variables(lines: list[str]) -> Variables:
    starts = [index for index, line in enumerate(lines) if line.startswith(("# name:", "% name:", "#name:"))]
    variables = Variables()
    for start, stop in pairwise([*starts, len(lines)]):
        keywords: dict[str, str] = {}
        body: list[tuple[int, str]] = []
        for index in range(start, stop):
            if match := _KEYWORD.match(lines[index]):
                keywords[match[1]] = match[2].strip()
            elif lines[index].strip() and not lines[index].startswith(("#", "%")):
                body.append((index + 1, lines[index]))
        name, kind = keywords["name"], keywords.get("type", "")
        if name == "<cell-element>":
            continue
        if not _NUMERIC_TYPE.fullmatch(kind):
            variables.others[name] = f"of Octave's type {quote(kind)}"
        elif name in variables.numeric:
            raise ChannelFileError(
                f"Line {start + 1:,} starts a second variable or field named {quote(name)}. Save only the "
                "channels, or use save -v7."
            )
        else:
            # With ndims, the first line has the lengths, and the values follow in column-major order.
            by_column = "ndims" in keywords
            shape = _shape(keywords, body.pop(0)[1] if by_column and body else "", start + 1)
            variables.add(name, shape, partial(_load, name, body, shape, by_column))
    return variables


def _shape(keywords: dict[str, str], first_line: str, line: int) -> tuple[int, ...]:
    if keywords["type"].endswith("scalar"):
        return (1, 1)
    lengths = first_line.split() or [keywords.get("rows", ""), keywords.get("columns", "")]
    if len(lengths) > _MOST_AXES or not all(map(_LENGTH.fullmatch, lengths)):
        raise ChannelFileError(f"The variable on line {line:,} has no valid size. Save the file again.")
    return tuple(map(int, lengths))


def _load(name: str, body: list[tuple[int, str]], shape: tuple[int, ...], by_column: bool) -> Numbers:
    cells: list[str] = []
    counts = []
    for _, text in body:
        row = join_pairs(text).split()
        cells += row
        counts.append(len(row))
    if len(cells) != math.prod(shape):
        raise ChannelFileError(
            f"{quote(name)} is declared as {shape_text(shape)}, but has {len(cells):,} values. "
            "The file is truncated or damaged: save or copy it again."
        )
    ends = list(accumulate(counts))
    values = parse_numbers(cells, lambda index: f"A value on line {body[bisect_right(ends, index)][0]:,}")
    return values.reshape(shape, order="F" if by_column else "C")
