"""Unit complex Gaussians, each at a fixed place in a seekable stream.

Entry (draw, path, antenna) depends on the seed alone: not on the batch, N or the count of antennas.
"""

import numpy as np

from irs_dash.model.memory import remembered
from irs_dash.model.units import Complexes, Floats

_FIRST_TILE = 64


@remembered(megabytes=4)
def fading(seed: int, paths: int, start: int, stop: int, antenna: int) -> Complexes:
    """Shape (hops, draws, paths). Antenna 0 has both hops; the others share its second one."""
    hops = 1 if antenna else 2
    uniforms = _uniforms(seed, paths, start, stop, antenna, 2 * hops)
    radius, angle = uniforms[0::2], uniforms[1::2]
    for step in (np.negative, np.log1p, np.negative, np.sqrt):
        step(radius, out=radius)
    angle *= 2 * np.pi
    gaussians = np.empty(radius.shape, dtype=np.complex128)
    np.multiply(radius, np.cos(angle), out=gaussians.real)
    np.multiply(radius, np.sin(angle, out=angle), out=gaussians.imag)
    return gaussians


def _uniforms(seed: int, paths: int, start: int, stop: int, antenna: int, per_path: int) -> Floats:
    """Shape (per_path, draws, paths).

    Paths are grouped in tiles of 64, 64, 128, 256 … with a stream each, so a larger N only adds tiles.
    Uniforms take one step of the stream each, unlike normal variates, so any draw is one jump away.
    """
    uniforms = np.empty((per_path, stop - start, paths))
    first = 0
    while first < paths:
        width = max(first, _FIRST_TILE)
        stream = np.random.PCG64(
            np.random.SeedSequence([seed, first], spawn_key=[antenna] if antenna else [])
        )
        stream.advance(start * per_path * width)
        tile = np.random.Generator(stream).random((stop - start, per_path, width))
        uniforms[:, :, first : first + width] = tile.transpose(1, 0, 2)[:, :, : paths - first]
        first += width
    return uniforms
