"""Scenarios as versioned JSON and as links. docs/files.md describes both formats."""

import dataclasses
import json
import os
from collections.abc import Iterable, Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

from irs_dash.model.limits import MAX_SCENARIO_BYTES
from irs_dash.model.parameter import quoted
from irs_dash.model.scenario import Scenario
from irs_dash.version import __version__

FORMAT = "irs-dash"
FORMAT_VERSION = 1
_SECTIONS = ("format", "version", "package_version", "scenario", "view", "source", "solutions", "sweep")
_MAX_LINK_LENGTH = 8_000


def document(scenario: Scenario, **sections: object) -> bytes:
    """The JSON that every saved scenario and result shares."""
    content = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "package_version": __version__,
        "scenario": dataclasses.asdict(scenario),
        **{name: section for name, section in sections.items() if section},
    }
    return (json.dumps(content, indent=2, allow_nan=False) + "\n").encode()


def read_document(data: bytes, name: str) -> dict[str, Any]:
    """The sections of a saved file. The values in "scenario" and "view" are still unchecked."""
    if len(data) > MAX_SCENARIO_BYTES:
        raise ValueError(
            f"{quoted(name)} is over the {MAX_SCENARIO_BYTES / 1e6:g} MB limit for a scenario file."
        )
    try:
        content = json.loads(data, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{quoted(name)} is not valid JSON ({error}): save the scenario again.") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT or "scenario" not in content:
        raise ValueError(
            f'{quoted(name)} is not an irs-dash scenario: it needs "format": "{FORMAT}", '
            f'"version": {FORMAT_VERSION} and a "scenario" object.'
        )
    _check_version(content.get("version"), quoted(name))
    for section, value in content.items():
        if section not in _SECTIONS:
            raise ValueError(
                f'{quoted(name)} has the unknown entry {quoted(section)}: fields go in "scenario".'
            )
        if section in ("scenario", "view", "source") and not isinstance(value, dict):
            raise ValueError(f'In {quoted(name)}, "{section}" must be an object of names and values.')
    return content


def load_document(path: str | os.PathLike[str]) -> dict[str, Any]:
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_SCENARIO_BYTES + 1)
    except OSError as error:
        raise ValueError(f"Cannot read the scenario {quoted(os.fspath(path))}: {error.strerror}.") from None
    return read_document(data, os.path.basename(path))


def load_scenario(path: str | os.PathLike[str]) -> Scenario:
    """Read the scenario from a JSON file that `save`, the dashboard or the command line wrote."""
    return Scenario().replace(**load_document(path)["scenario"])


def to_link(scenario: Scenario, extras: Mapping[str, object]) -> str:
    """What follows "#" in a link. It names every field, so that it never leans on a default."""
    values = {"v": FORMAT_VERSION, **dataclasses.asdict(scenario), **extras}
    return urlencode({name: spelled(value) for name, value in values.items()})


def read_link(link: str) -> dict[str, str]:
    """The names and values in a link, still unchecked."""
    if len(link) > _MAX_LINK_LENGTH:
        raise ValueError(f"It is longer than the limit of {_MAX_LINK_LENGTH:,} characters.")
    values = _without_repeats(parse_qsl(link, keep_blank_values=True))
    version = values.pop("v", str(FORMAT_VERSION))
    _check_version(int(version) if version.isdecimal() and len(version) < 9 else version, "It")
    return values


def spelled(value: object) -> str:
    """A value as `Parameter.parse` reads it back."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)


def _without_repeats(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, value in pairs:
        if name in values:
            raise ValueError(f"{quoted(name)} is given twice.")
        values[name] = value
    return values


def _check_version(version: object, subject: str) -> None:
    if version != FORMAT_VERSION:
        raise ValueError(
            f"{subject} has format version {quoted(version)}, but irs-dash {__version__} reads version "
            f"{FORMAT_VERSION}. If a later release wrote it, upgrade irs-dash."
        )
