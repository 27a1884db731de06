"""Channels with realistic amplitudes, and the bytes of each file format that can hold them."""

import io

import h5py
import numpy as np
import pytest
import scipy.io

from irs_dash.files.channels import ChannelFileError
from irs_dash.files.channels.interpret import interpret
from irs_dash.files.channels.options import chosen_options


def fading(*shape, scale=1.0, seed=0):
    rng = np.random.default_rng([seed, *shape])
    return scale * rng.uniform(0.5, 1.5, shape) * np.exp(2j * np.pi * rng.random(shape))


def channels(draws, elements):
    return fading(draws, elements + 1) * np.r_[1e-5, np.full(elements, 3e-7)]


def read(data, **options):
    """Read in this process, which saves starting a child for every sound MATLAB file."""
    return interpret(data.encode() if isinstance(data, str) else data, "sample", chosen_options(options))


def refusal(data, match, **options):
    with pytest.raises(ChannelFileError, match=match) as caught:
        read(data, **options)
    return caught.value


def offered(result, option):
    return [value for value, _ in result.choices[option]]


def assert_reads(data, expected, rtol=1e-12, **options):
    reading = read(data, **options)
    np.testing.assert_allclose(reading.channels, np.atleast_2d(expected).astype(complex), rtol, strict=True)
    return reading


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def npy(array):
    return written(lambda stream: np.save(stream, array))


def npz(**arrays):
    return written(lambda stream: np.savez_compressed(stream, **arrays))


def mat(**arrays):
    return written(lambda stream: scipy.io.savemat(stream, arrays))


def mat_compressed(**arrays):
    return written(lambda stream: scipy.io.savemat(stream, arrays, do_compression=True))


def mat4(**arrays):
    return written(lambda stream: scipy.io.savemat(stream, arrays, format="4"))


def hdf5(fill, **settings):
    stream = io.BytesIO()
    with h5py.File(stream, "w", **settings) as file:
        fill(file)
    return stream.getvalue()


def mat73(**arrays):
    """As MATLAB lays it out: a 512-byte preamble, reversed axes, and complex numbers as (real, imag)."""

    def fill(group, members=arrays):
        for name, value in members.items():
            if isinstance(value, dict):
                fill(group.create_group(name), value)
                continue
            is_text = isinstance(value, str)
            stored = np.atleast_2d(np.array([*value.encode()], "u2") if is_text else value).T.copy()
            if np.iscomplexobj(stored):
                stored = stored.view([("real", "f8"), ("imag", "f8")])
            dataset = group.create_dataset(name, data=stored, compression="gzip")
            dataset.attrs["MATLAB_class"] = np.bytes_("char" if is_text else "double")

    preamble = b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM"
    return preamble + hdf5(fill, userblock_size=512)[128:]


def octave(**arrays):
    def spelled(value):
        return f"({value.real:.17g},{value.imag:.17g})" if np.iscomplexobj(value) else f"{value:.17g}"

    lines = ["# Created by Octave"]
    for name, value in arrays.items():
        array = np.atleast_2d(value)
        kind = "complex " if np.iscomplexobj(array) else ""
        lines += [f"# name: {name}", f"# type: {kind}{'scalar' if array.size == 1 else 'matrix'}"]
        if array.ndim > 2:
            lines += [f"# ndims: {array.ndim}", " " + " ".join(map(str, array.shape))]
            array = array.reshape(-1, 1, order="F")
        elif array.size > 1:
            lines += [f"# rows: {array.shape[0]}", f"# columns: {array.shape[1]}"]
        lines += [" " + " ".join(map(spelled, row)) for row in array] + ["", ""]
    return "\n".join(lines).encode()


def savetxt(array, **settings):
    return written(lambda stream: np.savetxt(stream, array, **settings))


CONTAINERS = [npz, mat, mat_compressed, mat73, octave]
