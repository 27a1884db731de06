"""The variables of MATLAB files up to version 7, through SciPy."""

import io
from functools import partial
from typing import Any

import numpy as np
import scipy.io

from irs_dash.files.channels.variables import NUMERIC_KINDS, Variables, damage_reported

_NUMERIC_CLASSES = {"double", "single"} | {f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)}


def mat_variables(data: bytes) -> Variables:
    variables = Variables()
    with damage_reported():
        for name, shape, matlab_class in scipy.io.whosmat(_stream(data)):
            if name.startswith("__"):
                continue
            if matlab_class in _NUMERIC_CLASSES:
                variables.add(name, shape, partial(_load, data, name))
            elif matlab_class == "struct" and shape == (1, 1):
                # SciPy cannot list a struct's fields without loading it; the child's memory cap bounds that.
                _add_fields(variables, name, _load(data, name))
            else:
                variables.others[name] = f"a MATLAB {matlab_class} array"
    return variables


def _stream(data: bytes) -> Any:
    # SciPy documents open files as input, but its type stubs allow only paths.
    return io.BytesIO(data)


def _load(data: bytes, name: str) -> Any:
    return scipy.io.loadmat(_stream(data), variable_names=[name])[name]


def _add_fields(variables: Variables, name: str, value: Any) -> None:
    if type(value) is np.ndarray and value.dtype.kind in NUMERIC_KINDS:
        variables.add(name, value.shape, lambda: value)
    elif type(value) is np.ndarray and value.dtype.names and value.size == 1:
        variables.others[name] = "a struct"
        for field in value.dtype.names:
            _add_fields(variables, f"{name}.{field}", value[field].item())
    else:
        variables.others[name] = "not numbers"
