"""Channels saved as text: bytes → lines → a grid of cells → roles of the columns → channels."""

from irs_dash.files.channels.layout import channels_from_variables
from irs_dash.files.channels.reading import Account, Channels
from irs_dash.files.channels.text.decoding import decode_lines
from irs_dash.files.channels.text.grid import read_grid
from irs_dash.files.channels.text.octave import is_octave_text, octave_variables
from irs_dash.files.channels.text.table import channels_from_grid


def channels_from_text(data: bytes, account: Account) -> Channels:
    lines = decode_lines(data, account)
    if is_octave_text(lines):
        account.say("It is in Octave's text format.")
        return channels_from_variables(octave_variables(lines), account)
    return channels_from_grid(read_grid(lines, account), account)
