"""Takes in the files that a visitor chooses, and reads them in the background."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace

from irs_dash.app.data.messages import DataUpdate, File, ReadOption, SwitchChannels
from irs_dash.app.data.page import reading_html
from irs_dash.app.data.uploads import Inbox, Upload
from irs_dash.app.messages import Message
from irs_dash.app.state import State
from irs_dash.app.worker import Worker
from irs_dash.files.channels import OPTIONS
from irs_dash.model.cancellation import checkpoint

_MAX_NAME_LENGTH = 255


class DataTab:
    """Its methods are called inside `changing`, which the reading thread enters when it is done."""

    def __init__(self, changing: Callable[[], AbstractContextManager[State]]) -> None:
        self._changing = changing
        self._inbox = Inbox()
        self._upload: Upload | None = None
        self.worker = Worker()

    def obey(self, state: State, request: Message, data: bytes) -> None:
        match request:
            case File():
                self._receive(state, request, data)
            case ReadOption(name, value) if self._upload and name in OPTIONS:
                options = {key: text for key, text in {**self._upload.options, name: value}.items() if text}
                self._read(replace(self._upload, options=options, channels=None, error=""))
            case SwitchChannels():
                state.use_channels(None if state.settings.own else state.last_own)

    def update(self, state: State) -> DataUpdate:
        upload, own = self._upload, state.settings.own
        is_doubtful = upload is not None and upload.channels is own and bool(upload.warnings)
        doubt = "It may be misread: see the Data tab." if is_doubtful else ""
        return DataUpdate(reading_html(upload, own, state.last_own), doubt)

    def _receive(self, state: State, piece: File, data: bytes) -> None:
        name, state.notice = piece.name[:_MAX_NAME_LENGTH], ""
        whole = self._inbox.add(name, piece.offset, piece.size, data)
        if whole is not None and piece.kind == "scenario":
            state.open_scenario(whole, name)
        elif whole is not None:
            awaited = dict(state.awaited_source)
            self._read(Upload(name, whole, awaited if awaited.pop("channels", None) == name else {}))

    def _read(self, upload: Upload) -> None:
        def read() -> None:
            done = upload.read()
            with self._changing() as state:
                checkpoint()
                self._upload = done
                if done.channels is not None:
                    state.use_channels(done.channels)

        self._upload = upload
        self.worker.submit(read)
