"""Reading channels from MATLAB, NumPy, Octave and text files."""

from irs_dash.files.channels.load import load_channels, read_channels, read_file, read_upload
from irs_dash.files.channels.options import OPTIONS, Option
from irs_dash.files.channels.reading import ChannelFileError, Choices, Reading

__all__ = [
    "OPTIONS",
    "ChannelFileError",
    "Choices",
    "Option",
    "Reading",
    "load_channels",
    "read_channels",
    "read_file",
    "read_upload",
]
