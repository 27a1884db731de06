"""Estimated channels [h0, h1 … hN]: drawn from the geometry, or checked when a user brings them.

The direct link h0 is Rayleigh. Element n's cascaded channel is β times the product of two Rician hops,
whose line-of-sight phases are those of a vertical half-wavelength array. A horizontal one midway along the
link would be a plain mirror, which needs no phase shifts and so would flatter few-bit surfaces.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from irs_dash.model.limits import MAX_AMPLITUDE, MAX_DRAWS, MAX_ELEMENTS, MAX_UNPACKED_BYTES
from irs_dash.model.parameter import Parameter
from irs_dash.model.scenario import Scenario, position, require_scenario
from irs_dash.model.units import Complexes, Floats, from_db

DRAWS = Parameter(
    label="Draws",
    help="How many random channels each point of a curve averages.",
    kind=int,
    group="simulation",
    low=1,
    high=MAX_DRAWS,
)

_FIRST_TILE = 64
_UNIFORMS_PER_PATH = 4
_CACHED_ENTRIES = 2**15


def draw_channels(scenario: Scenario, draws: int = 1) -> Complexes:
    """The scenario's first `draws` random channels, shape (draws, N + 1).

    These are the channels that `solve` (row 0) and `sweep` use. Direct-path loss and blockage are left
    out, because those two apply them to every channel that they are given.
    """
    require_scenario(scenario)
    draws = DRAWS.check("draws", draws)
    if draws * (scenario.n + 1) * 16 > MAX_UNPACKED_BYTES:
        raise ValueError(
            f"draws = {draws:,} at n = {scenario.n:,} is more than "
            f"{MAX_UNPACKED_BYTES / 1e9:g} GB of channels: "
            "ask for fewer, or let sweep draw them in chunks."
        )
    return draw_range(scenario, 0, draws)


def draw_range(scenario: Scenario, start: int, stop: int) -> Complexes:
    """Draws start … stop − 1. Entry (d, n) depends on neither the range nor N."""
    fading = _fading if (stop - start) * scenario.n <= _CACHED_ENTRIES else _fading.__wrapped__
    from_tx, to_rx = fading(scenario.seed, scenario.n + 1, start, stop)
    distance = math.dist(position(scenario, "tx"), position(scenario, "rx"))
    direct_gain = from_db(scenario.direct_gain_db) * distance**-scenario.direct_exponent

    channels = np.empty_like(from_tx)
    channels[:, 0] = math.sqrt(direct_gain) * from_tx[:, 0]
    first = _hop(scenario, "tx", scenario.rician_tx_db, from_tx[:, 1:])
    second = _hop(scenario, "rx", scenario.rician_rx_db, to_rx[:, 1:])
    channels[:, 1:] = _product(_product(first, second), scenario.beta * _steering(scenario))
    return channels


@lru_cache(maxsize=3)
def _fading(seed: int, paths: int, start: int, stop: int) -> tuple[Complexes, Complexes]:
    """Two unit Gaussians per path. Cached, because most sliders and sweeps leave them as they are."""
    uniforms = _uniforms(seed, paths, start, stop)
    return _unit_gaussians(*uniforms[:2]), _unit_gaussians(*uniforms[2:])


def _uniforms(seed: int, paths: int, start: int, stop: int) -> Floats:
    """Uniform variates, shape (4, draws, paths), each at a fixed place in a seekable stream.

    Paths are grouped in tiles of 64, 64, 128, 256 … with a stream each, so a larger N only adds tiles.
    Uniforms take one step of the stream each, unlike normal variates, so any draw is one jump away.
    """
    uniforms = np.empty((_UNIFORMS_PER_PATH, stop - start, paths))
    first = 0
    while first < paths:
        width = max(first, _FIRST_TILE)
        stream = np.random.PCG64([seed, first])
        stream.advance(start * _UNIFORMS_PER_PATH * width)
        tile = np.random.Generator(stream).random((stop - start, _UNIFORMS_PER_PATH, width))
        uniforms[:, :, first : first + width] = tile.transpose(1, 0, 2)[:, :, : paths - first]
        first += width
    return uniforms


def _unit_gaussians(for_radius: Floats, for_angle: Floats) -> Complexes:
    radius = np.sqrt(-np.log1p(-for_radius))
    angle = 2 * np.pi * for_angle
    gaussians = np.empty(radius.shape, dtype=np.complex128)
    gaussians.real = radius * np.cos(angle)
    gaussians.imag = radius * np.sin(angle)
    return gaussians


def _hop(scenario: Scenario, node: str, rician_db: float, scattered: Complexes) -> Complexes:
    """A Rician hop relative to its line-of-sight phase, so that moving the surface redraws no fading."""
    distance = math.dist(position(scenario, node), position(scenario, "irs"))
    rician = from_db(rician_db)
    spread = math.sqrt(from_db(scenario.hop_gain_db) * distance**-scenario.hop_exponent / (1 + rician))
    return spread * math.sqrt(rician) + spread * scattered


def _steering(scenario: Scenario) -> Complexes:
    """The line-of-sight phases of both hops together."""
    surface, ends = position(scenario, "irs"), (position(scenario, "tx"), position(scenario, "rx"))
    cosines = sum((end[2] - surface[2]) / math.dist(end, surface) for end in ends)
    steering: Complexes = np.exp(1j * np.pi * cosines * np.arange(scenario.n))
    return steering


def _product(first: Complexes, second: Complexes) -> Complexes:
    """NumPy's own product rounds by memory layout, but a draw must not depend on its batch."""
    product = np.empty_like(first)
    product.real = first.real * second.real - first.imag * second.imag
    product.imag = first.real * second.imag + first.imag * second.real
    return product


def with_direct_loss(scenario: Scenario, channels: Complexes) -> Complexes:
    """The channels after the scenario's attenuation or blockage of the direct path."""
    if not scenario.direct_blocked and scenario.direct_loss_db == 0:
        return channels
    weakened = channels.copy()
    weakened[:, 0] = 0 if scenario.direct_blocked else channels[:, 0] * from_db(-scenario.direct_loss_db / 2)
    return weakened


def check_channels(name: str, given: ArrayLike) -> Complexes:
    """A user's channel or channels as a complex array of shape (draws, N + 1)."""
    try:
        array = np.asarray(given)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths: each must be [h0, h1 … hN].") from None
    if array.dtype.kind not in "iufc":
        raise ValueError(f"{name} must hold numbers [h0, h1 … hN], not values of type {array.dtype}.")
    if array.ndim not in (1, 2) or array.size == 0 or not 2 <= array.shape[-1] <= MAX_ELEMENTS + 1:
        raise ValueError(
            f"{name} has shape {array.shape}: each channel must be a row [h0, h1 … hN], "
            f"with N from 1 to {MAX_ELEMENTS:,}."
        )
    usable = np.abs(array) <= MAX_AMPLITUDE
    if not usable.all():
        index = tuple(int(axis) for axis in np.argwhere(~usable)[0])
        raise ValueError(
            f"{name}{list(index)} = {array[index]} is not allowed: "
            f"entries must be finite, and at most {MAX_AMPLITUDE:g} in magnitude."
        )
    return np.ascontiguousarray(np.atleast_2d(array), dtype=np.complex128)
