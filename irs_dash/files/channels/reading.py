"""What reading a file gives back: channels with an account of them, or an error."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Channels = NDArray[np.complex128]
Numbers = NDArray[Any]
Choices = Mapping[str, tuple[tuple[str, str], ...]]


@dataclass(frozen=True, eq=False)
class Reading:
    """Channels of shape (draws, N + 1), direct channel first, and how they were read.

    `choices` maps each option that bears on the file to its (value, label) pairs; no pairs means free text.
    """

    channels: Channels
    description: tuple[str, ...]
    warnings: tuple[str, ...]
    choices: Choices


class ChannelFileError(ValueError):
    """A broken or ambiguous file. `choices` holds the options that may settle it, as in `Reading`."""

    def __init__(self, message: str, choices: Choices | None = None) -> None:
        super().__init__(message)
        self.choices: Choices = dict(choices or {})


class Account:
    """The options of one reading, and what the readers have to say as they go."""

    def __init__(self, options: Mapping[str, str]) -> None:
        self.options = options
        self.description: list[str] = []
        self.warnings: list[str] = []
        self.choices: dict[str, tuple[tuple[str, str], ...]] = {}

    def ask(self, option: str, labels: Mapping[str, str] | None = None) -> str | None:
        """Offer an option, with a label for each value, and return the user's choice if there is one."""
        self.choices[option] = tuple((labels or {}).items())
        return self.options.get(option)

    def say(self, sentence: str) -> None:
        if sentence not in self.description:
            self.description.append(sentence)

    def warn(self, sentence: str) -> None:
        self.warnings.append(sentence)


def quote(text: object, most: int = 40) -> str:
    """User text, cut short and without control characters, for a message."""
    whole = str(text)
    shown = "".join(character if character.isprintable() else " " for character in whole[:most])
    return f"'{shown}…'" if len(whole) > most else f"'{shown}'"


def listing(phrases: Iterable[str], most: int = 6) -> str:
    items = list(phrases)
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def shape_text(shape: Iterable[int]) -> str:
    return " × ".join(map(str, shape)) or "1"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
