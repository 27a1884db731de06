"""Hands what the host gave on the command line to each visitor's kernel."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from irs_dash.app.exports import scenario_file
from irs_dash.app.settings import OwnChannels, Settings
from irs_dash.files.scenarios import read_document

_FOLDER_VARIABLE = "IRS_DASH_OPENING"


@dataclass(frozen=True, eq=False)
class Opening:
    """What a dashboard that is given no arguments starts with. `methods` is None for the usual schemes."""

    values: dict[str, Any]
    own: OwnChannels | None
    methods: tuple[Any, ...] | None


@contextmanager
def opening_with(settings: Settings) -> Iterator[None]:
    with TemporaryDirectory(prefix="irs-dash-") as folder:
        Path(folder, "scenario.json").write_bytes(scenario_file(settings))
        if settings.own is not None:
            np.save(Path(folder, "channels.npy"), settings.own.array)
        os.environ[_FOLDER_VARIABLE] = folder
        yield


def host_opening() -> Opening | None:
    """None in any kernel that our server did not start."""
    if _FOLDER_VARIABLE not in os.environ:
        return None
    # This kernel is ours alone. A slider's message should not wait 5 ms at a time behind a sweep.
    sys.setswitchinterval(0.0005)
    folder = Path(os.environ[_FOLDER_VARIABLE])
    saved = read_document((folder / "scenario.json").read_bytes(), "scenario.json")
    own = None
    if source := saved.get("source"):
        # Mapped, so that a class shares one copy.
        own = OwnChannels(np.load(folder / "channels.npy", mmap_mode="r"), source.pop("channels"), source)
    return Opening(saved["scenario"] | saved["view"], own, None)


def __getattr__(name: str) -> object:
    # Copies of version 1.0's dashboard.ipynb import this name.
    if name != "ServedDashboard":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from irs_dash.app.dashboard import Dashboard

    return Dashboard
