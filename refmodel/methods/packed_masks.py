"""Masks kept at a bit a pixel or less, to be read more than once."""

import zlib
from collections.abc import Iterable, Iterator

import numpy as np

from refmodel.arrays import Bools


class PackedMasks:
    def __init__(self, masks: Iterable[Bools] = ()) -> None:
        self._packed: list[tuple[bytes, tuple[int, ...]]] = []
        for mask in masks:
            self.append(mask)

    def append(self, mask: Bools) -> None:
        self._packed.append((zlib.compress(np.packbits(mask).tobytes(), 1), mask.shape))

    def __iter__(self) -> Iterator[Bools]:
        for data, (height, width) in self._packed:
            bits = np.unpackbits(np.frombuffer(zlib.decompress(data), np.uint8), count=height * width)
            yield bits.reshape(height, width).view(bool)
