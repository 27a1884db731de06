"""Results as CSV, JSON and MATLAB files. Each carries its scenario and the package version.

`source` says where a user's own channels came from. In a CSV it is percent-encoded inside a comment,
so that no file name can become a cell, let alone a formula.
"""

import csv
import io
import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from irs_dash.files.atomic import write_atomically
from irs_dash.files.scenarios import document, to_link
from irs_dash.model.parameter import quoted
from irs_dash.model.scenario import Scenario
from irs_dash.solvers.methods import METHODS
from irs_dash.solvers.solution import Solution
from irs_dash.studies.chunks import QUANTITIES
from irs_dash.studies.sweeps import Sweep
from irs_dash.version import __version__

Columns = Mapping[str, ArrayLike]
Source = Mapping[str, object]

EE_COLUMN = QUANTITIES["ee"].column
SUFFIXES = (".csv", ".json", ".mat")
_SCALARS = (
    "method",
    "feasible",
    "ee",
    "power_w",
    "elements_on",
    "snr",
    "snr_min",
    "reachable_snr",
    "xi",
    "upper_bound",
    "iterations",
    "q_max",
    "message",
)


def save(result: Scenario | Solution | Sweep, path: str | os.PathLike[str]) -> None:
    """Write a scenario as .json, or a solution or sweep as .csv, .json or .mat. The write is atomic."""
    if isinstance(result, Scenario):
        check_suffix(path, (".json",))
        data = document(result)
    elif isinstance(result, Solution):
        data = solutions_file([result], check_suffix(path), {})
    elif isinstance(result, Sweep):
        data = sweep_file(result, check_suffix(path), {"channels": "own"} if result.own_channels else {})
    else:
        raise ValueError(f"result = {quoted(result)} cannot be saved: pass a Scenario, Solution or Sweep.")
    write_atomically(path, data)


def check_suffix(path: str | os.PathLike[str], allowed: Sequence[str] = SUFFIXES) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in allowed:
        raise ValueError(f"The file name {quoted(os.fspath(path))} must end in {' or '.join(allowed)}.")
    return suffix


def provenance(scenario: Scenario, extras: Source) -> str:
    return f"irs-dash {__version__} {to_link(scenario, extras)}"


def csv_file(columns: Columns, origin: str) -> bytes:
    """One comment line, a header and one observation a row, as pgfplots and pandas read them."""
    text = io.StringIO()
    text.write(f"# {origin}\n")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    arrays = (np.asarray(column) for column in columns.values())
    cells = ((array.astype(int) if array.dtype == bool else array).tolist() for array in arrays)
    writer.writerows(zip(*cells, strict=True))
    return text.getvalue().encode()


def stacked(tables: Sequence[Columns]) -> Columns:
    """Tables with the same columns, one below the other. A single value fills its column."""
    filled = [np.broadcast_arrays(*map(np.atleast_1d, table.values())) for table in tables]
    return dict(zip(tables[0], map(np.concatenate, zip(*filled, strict=True)), strict=True))


def scheme_columns(method: str) -> Columns:
    """The name for people, and a number because pgfplots filters rows only by numbers."""
    return {"scheme": method, "scheme_id": list(METHODS).index(method)}


def configuration_columns(solution: Solution) -> Columns:
    """One row per element."""
    return {
        "scheme": solution.method,
        "element": np.arange(1, len(solution.channel)),
        "active": solution.active,
        "phase_rad": solution.phases,
        "h_re": solution.channel[1:].real,
        "h_im": solution.channel[1:].imag,
        "feasible": solution.feasible,
        "power_w": solution.power_w,
        EE_COLUMN: solution.ee,
        "snr_linear": solution.snr,
    }


def sweep_columns(curves: Sweep) -> Columns:
    """One row per scheme and value. An unset value, such as continuous phases, is NaN."""
    tables = []
    for method in curves.methods:
        table = {curves.parameter: _swept(curves), **scheme_columns(method), "draws": curves.draws}
        for name, quantity in QUANTITIES.items():
            table[quantity.column] = curves.mean(method, name)
            table[f"{quantity.column}_ci95"] = curves.ci(method, name)
        tables.append(table)
    return stacked(tables)


def solutions_file(solutions: Sequence[Solution], suffix: str, source: Source) -> bytes:
    scenario = solutions[0].scenario
    if suffix == ".csv":
        return csv_file(stacked(list(map(configuration_columns, solutions))), provenance(scenario, source))
    records = [
        {name: getattr(solution, name) for name in (*_SCALARS, "active", "phases", "channel")}
        for solution in solutions
    ]
    if suffix == ".json":
        return document(scenario, source=source, solutions=_plain(records))
    by_method = {record["method"]: record for record in records}
    return _mat_file(records[0] if len(records) == 1 else by_method, scenario, source)


def sweep_file(curves: Sweep, suffix: str, source: Source) -> bytes:
    if suffix == ".csv":
        return csv_file(sweep_columns(curves), provenance(curves.scenario, source))
    record = {
        "parameter": curves.parameter,
        "values": _swept(curves),
        "draws": curves.draws,
        "notes": " ".join(curves.notes),
        **{
            name: {method: {key: statistic(method, key) for key in QUANTITIES} for method in curves.methods}
            for name, statistic in (("mean", curves.mean), ("ci95", curves.ci))
        },
    }
    if suffix == ".json":
        return document(curves.scenario, source=source, sweep=_plain(record))
    return _mat_file(record, curves.scenario, source)


def _swept(curves: Sweep) -> ArrayLike:
    return np.array([np.nan if value is None else value for value in curves.values])


def _mat_file(variables: Mapping[str, Any], scenario: Scenario, source: Source) -> bytes:
    from scipy.io import savemat  # Slow to import, and most visitors never need it.

    file: Any = io.BytesIO()  # SciPy takes an open file, though its type stubs name only paths.
    origin = {"scenario_json": document(scenario, source=source).decode(), "irs_dash_version": __version__}
    savemat(file, {**variables, **origin})
    return bytes(file.getvalue())


def _plain(value: Any) -> Any:
    """JSON has no arrays, complex numbers, NaN or infinity."""
    if isinstance(value, np.ndarray):
        return _plain({"re": value.real, "im": value.imag} if np.iscomplexobj(value) else value.tolist())
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [_plain(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
