"""A clip held in memory."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from refmodel.arrays import Array
from refmodel.errors import InputError
from refmodel.video.clip import Clip, Frame, chroma_shape


@dataclass(kw_only=True)
class MemoryClip(Clip):
    stored: list[Frame]

    @classmethod
    def of(
        cls,
        pictures: Iterable[Frame | Array],
        *,
        bits: int = 8,
        chroma_shift: tuple[int, int] = (1, 1),
        full_range: bool = False,
        name: str = "memory",
    ) -> Self:
        """A clip of frames, or of luma planes, which get flat chroma."""
        stored = [_checked_frame(picture, bits, chroma_shift) for picture in pictures]
        if len({frame.y.shape for frame in stored}) != 1:
            raise InputError("a clip needs at least one frame, and all of one size")
        height, width = stored[0].y.shape
        return cls(
            name=name,
            width=width,
            height=height,
            bits=bits,
            source_bits=bits,
            chroma_shift=chroma_shift,
            full_range=full_range,
            expected_frames=len(stored),
            stored=stored,
        )

    def frames(self) -> Iterator[Frame]:
        return (Frame(*(plane.copy() for plane in frame)) for frame in self.stored)


def _checked_frame(picture: Frame | Array, bits: int, shift: tuple[int, int]) -> Frame:
    luma = picture[0] if isinstance(picture, tuple) else picture
    if luma.ndim != 2 or not luma.size:
        raise InputError(f"a luma plane has rows and columns, not the shape {luma.shape}")
    flat = np.full(chroma_shape(luma.shape, shift), 1 << bits - 1)
    planes = picture if isinstance(picture, tuple) else (luma, flat, flat)
    if any(plane.shape != flat.shape for plane in planes[1:]):
        raise InputError(f"chroma planes must have the shape {flat.shape}; check chroma_shift")
    if not all(plane.min() >= 0 and plane.max() < 1 << bits for plane in planes):
        raise InputError(f"samples must lie from 0 to {(1 << bits) - 1}; check bits")
    return Frame(*(np.array(plane, np.uint16, order="C") for plane in planes))
