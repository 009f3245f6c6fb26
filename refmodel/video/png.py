"""PNG files, written quickly: one fixed row filter in place of a search for each row's best."""

import struct
import zlib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

_COLOUR_TYPES = {1: 0, 3: 2, 4: 6}  # by the number of channels
_FILTER_UP = 2


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(data, zlib.crc32(kind)))


def write_png(path: str | Path, picture: NDArray[np.uint8]) -> None:
    """Write H×W grey, H×W×3 RGB or H×W×4 RGBA."""
    height, width, channels = np.atleast_3d(picture).shape
    rows = picture.reshape(height, -1)
    filtered = np.empty((height, 1 + width * channels), np.uint8)
    filtered[:, 0] = _FILTER_UP
    np.copyto(filtered[0, 1:], rows[0], casting="no")
    np.subtract(rows[1:], rows[:-1], out=filtered[1:, 1:])
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    with Path(path).open("wb") as file:
        file.write(b"\x89PNG\r\n\x1a\n")
        file.write(_chunk(b"IHDR", struct.pack(">IIBBxxx", width, height, 8, _COLOUR_TYPES[channels])))
        file.write(_chunk(b"IDAT", packer.compress(filtered.data) + packer.flush()))
        file.write(_chunk(b"IEND", b""))
