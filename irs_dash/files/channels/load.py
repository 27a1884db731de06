"""The ways in: a path, bytes, or an untrusted upload."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from irs_dash.files.channels.formats import needs_isolation
from irs_dash.files.channels.interpret import interpret
from irs_dash.files.channels.isolation import interpret_in_child
from irs_dash.files.channels.options import chosen_options
from irs_dash.files.channels.reading import ChannelFileError, Channels, Reading, quote
from irs_dash.model.limits import MAX_UNPACKED_BYTES, MAX_UPLOAD_BYTES

UPLOAD_SECONDS = 60


def load_channels(
    path: str | os.PathLike[str],
    variable: str | None = None,
    element_axis: int | str | None = None,
    direct: str | None = None,
    *,
    hops: str | Sequence[str] | None = None,
    columns: str | Sequence[str] | None = None,
    header: bool | str | None = None,
    magnitude_unit: str | None = None,
    phase_unit: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Channels:
    """Read a .mat, .npy, .npz or text file as complex channels of shape (draws, N + 1), direct one first.

    A vector is one channel and a matrix is one channel a row. `variable` chooses among arrays,
    `element_axis` names the axis of the elements, and `direct` is "first" (the default), "last", "none" or
    a variable's name. docs/channels.md has the rest. A broken or ambiguous file raises a `ValueError`,
    and suspicious amplitudes give a `UserWarning`.
    """
    options = {
        "variable": variable,
        "element_axis": element_axis,
        "direct": direct,
        "hops": hops,
        "columns": columns,
        "header": header,
        "magnitude_unit": magnitude_unit,
        "phase_unit": phase_unit,
        "decimal": decimal,
        "encoding": encoding,
    }
    reading = read_file(path, options)
    for warning in reading.warnings:
        warnings.warn(warning, UserWarning, stacklevel=2)
    return reading.channels


def read_file(path: str | os.PathLike[str], options: Mapping[str, object]) -> Reading:
    """Read a local file."""
    file = Path(os.path.expanduser(path))
    try:
        with file.open("rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            _check_size(size, MAX_UNPACKED_BYTES, file.name)
            # A pipe reports no size, so its read is bounded instead.
            data = stream.read(size or MAX_UNPACKED_BYTES + 1)
    except OSError as error:
        raise ChannelFileError(
            f"Cannot open {quote(file, 300)}: {error.strerror}. Check the path and its permissions."
        ) from error
    return read_channels(data, file.name, options)


def read_channels(data: bytes, name: str, options: Mapping[str, object]) -> Reading:
    """Read the contents of a file that the user trusts."""
    _check_size(len(data), MAX_UNPACKED_BYTES, name)
    chosen = chosen_options(options)
    if needs_isolation(data):
        seconds = UPLOAD_SECONDS * (1 + len(data) // (4 * MAX_UPLOAD_BYTES))
        return interpret_in_child(data, name, chosen, seconds, lambda: None)
    return interpret(data, name, chosen)


def read_upload(
    data: bytes, name: str, options: Mapping[str, object], check: Callable[[], object] = lambda: None
) -> Reading:
    """Read an untrusted file in a child process with capped memory and time.

    `check` is called about every 50 ms. If it raises, the child is ended and the exception propagates.
    """
    _check_size(len(data), MAX_UPLOAD_BYTES, name)
    return interpret_in_child(data, name, chosen_options(options), UPLOAD_SECONDS, check)


def _check_size(size: int, limit: int, name: str) -> None:
    if size > limit:
        raise ChannelFileError(
            f"{quote(name)} is too large: {size / 1e6:,.1f} MB, over the limit of {limit / 1e6:,.0f} MB. "
            "Save fewer draws, or only the variables that hold the channels."
        )
