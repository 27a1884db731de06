"""What single arrays and separate hops share: naming an axis, and joining the direct channel on."""

import math

import numpy as np

from irs_dash.files.channels.reading import Account, ChannelFileError, Channels, Numbers, quote, shape_text
from irs_dash.files.channels.variables import check_unpacked_size, check_values
from irs_dash.model.limits import MAX_DRAWS, MAX_ELEMENTS


def ask_element_axis(shape: tuple[int, ...], account: Account) -> int | None:
    labels = {str(axis): f"Axis {axis} (length {n:,})" for axis, n in enumerate(shape) if n > 1}
    chosen = account.ask("element_axis", labels)
    if chosen is None:
        return None
    count = max(len(shape), 1)
    if chosen not in map(str, range(-count, count)):
        raise ChannelFileError(
            f"element_axis is {quote(chosen)}, but the array is {shape_text(shape)}. "
            f"Use a whole number from 0 to {count - 1}."
        )
    return int(chosen) % count


def squeezed(shape: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(length for length in shape if length != 1)


def direct_per_draw(direct: Numbers, draws_shape: tuple[int, ...], label: str) -> Numbers:
    if direct.size == 1:
        return direct.reshape(())
    if squeezed(direct.shape) != squeezed(draws_shape):
        raise ChannelFileError(
            f"The direct channel, {label}, does not match the draws ({shape_text(draws_shape)}). It needs "
            "one value for each draw, or one for all. Check element_axis."
        )
    return direct.reshape(draws_shape)


def check_counts(draws: int, elements: int) -> None:
    if elements < 1:
        raise ChannelFileError(
            "Each channel has a single value, which leaves no elements beside the direct channel. "
            "Save [h0, h1 … hN], or check element_axis and direct."
        )
    for count, limit, noun in ((elements, MAX_ELEMENTS, "elements"), (draws, MAX_DRAWS, "draws")):
        if count > limit:
            raise ChannelFileError(
                f"The file has {count:,} {noun}, over the limit of {limit:,}. "
                "Check element_axis, or save fewer."
            )
    check_unpacked_size(draws * (elements + 1), "the set of channels")


def assemble(direct: Numbers, cascaded: Numbers) -> Channels:
    """Join the direct channel to the cascaded ones, whose last axis is the elements."""
    *draws_shape, elements = cascaded.shape
    check_counts(math.prod(draws_shape), elements)
    channels = np.empty((*draws_shape, elements + 1), np.complex128)
    channels[..., 0] = direct
    channels[..., 1:] = cascaded
    flat = channels.reshape(-1, elements + 1)
    # Products of hops and converted decibels can overflow although every stored value was sound.
    check_values(flat, "the channels as converted")
    return flat
