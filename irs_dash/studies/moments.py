"""Means and confidence intervals that take draws in chunks, in constant memory."""

import numpy as np
from scipy.special import stdtrit

from irs_dash.model.units import Floats


class Moments:
    """Running moments over the last axis, leaving out NaN.

    Draws are added strictly one after another, so the totals are the same to the last bit however the
    draws were chunked. They are shifted by the first draw, which keeps small variances accurate.
    """

    def __init__(self, first_draw: Floats) -> None:
        self._shift = np.nan_to_num(first_draw)
        self._count = np.zeros_like(first_draw)
        self._totals = np.zeros((2, *first_draw.shape))

    def add(self, samples: Floats) -> None:
        present = ~np.isnan(samples)
        self._count += present.sum(axis=-1)
        deviations = np.where(present, samples - self._shift[..., None], 0)
        for total, terms in zip(self._totals, (deviations, deviations * deviations), strict=True):
            terms[..., 0] += total
            total[...] = np.cumsum(terms, axis=-1)[..., -1]

    def mean(self) -> Floats:
        with np.errstate(invalid="ignore"):
            mean: Floats = self._shift + self._totals[0] / self._count
        return mean

    def half_width(self) -> Floats:
        """Of the mean's 95 % Student-t interval; NaN with fewer than two samples."""
        count = np.where(self._count > 1, self._count, np.nan)
        variance = np.maximum(self._totals[1] - self._totals[0] ** 2 / count, 0) / (count - 1)
        half_width: Floats = stdtrit(count - 1, 0.975) * np.sqrt(variance / count)
        return half_width
