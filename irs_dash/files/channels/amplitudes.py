"""Warnings from the amplitudes: a direct channel stands out, and cascaded ones include two path losses."""

import numpy as np

from irs_dash.files.channels.reading import Account, Channels, Numbers

_TYPICAL = "cascaded channels are typically 1e-8 to 1e-5"
_STRONGEST_PLAUSIBLE = 1e-3
_WEAKEST_PLAUSIBLE = 1e-12
# From this many values on, a median no longer stands out through fading alone.
_MANY = 16
_SAMPLED = 512


def warn_about_scale(channels: Channels, account: Account) -> None:
    cascaded = np.abs(channels[:: 1 + len(channels) // _SAMPLED, 1:])
    if not channels[:, 1:].any():
        account.warn("Every element's channel is zero. Check the file, and the choice of variable.")
        return
    typical = np.median(cascaded[cascaded > 0]) if cascaded.any() else np.abs(channels[:, 1:]).max()
    if typical > _STRONGEST_PLAUSIBLE:
        account.warn(
            f"The elements' median amplitude is {typical:.2g}, but {_TYPICAL}. Path loss may be missing, "
            "or the values may be normalised by the noise."
        )
    elif typical < _WEAKEST_PLAUSIBLE:
        account.warn(
            f"The elements' median amplitude is {typical:.2g}, but {_TYPICAL}. The values may be powers "
            "(see magnitude_unit), or path loss may have been applied twice."
        )
    elif (largest := np.abs(channels).max()) >= 0.1:
        account.warn(
            f"One amplitude is {largest:.3g}, while the median is {typical:.2g}. Look for an index or a "
            "header read as a channel, a number cut short, or a direct channel without path loss."
        )


def warn_about_axis(values: Numbers, element_axis: int, account: Account) -> bool:
    """Warn if the direct channel shows at an end of another axis, and not of the chosen one."""
    if _outstanding_end(values, element_axis):
        return False
    for axis in range(values.ndim):
        if axis != element_axis and (end := _outstanding_end(values, axis)):
            account.warn(
                f"The {end} values along axis {axis} are far stronger than the rest, as a direct channel "
                f"would be. If the elements run along that axis, set element_axis to {axis} and direct "
                f"to {end}."
            )
            return True
    return False


def warn_about_direct(channels: Channels, place: str, account: Account) -> None:
    if place == "none":
        end = _outstanding_end(channels[:, 1:], 1)
    else:
        end = _outstanding_end(np.roll(channels[:_SAMPLED], -1 if place == "last" else 0, axis=1), 1)
    if end and end != place:
        account.warn(
            f"The {end} value of each channel is far stronger than the rest, as a direct channel would be. "
            f"If it is one, set direct to {end}."
        )
    elif "direct" not in account.options and len(channels) >= _MANY and channels.shape[1] > 3:
        direct, *elements = _profile(channels, 1)
        if 0.7 * np.median(elements) < direct < 1.4 * np.median(elements):
            account.warn(
                "The first value was read as the direct channel, but is no different from the elements. "
                "If the file has no direct channel, set direct to none; otherwise set it to first."
            )


def _profile(values: Numbers, axis: int) -> Numbers:
    """The median amplitude at each position along an axis."""
    rows = np.moveaxis(values, axis, -1).reshape(-1, values.shape[axis])
    profile: Numbers = np.median(np.abs(rows[:: 1 + len(rows) // _SAMPLED]), axis=0)
    return profile


def _outstanding_end(values: Numbers, axis: int) -> str | None:
    if values.shape[axis] < 3:
        return None
    profile = _profile(values, axis)
    factor = 3 if values.size >= _MANY * len(profile) else 6
    for end, candidate, rest in (("first", profile[0], profile[1:]), ("last", profile[-1], profile[:-1])):
        if candidate > factor * np.median(rest) and candidate > 2 * rest.max():
            return end
    return None
