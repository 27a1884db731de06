"""What differs between the places where a dashboard runs: Voilà, a notebook, and nbconvert."""

import gzip
import os
from base64 import b64encode
from collections.abc import Callable
from typing import Any, ClassVar

import ipywidgets
import traitlets
from IPython.core.getipython import get_ipython

from irs_dash.resources import plotly_js


class PlotlySource(ipywidgets.Widget):  # type: ignore[misc]
    """Plotly's script as widget state, so that a saved notebook holds one copy for all its dashboards."""

    # In Base64, because JupyterLab drops the bytes of a plain widget when it saves.
    gzipped = traitlets.Unicode().tag(sync=True)
    _shared: ClassVar[Any] = None

    @classmethod
    def shared(cls) -> Any:
        if cls._shared is None or cls._shared.comm is None:
            cls._shared = cls(
                gzipped=b64encode(gzip.compress(plotly_js(), compresslevel=6, mtime=0)).decode()
            )
        return cls._shared


def is_served() -> bool:
    """Whether this kernel belongs to Voilà, whose pages are never saved."""
    return "VOILA_BASE_URL" in os.environ


def after_each_unattended_cell(callback: Callable[[], None]) -> Callable[[], None]:
    """nbconvert keeps only what is sent before a cell ends. Returns a function that stops the calls."""
    shell: Any = get_ipython()
    kernel: Any = getattr(shell, "kernel", None)
    request = kernel.get_parent().get("content", {}) if hasattr(kernel, "get_parent") else {}
    # A notebook with a person at it lets its cells ask for input.
    if request.get("allow_stdin", True):
        return lambda: None
    shell.events.register("post_execute", callback)
    return lambda: shell.events.unregister("post_execute", callback)
