"""How pictures, lists and cells lie in the system's memory. Everything is little-endian.

Each is a raster of elements, held here as an array [line, element, part]. A list is a single line of records.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from refmodel.arrays import Array, Ints, Plane
from refmodel.config.settings import Config
from refmodel.golden.blocks.common import cell_fields, cell_values, cell_words
from refmodel.golden.packing import pack, unpack
from refmodel.system.registers import BEAT

Bytes = NDArray[np.uint8]
_LINES_AT_ONCE = 64  # of cells: packing takes ten times their room


class Element(NamedTuple):
    part: DTypeLike
    parts: int

    @property
    def size(self) -> int:
        return np.dtype(self.part).itemsize * self.parts


BYTE = Element("u1", 1)  # a camera's pixel
BYTE_PAIR = Element("u1", 2)  # U and V, in NV12
SAMPLE = Element("<u2", 1)  # a pixel, filtered luma, a cell value or a flag
PREDICTION = Element("<u2", 2)  # filtered luma, and whether it is inside
SHORT_RECORD = Element("<u2", 8)  # a point or a search
LONG_RECORD = Element("<i4", 4)  # a position, an offset, or a third of gme's result
CELL = Element("u1", BEAT)


class Raster(NamedTuple):
    address: int
    stride: int
    lines: int
    columns: int
    element: Element

    @property
    def end(self) -> int:
        """The address after its last byte."""
        return self.address + (self.lines - 1) * self.stride + self.columns * self.element.size

    def within(self, memory: Bytes) -> Array:
        """A view, through which the memory can be written."""
        shape, size = (self.lines, self.columns, self.element.parts), self.element.size
        strides = self.stride, size, size // self.element.parts
        return np.ndarray(shape, self.element.part, memory.data, self.address, strides)


def least_stride(columns: int, element: Element) -> int:
    return -(-columns * element.size // BEAT) * BEAT


def as_records(rows: Ints, element: Element) -> Array:
    """Rows of numbers as a list, with zeros in the parts that are left."""
    records = np.zeros((1, len(rows), element.parts), element.part)
    records[0, :, : rows.shape[1]] = rows
    return records


def scored_points(points: Ints) -> Array:
    """The selector's rows of (x, y, block, score) as records: x, y, block, a 1, and the score in 64 bits."""
    records = as_records(np.column_stack((points[:, :3], np.ones(len(points), np.int64))), SHORT_RECORD)
    records.view("<u8")[0, :, 1] = points[:, 3]
    return records


def points_with_scores(records: Array) -> Ints:
    """The reverse of `scored_points`."""
    return np.column_stack((records[0, :, :3], records.view("<i8")[0, :, 1])).astype(np.int64)


def packed_cells(config: Config, cells: Plane) -> Bytes:
    """The model's [field, y, x] as a beat for each cell, with its fields where the blender's output has them."""
    beats = np.zeros((*cells.shape[1:], BEAT), np.uint8)
    for top in range(0, len(beats), _LINES_AT_ONCE):
        band = slice(top, top + _LINES_AT_ONCE)
        values = cells[:, band].reshape(len(cells), -1).T.astype(np.int64)
        words = pack(cell_fields(config), cell_words(config, values))
        beats[band, :, : words.shape[1]] = words.reshape(-1, cells.shape[2], words.shape[1])
    return beats


def unpacked_cells(config: Config, beats: Bytes) -> Plane:
    """The reverse of `packed_cells`."""
    values = cell_values(config, unpack(cell_fields(config), beats.reshape(-1, BEAT)))
    return np.ascontiguousarray(values.T.reshape(-1, *beats.shape[:2]), np.uint16)
