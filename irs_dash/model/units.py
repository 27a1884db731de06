"""Decibels, and the array types that the package passes around."""

import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Integers = NDArray[np.intp]
Flags = NDArray[np.bool_]

EE_UNIT = "bit/J/Hz"


def from_db(decibels: float) -> float:
    return math.pow(10, decibels / 10)


def to_db(ratio: float) -> float:
    return 10 * math.log10(ratio) if ratio > 0 else -math.inf


def watts(dbm: float) -> float:
    return from_db(dbm - 30)


def format_db(ratio: float) -> str:
    return f"{to_db(ratio):.2f} dB".replace("-", "−").replace("inf", "∞")
