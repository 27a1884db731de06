"""Combining separate Tx-IRS and IRS-Rx channels into cascaded ones."""

from typing import NamedTuple

import numpy as np

from irs_dash.files.channels.assembly import (
    ask_element_axis,
    assemble,
    check_counts,
    direct_per_draw,
    squeezed,
)
from irs_dash.files.channels.reading import Account, ChannelFileError, Channels, Numbers, quote
from irs_dash.files.channels.units import real_amplitudes
from irs_dash.files.channels.variables import Variable, Variables

_SIMRIS_MIMO = ("H", "G", "D")
_SIMRIS_SISO = ("h", "g", "h_SISO")


class Hops(NamedTuple):
    incident: Variable
    reflected: Variable
    direct: Variable | None


def chosen_hops(variables: Variables, account: Account) -> Hops | None:
    """The hops that the user named, or that SimRIS's names imply unless a variable was chosen."""
    chosen = account.ask("hops")
    if "variable" in account.options:
        if chosen:
            raise ChannelFileError("Both variable and hops are set. Clear one of them.")
        return None
    if chosen:
        names = [name.strip() for name in chosen.split(",")]
        if len(names) not in (2, 3) or len(set(names)) < len(names):
            raise ChannelFileError(
                f"hops is {quote(chosen)}, but must name different variables for the Tx-IRS, IRS-Rx and "
                "(if there is one) direct channels, such as H,G,D."
            )
    else:
        found = [trio for trio in (_SIMRIS_MIMO, _SIMRIS_SISO) if variables.numeric.keys() >= set(trio)]
        if len(found) != 1:
            return None
        names = list(found[0])
    incident, reflected, *rest = (variables.named(name, "hops") for name in names)
    direct = rest[0] if rest else None
    labels = {"none": "No direct channel"} | {hop.name: f"Variable {hop.label}" for hop in rest}
    place = account.ask("direct", labels)
    if place and place.lower() in ("first", "last"):
        account.say("With separate hops, the direct channel is never the first or last value.")
    elif place:
        direct = None if place.lower() == "none" else variables.named(place, "direct")
    return Hops(incident, reflected, direct)


def channels_from_hops(hops: Hops, account: Account) -> Channels:
    incident, reflected, direct = hops
    account.say(
        f"Each element's channel is the product of {reflected.label}, IRS to Rx, and {incident.label}, "
        "Tx to IRS, without conjugation."
    )
    account.say(
        f"The direct channel is in {direct.label}."
        if direct
        else "There is no direct channel, so it is set to zero."
    )
    if _fits_antenna_layout(hops) and account.options.get("element_axis", "0") == "0":
        return _from_antenna_layout(hops, account)
    return _from_matching_arrays(hops, account)


def _three_axes(shape: tuple[int, ...]) -> tuple[int, ...]:
    # MATLAB drops trailing axes of length 1.
    return shape + (1,) * (3 - len(shape))


def _fits_antenna_layout(hops: Hops) -> bool:
    if len(hops.incident.shape) not in (2, 3):
        return False
    elements, senders, draws = _three_axes(hops.incident.shape)
    receivers, *rest = _three_axes(hops.reflected.shape)
    if rest != [elements, draws] or elements == 1:
        return False
    if hops.direct:
        return _three_axes(hops.direct.shape) == (receivers, senders, draws)
    # With no direct channel to tell, N × K and K × N could as well be K draws as K × K antenna pairs.
    return draws > 1 or senders != receivers or senders == 1


def _from_antenna_layout(hops: Hops, account: Account) -> Channels:
    elements, senders, draws = _three_axes(hops.incident.shape)
    receivers = hops.reflected.shape[0]
    check_counts(draws * receivers * senders, elements)
    incident, reflected, direct = (
        _load(hop, account).reshape(_three_axes(hop.shape)) if hop else np.zeros((1, 1, 1)) for hop in hops
    )
    account.say(
        f"The layout is N × Nt × draws and Nr × N × draws, with Nt = {senders} and Nr = {receivers}. "
        "Each pair of antennas counts as a draw."
    )
    return assemble(direct.transpose(2, 0, 1), np.einsum("rnk,ntk->krtn", reflected, incident))


def _from_matching_arrays(hops: Hops, account: Account) -> Channels:
    incident, reflected, direct = hops
    larger, other = (reflected, incident) if reflected.size > incident.size else (incident, reflected)
    shape, other_shape = squeezed(larger.shape), squeezed(other.shape)
    transposed = len(shape) == 2 and other_shape == shape[::-1] != shape and direct is not None
    is_constant = len(other_shape) == 1 and other_shape != shape
    axes = [axis for axis, length in enumerate(larger.shape) if length > 1]
    if is_constant:
        axes = [axis for axis in axes if larger.shape[axis] == other.size]
    elif other_shape != shape and not transposed:
        axes = []
    axis = _element_axis(larger, axes, hops, account)

    def by_element(hop: Variable) -> Numbers:
        values = _load(hop, account).squeeze()
        if hop is other and is_constant:
            account.say(f"{hop.label} is the same in every draw.")
            return values
        return np.moveaxis(
            (values.T if hop is other and transposed else values).reshape(larger.shape), axis, -1
        )

    cascaded = by_element(incident) * by_element(reflected)
    if direct is None:
        return assemble(np.zeros(()), cascaded)
    return assemble(direct_per_draw(_load(direct, account), cascaded.shape[:-1], direct.label), cascaded)


def _element_axis(larger: Variable, axes: list[int], hops: Hops, account: Account) -> int:
    chosen = ask_element_axis(larger.shape, account)
    if chosen is not None:
        axes = [axis for axis in axes if axis == chosen]
    elif hops.direct and hops.direct.size > 1:
        draws = squeezed(hops.direct.shape)
        axes = [axis for axis in axes if squeezed(larger.shape[:axis] + larger.shape[axis + 1 :]) == draws]
    if not axes:
        raise ChannelFileError(
            f"The shapes of {', '.join(hop.label for hop in hops if hop)} do not fit together. Save the hops "
            "as N × Nt × draws, Nr × N × draws and Nr × Nt × draws, or as two arrays of one shape with one "
            "direct value for each draw. Check hops and element_axis, or choose one array with variable."
        )
    if len(axes) > 1:
        raise ChannelFileError(
            f"More than one axis of {larger.label} could be the elements. Set element_axis to "
            f"{' or '.join(map(str, axes))}."
        )
    account.say(f"The elements run along axis {axes[0]} of {larger.label}.")
    return axes[0]


def _load(hop: Variable, account: Account) -> Numbers:
    return real_amplitudes(hop.load(), account)
