"""Writing a chart's origin into the image that the browser drew."""

import struct
import zlib
from html import escape

# The signature and the IHDR chunk, which must stay first.
_PNG_HEAD_BYTES = 8 + 25


def stamp_png(image: bytes, origin: str) -> bytes:
    chunk = b"tEXt" + b"Comment\0" + origin.encode("latin-1")
    framed = struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
    return image[:_PNG_HEAD_BYTES] + framed + image[_PNG_HEAD_BYTES:]


def stamp_svg(image: bytes, origin: str) -> bytes:
    return image.replace(b">", f"><metadata>{escape(origin)}</metadata>".encode(), 1)
