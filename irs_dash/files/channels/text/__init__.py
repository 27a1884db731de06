"""Channels saved as text."""

from irs_dash.files.channels.reading import Account, ChannelFileError, Channels


def channels_from_text(data: bytes, account: Account) -> Channels:
    raise ChannelFileError("Text files cannot be read yet. Save the channels as .mat or .npy.")
