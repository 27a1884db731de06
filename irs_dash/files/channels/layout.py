"""From a file's arrays to (draws, N + 1): which array, which axis, and where the direct channel is."""

import math

import numpy as np

from irs_dash.files.channels.amplitudes import warn_about_axis, warn_about_direct
from irs_dash.files.channels.assembly import ask_element_axis, assemble, direct_per_draw
from irs_dash.files.channels.hops import channels_from_hops, chosen_hops
from irs_dash.files.channels.reading import (
    Account,
    ChannelFileError,
    Channels,
    Numbers,
    listing,
    quote,
    shape_text,
)
from irs_dash.files.channels.units import real_amplitudes
from irs_dash.files.channels.variables import Variable, Variables

_PLACES = {"first": "First value", "last": "Last value", "none": "No direct channel"}
_MAX_OFFERED = 200


def channels_from_variables(variables: Variables, account: Account) -> Channels:
    if not variables.numeric:
        held = listing(
            f"{quote(name) if name else 'the array'} is {kind}" for name, kind in variables.others.items()
        )
        raise ChannelFileError(
            f"The file holds no numeric array{': ' + held if held else ''}. "
            "Save the channels as a full array of real or complex numbers."
        )
    arrays = [variable for variable in variables.numeric.values() if variable.size > 1]
    if len(arrays) > 1 or account.options.keys() & {"variable", "hops"}:
        account.ask("variable", {array.name: array.label for array in arrays[:_MAX_OFFERED] if array.name})
        if hops := chosen_hops(variables, account):
            return channels_from_hops(hops, account)
    named = list(variables.numeric.values())[:_MAX_OFFERED] if len(variables.numeric) > 1 else []
    places = _PLACES | {other.name: f"Variable {other.label}" for other in named if other.name not in _PLACES}
    place = account.ask("direct", places) or "first"
    direct = None if place.lower() in _PLACES else variables.named(place, "direct")
    variable = _chosen_variable(variables, [array for array in arrays if array is not direct], account)
    if variable is direct:
        raise ChannelFileError(f"variable and direct both name {quote(place)}. Change one of them.")
    account.choices["direct"] = tuple(
        (value, label) for value, label in places.items() if value in _PLACES or value != variable.name
    )
    account.say(f"The channels are in {variable.label}.")
    unused = [quote(name) for name, other in variables.numeric.items() if other not in (variable, direct)]
    if unused := unused + [quote(name) for name, kind in variables.others.items() if kind != "a struct"]:
        account.say(f"Not used: {listing(unused)}.")
    axis = element_axis(variable.shape, account)
    return arrange(real_amplitudes(variable.load(), account), axis, account, direct)


def _chosen_variable(variables: Variables, arrays: list[Variable], account: Account) -> Variable:
    if name := account.options.get("variable"):
        return variables.named(name, "variable")
    if not arrays:
        raise ChannelFileError(
            "The file has no array for the elements, only single numbers or the direct channel. "
            "Save a vector [h0, h1 … hN], or a matrix with one channel a row."
        )
    if len(arrays) > 1:
        raise ChannelFileError(
            f"The file holds several arrays: {listing(array.label for array in arrays)}. Choose one with "
            "variable, or name the Tx-IRS, IRS-Rx and direct channels with hops."
        )
    return arrays[0]


def element_axis(shape: tuple[int, ...], account: Account, by_column: bool = False) -> int:
    long_axes = [axis for axis, length in enumerate(shape) if length > 1]
    if len(long_axes) > 1 or "element_axis" in account.options:
        axis = ask_element_axis(shape, account)
        if axis is not None:
            account.say(f"The elements run along axis {axis}; any other axes are draws.")
            return axis
    if len(long_axes) <= 1:
        account.say("A vector is one channel.")
        return long_axes[0] if long_axes else 0
    if len(shape) == 2:
        account.say(f"Each {'column' if by_column else 'row'} is one channel.")
        return 0 if by_column else 1
    axes = listing(f"{axis} (length {shape[axis]:,})" for axis in long_axes)
    raise ChannelFileError(
        f"The array is {shape_text(shape)}, so any of its axes could be the elements. Set element_axis to "
        f"one of {axes}; the others become draws. Set direct too, unless the direct channel comes first."
    )


def arrange(values: Numbers, axis: int, account: Account, direct: Variable | None = None) -> Channels:
    by_element = np.moveaxis(np.atleast_1d(values), axis, -1)
    if direct is not None:
        account.say(f"The direct channel is in {direct.label}.")
        direct_values = real_amplitudes(direct.load(), account)
        return assemble(direct_per_draw(direct_values, by_element.shape[:-1], direct.label), by_element)
    chosen = account.options.get("direct") if "direct" in account.choices else account.ask("direct", _PLACES)
    place = (chosen or "first").lower()
    if place == "first":
        account.say(f"The first value is the direct channel{'' if chosen else ', which is the default'}.")
        channels = assemble(by_element[..., 0], by_element[..., 1:])
    elif place == "last":
        account.say("The last value is the direct channel.")
        channels = assemble(by_element[..., -1], by_element[..., :-1])
    elif place == "none":
        account.say("There is no direct channel, so it is set to zero.")
        channels = assemble(np.zeros(()), by_element)
    else:
        raise ChannelFileError(f"direct is {quote(chosen)}, but must be first, last or none for this file.")
    is_vector = math.prod(by_element.shape[:-1]) == 1
    if is_vector or not warn_about_axis(values, axis, account):
        warn_about_direct(channels, place, account)
    return channels
