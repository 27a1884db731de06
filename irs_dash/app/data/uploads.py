"""A channel file on its way from the browser: its bytes, the choices made for it, and how it was read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from irs_dash.app.data.own_channels import OwnChannels
from irs_dash.app.worker import explain
from irs_dash.files.channels import ChannelFileError, Choices, read_upload
from irs_dash.model.cancellation import Cancelled, checkpoint
from irs_dash.model.limits import MAX_UPLOAD_BYTES
from irs_dash.model.parameter import quoted


@dataclass(frozen=True, eq=False)
class Upload:
    """`channels` is None until the file is read, and stays so if `error` says why it could not be."""

    name: str
    data: bytes = field(repr=False)
    options: Mapping[str, str]
    choices: Choices = field(default_factory=dict)
    channels: OwnChannels | None = None
    description: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    error: str = ""

    def read(self) -> "Upload":
        choices = self.choices
        try:
            reading = read_upload(self.data, self.name, self.options, checkpoint)
            choices = reading.choices
            own = OwnChannels(reading.channels, self.name, self.options)
        except Cancelled:
            raise
        except Exception as error:
            # The earlier pickers stay, so that a wrong choice can be taken back.
            choices = {**choices, **(error.choices if isinstance(error, ChannelFileError) else {})}
            return Upload(self.name, self.data, self.options, choices, error=explain(error))
        return Upload(self.name, self.data, self.options, choices, own, reading.description, reading.warnings)


class Inbox:
    """Joins a file's pieces. They are small because Jupyter closes the socket on a message over 10 MiB."""

    def __init__(self) -> None:
        self._received = bytearray()

    def add(self, name: str, offset: int, size: int, piece: bytes) -> bytes | None:
        """The whole file, once its last piece is in."""
        if offset == 0:
            self._received = bytearray()
        received, self._received = self._received, bytearray()
        if max(size, offset + len(piece)) > MAX_UPLOAD_BYTES:
            raise ValueError(
                f"{quoted(name)} is {size / 1e6:,.1f} MB, over the upload limit of "
                f"{MAX_UPLOAD_BYTES / 1e6:g} MB. "
                "Keep fewer draws, or open it with irs-dash --channels FILE."
            )
        if offset != len(received):
            raise ValueError(f"Part of {quoted(name)} was lost on the way: upload it again.")
        received += piece
        if len(received) >= size:
            return bytes(received)
        self._received = received
        return None
