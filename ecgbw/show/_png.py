"""Pixels as a PNG, quickly.

Pillow tries several filters on every row, which is a fifth of a slider's time in the kernel. On
lines over white they save nothing, so we write the rows as they are, in a third of the time.
"""

import struct
import zlib

import numpy as np
from PIL import Image

SIGNATURE = b"\x89PNG\r\n\x1a\n"
RGB = bytes([8, 2, 0, 0, 0])  # bits to a colour; red, green and blue; and no options


def _chunk(kind: bytes, content: bytes) -> bytes:
    size, check = len(content), zlib.crc32(kind + content)
    return struct.pack(">I", size) + kind + content + struct.pack(">I", check)


def packed(pixels: Image.Image) -> bytes:
    rows = np.asarray(pixels.convert("RGB")).reshape(pixels.height, -1)
    unfiltered = np.pad(rows, [(0, 0), (1, 0)])  # a row's first byte names its filter: 0 for none
    header = _chunk(b"IHDR", struct.pack(">II", *pixels.size) + RGB)
    body = _chunk(b"IDAT", zlib.compress(unfiltered.tobytes(), level=1))
    return SIGNATURE + header + body + _chunk(b"IEND", b"")
