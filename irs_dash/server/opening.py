"""Hands the scenario and channels of `irs-dash --scenario … --channels …` to each visitor's kernel."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from irs_dash.app.dashboard import Dashboard
from irs_dash.app.exports import scenario_file
from irs_dash.app.settings import OwnChannels, Settings
from irs_dash.app.state import State
from irs_dash.files.scenarios import read_document

_FOLDER_VARIABLE = "IRS_DASH_OPENING"


@contextmanager
def opening_with(settings: Settings) -> Iterator[None]:
    with TemporaryDirectory(prefix="irs-dash-") as folder:
        Path(folder, "scenario.json").write_bytes(scenario_file(settings))
        if settings.own is not None:
            np.save(Path(folder, "channels.npy"), settings.own.array)
        os.environ[_FOLDER_VARIABLE] = folder
        yield


class ServedDashboard(Dashboard):
    """The dashboard as the server was told to open it, or the default one anywhere else."""

    def _first_state(self, state: State) -> State:
        if _FOLDER_VARIABLE not in os.environ:
            return state
        # This kernel is ours alone. A slider's message should not wait 5 ms at a time behind a sweep.
        sys.setswitchinterval(0.0005)
        folder = Path(os.environ[_FOLDER_VARIABLE])
        saved = read_document((folder / "scenario.json").read_bytes(), "scenario.json")
        own = None
        if source := saved.get("source"):
            # Mapped, so that a class shares one copy.
            own = OwnChannels(np.load(folder / "channels.npy", mmap_mode="r"), source.pop("channels"), source)
        return State(saved["scenario"] | saved["view"], own)
