"""From bytes to a Reading, in this process."""

from collections.abc import Mapping

import numpy as np

from irs_dash.files.channels.amplitudes import warn_about_scale
from irs_dash.files.channels.formats import Format, detect_format, foreign_format
from irs_dash.files.channels.layout import channels_from_variables
from irs_dash.files.channels.numpy_files import npy_variables, npz_variables
from irs_dash.files.channels.reading import Account, ChannelFileError, Channels, Reading, counted, quote
from irs_dash.files.channels.text import channels_from_text


def interpret(data: bytes, name: str, options: Mapping[str, str]) -> Reading:
    account = Account(options)
    try:
        # Overflow is not lost: the values are checked afterwards, with a message that says where.
        with np.errstate(all="ignore"):
            channels = _read(data, name, account)
            warn_about_scale(channels, account)
    except ChannelFileError as error:
        error.choices = account.choices
        raise
    except MemoryError:
        raise ChannelFileError(
            f"{quote(name)} needs too much memory once unpacked. Save fewer draws.", account.choices
        ) from None
    for option in options:
        if option not in account.choices:
            account.say(f"The option {option} does not apply to this file and was not used.")
    draws, width = channels.shape
    account.say(f"That makes {counted(draws, 'draw')} of {counted(width - 1, 'element')}.")
    return Reading(channels, tuple(account.description), tuple(account.warnings), account.choices)


def _read(data: bytes, name: str, account: Account) -> Channels:
    if not data:
        raise ChannelFileError(f"{quote(name)} is empty. Save or copy it again.")
    if advice := foreign_format(data):
        raise ChannelFileError(f"{quote(name)} {advice}.")
    file_format = detect_format(data)
    account.say(f"Read {quote(name)} as {file_format.value}.")
    match file_format:
        case Format.TEXT:
            return channels_from_text(data, account)
        case Format.NPY:
            return channels_from_variables(npy_variables(data), account)
        case Format.NPZ:
            return channels_from_variables(npz_variables(data), account)
        case Format.MAT:
            from irs_dash.files.channels.matlab_files import mat_variables

            return channels_from_variables(mat_variables(data), account)
        case Format.MAT_HDF5 | Format.HDF5:
            from irs_dash.files.channels.hdf5_files import hdf5_variables

            with hdf5_variables(data, from_matlab=file_format is Format.MAT_HDF5) as variables:
                return channels_from_variables(variables, account)
