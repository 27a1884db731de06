"""What amplitudes reveal about an array: a direct channel stands out from the elements, at one end."""

import math

import numpy as np

from irs_dash.files.channels.reading import Numbers

SAMPLED = 512
# From this many values on, a median no longer stands out through fading alone.
_MANY = 16


def outstanding_end(values: Numbers, axis: int) -> str | None:
    if values.shape[axis] < 3:
        return None
    profile = _profile(values, axis)
    factor = 3 if values.size >= _MANY * len(profile) else 6
    for end, candidate, rest in (("first", profile[0], profile[1:]), ("last", profile[-1], profile[:-1])):
        if candidate > factor * np.median(rest) and candidate > 2 * rest.max():
            return end
    return None


def starts_plainly(values: Numbers, axis: int) -> bool:
    """Whether the first value along the axis differs from the rest by no more than fading would explain."""
    if values.shape[axis] < 4:
        return False
    first, *rest = _profile(values, axis)
    draws, typical = values.size / values.shape[axis], np.median(rest)
    # The logarithm of a median of double-Rayleigh amplitudes has a spread of about 1.1 / √draws.
    spread = max(math.exp(3 / math.sqrt(draws)), 1.4)
    # A true direct channel fades too, and in a single draw it would often fall within that spread.
    highest = min(spread * typical, 1.4 * max(rest)) if draws > 1 else 2.5 * typical
    return bool(typical / spread < first < highest)


def _profile(values: Numbers, axis: int) -> Numbers:
    """The median amplitude at each position along an axis."""
    rows = np.moveaxis(values, axis, -1).reshape(-1, values.shape[axis])
    profile: Numbers = np.median(np.abs(rows[:: 1 + len(rows) // SAMPLED]), axis=0)
    return profile
