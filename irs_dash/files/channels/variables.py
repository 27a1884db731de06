"""The named arrays of a file, whose sizes are known before any of them is loaded."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from irs_dash.files.channels.reading import ChannelFileError, Numbers, listing, quote, shape_text
from irs_dash.model.limits import MAX_AMPLITUDE, MAX_UNPACKED_BYTES

NUMERIC_KINDS = "iufc"
MAX_VARIABLES = 10_000
MAX_VALUES = MAX_UNPACKED_BYTES // np.dtype(np.complex128).itemsize


@dataclass(frozen=True)
class Variable:
    name: str
    shape: tuple[int, ...]
    fetch: Callable[[], Numbers]

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def label(self) -> str:
        return f"{quote(self.name) if self.name else 'the array'} ({shape_text(self.shape)})"

    def load(self) -> Numbers:
        check_unpacked_size(self.size, self.label)
        with damage_reported():
            values = self.fetch().reshape(self.shape)
            values = values.astype(np.complex128 if values.dtype.kind == "c" else np.float64, copy=False)
        check_values(values, self.label)
        return values


@dataclass
class Variables:
    """A file's numeric variables, and for each of the others, what it is instead."""

    numeric: dict[str, Variable] = field(default_factory=dict)
    others: dict[str, str] = field(default_factory=dict)

    def add(self, name: str, shape: tuple[int, ...], fetch: Callable[[], Numbers]) -> None:
        if any(length < 0 for length in shape):
            raise ChannelFileError(f"The file is damaged: {quote(name)} has a negative size. Save it again.")
        if 0 in shape:
            self.others[name] = "empty"
            return
        if len(self.numeric) >= MAX_VARIABLES:
            raise ChannelFileError(
                f"The file has more than {MAX_VARIABLES:,} variables. Stack the channels in one array."
            )
        self.numeric[name] = Variable(name, tuple(map(int, shape)), fetch)

    def named(self, name: str, option: str) -> Variable:
        if name in self.numeric:
            return self.numeric[name]
        problem = f"is {self.others[name]}" if name in self.others else "is not a variable of this file"
        held = listing(variable.label for variable in self.numeric.values() if variable.name)
        remedy = f"The file holds {held}." if held else "The file has no named arrays."
        if option == "direct":
            remedy += " Use first, last, none or a variable's name."
        raise ChannelFileError(f"{option} names {quote(name)}, which {problem}. {remedy}")


def check_unpacked_size(count: int, what: str) -> None:
    if count > MAX_VALUES:
        raise ChannelFileError(
            f"Once unpacked, {what} is too large: over the limit of {MAX_UNPACKED_BYTES / 1e6:,.0f} MB, "
            f"or {MAX_VALUES:,} values. Save fewer draws."
        )


def check_values(values: Numbers, what: str) -> None:
    usable = np.abs(values) <= MAX_AMPLITUDE
    if usable.all():
        return
    position = np.unravel_index(np.argmin(usable), values.shape)
    value = values[position]
    cause = "NaN" if np.isnan(value) else "infinite" if np.isinf(value) else f"{value:.3g}"
    raise ChannelFileError(
        f"In {what}, the value at index {list(map(int, position))} (counted from 0) is {cause}. Values must "
        f"be finite and at most {MAX_AMPLITUDE:g} in size: correct it, or remove that draw."
    )


@contextmanager
def damage_reported() -> Iterator[None]:
    """Report a parser's failure as a damaged file: on bad input they raise almost any type of exception."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (ChannelFileError, MemoryError):
        raise
    except Exception as error:
        raise ChannelFileError(
            f"The file is damaged or truncated ({quote(error, 80)}). Save or copy it again."
        ) from error
