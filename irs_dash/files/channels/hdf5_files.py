"""The variables of MATLAB v7.3 and other HDF5 files, through h5py."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import h5py
import numpy as np

from irs_dash.files.channels.reading import ChannelFileError, Numbers, quote
from irs_dash.files.channels.variables import NUMERIC_KINDS, Variables, damage_reported

_NUMERIC_CLASSES = ("double", "single", "int", "uint")


@contextmanager
def hdf5_variables(data: bytes, from_matlab: bool) -> Iterator[Variables]:
    variables = Variables()
    with damage_reported():
        file = h5py.File(io.BytesIO(data), "r")
    with file:
        with damage_reported():
            _add_group(variables, file, "", from_matlab, {file.id})
        yield variables


def _add_group(
    variables: Variables, group: h5py.Group, prefix: str, column_major: bool, seen: set[object]
) -> None:
    for key in group:
        name = prefix + key
        link = group.get(key, getlink=True)
        if isinstance(link, h5py.ExternalLink):
            raise _outside_data(name, "an external link")
        # A soft link's path could pass through an external one. '#refs#' holds the contents of cells.
        if not isinstance(link, h5py.HardLink) or key.startswith("#"):
            continue
        item = group[key]
        if isinstance(item, h5py.Dataset):
            _add_dataset(variables, name, item, column_major)
        elif "MATLAB_sparse" in item.attrs:
            variables.others[name] = "a MATLAB sparse array"
        elif isinstance(item, h5py.Group) and item.id not in seen:
            seen.add(item.id)
            variables.others[name] = "a struct"
            _add_group(variables, item, f"{name}.", column_major or "OCTAVE_NEW_FORMAT" in item.attrs, seen)


def _add_dataset(variables: Variables, name: str, dataset: h5py.Dataset, column_major: bool) -> None:
    # These come first, because merely asking for a virtual dataset's shape can open its sources.
    if dataset.is_virtual:
        raise _outside_data(name, "a virtual dataset")
    if dataset.external:
        raise _outside_data(name, "in external storage")
    matlab_class = dataset.attrs.get("MATLAB_class", "double")
    matlab_class = matlab_class.decode() if isinstance(matlab_class, bytes) else str(matlab_class)
    dtype = dataset.dtype
    parts = [dtype["real"], dtype["imag"]] if dtype.names == ("real", "imag") else [dtype]
    if dataset.shape is None or dataset.attrs.get("MATLAB_empty", 0):
        variables.others[name] = "empty"
    elif not matlab_class.startswith(_NUMERIC_CLASSES):
        variables.others[name] = f"a MATLAB {quote(matlab_class)[1:-1]} array"
    elif any(part.kind not in NUMERIC_KINDS for part in parts):
        variables.others[name] = "not numbers"
    else:
        # HDF5 lists the axes of a column-major array in reverse.
        column_major = column_major or "MATLAB_class" in dataset.attrs
        shape = dataset.shape[::-1] if column_major else dataset.shape
        variables.add(name, shape, partial(_load, dataset, column_major))


def _load(dataset: h5py.Dataset, column_major: bool) -> Numbers:
    values = np.asarray(dataset[()])
    if values.dtype.names:
        parts, values = values, np.empty(values.shape, np.complex128)
        values.real, values.imag = parts["real"], parts["imag"]
    return values.T if column_major else values


def _outside_data(name: str, kind: str) -> ChannelFileError:
    return ChannelFileError(
        f"{quote(name)} is {kind}, and data outside the file is never read. Save the values in the file."
    )
