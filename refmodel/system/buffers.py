"""The driver's use of the shared memory."""

from collections import defaultdict
from collections.abc import Collection

import numpy as np

from refmodel.arrays import Array
from refmodel.errors import InputError
from refmodel.system.layout import Element, Raster, least_stride
from refmodel.system.port import Port
from refmodel.system.registers import WORD

_LONGEST_BURST = 256  # bytes


class Buffers:
    """Rasters are known by what they hold, since firmware may change or copy an array between two calls.

    So whatever a job has left in memory is used where it lies, and anything else is written there first.
    """

    def __init__(self, port: Port, *, kept: int | None = 48, alignment: int = _LONGEST_BURST) -> None:
        """Only the `kept` most recent rasters stay. With None, no room is ever used twice."""
        self._port, self._kept, self._alignment = port, kept, alignment
        self._recent: list[Raster] = []
        self._free: dict[int, list[int]] = defaultdict(list)  # addresses, by size
        self._end = 0

    def _room(self, lines: int, stride: int) -> int:
        """Sizes are rounded up to powers of two where that lets a later raster fit."""
        size = max(lines * stride, self._alignment)
        return size if self._kept is None else 1 << (size - 1).bit_length()

    def new(self, lines: int, columns: int, element: Element) -> Raster:
        if self._kept is not None and len(self._recent) >= self._kept:
            oldest = self._recent.pop(0)
            self._free[self._room(oldest.lines, oldest.stride)].append(oldest.address)
        stride = least_stride(columns, element)
        if not (free := self._free[size := self._room(lines, stride)]):
            if self._end + size > WORD + 1:
                raise InputError("the sprites need more than the chip's 4 GB of addresses: lower max_sprite_area")
            free.append(self._end)
            self._end += size
            self._port.grow(self._end)
        self._recent.append(Raster(free.pop(), stride, lines, columns, element))
        return self._recent[-1]

    def find(self, contents: Array, element: Element, others: Collection[Raster] = ()) -> Raster | None:
        """A raster that holds `contents`, and is not one of the `others`."""
        shape, middle = (*contents.shape[:2], element), len(contents) // 2
        alike: list[Raster] = [each for each in self._recent if each[2:] == shape and each not in others]
        for raster in alike[::-1]:
            held = raster.within(self._port.memory)
            if np.array_equal(held[middle], contents[middle]) and np.array_equal(held, contents):
                self._recent.remove(raster)
                self._recent.append(raster)
                return raster
        return None
