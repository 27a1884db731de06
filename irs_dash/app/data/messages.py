"""The Data tab's messages. assets/widget/data-messages.d.ts is their other half."""

from dataclasses import dataclass

from irs_dash.app.messages import Message


@dataclass(frozen=True)
class File(Message):
    """The buffer holds the piece from `offset` on. `kind` is "channels" or "scenario"."""

    kind: str
    name: str
    offset: int
    size: int


@dataclass(frozen=True)
class ReadOption(Message):
    """Read the latest file again with this choice. An empty value takes the choice back."""

    name: str
    value: str


@dataclass(frozen=True)
class SwitchChannels(Message):
    """Between the simulated channels and the own ones last in use."""


REQUESTS = (File, ReadOption, SwitchChannels)


@dataclass(frozen=True)
class DataUpdate(Message):
    """Follows every change. `reading` is HTML for the tab, and `doubt` a sentence for the sidebar."""

    reading: str
    doubt: str


REPLIES = (DataUpdate,)
