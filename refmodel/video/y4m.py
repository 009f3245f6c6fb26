"""Writes frames as a Y4M file in the shape of the clip that they came from."""

from pathlib import Path
from typing import Self

import numpy as np

from refmodel.video.clip import Clip, Frame, chroma_shape
from refmodel.video.tags import LEFT, TOP_LEFT
from refmodel.video.timing import constant_rate

_SUBSAMPLING = {(1, 1): "420", (1, 0): "422", (0, 0): "444"}
_SITINGS = {LEFT: "mpeg2", TOP_LEFT: "paldv"}  # for 8-bit 4:2:0. The third name, jpeg, is the centre


def _header(clip: Clip, bits: int) -> str:
    layout = _SUBSAMPLING[clip.chroma_shift] + (f"p{bits}" if bits > 8 else "")
    if layout == "420":
        layout += _SITINGS.get(clip.chroma_siting, "jpeg")
    (width, height), rate, aspect = clip.source_size, constant_rate(clip, "Y4M"), clip.tags.pixel_aspect
    shape = f"{aspect.numerator}:{aspect.denominator}" if aspect else "0:0"
    fields = (clip.tags.field_order or "?")[0]
    return (
        f"YUV4MPEG2 W{width} H{height} F{rate.numerator}:{rate.denominator} I{fields} A{shape}"
        f" C{layout} XCOLORRANGE={'FULL' if clip.full_range else 'LIMITED'}\n"
    )


class Y4mWriter:
    """Keeps the clip's depth and every tag that Y4M has a place for, and puts its bars back."""

    def __init__(self, path: str | Path, clip: Clip) -> None:
        # Other programs read no 11-bit Y4M, so those samples are doubled into 12 bits.
        self._extra_bits = int(clip.bits == 11)
        bits = clip.bits + self._extra_bits
        width, height = clip.source_size
        self._header = _header(clip, bits)
        sample = "<u2" if bits > 8 else "u1"
        luma = np.full((height, width), clip.bar_luma << self._extra_bits, sample)
        u, v = np.full((2, *chroma_shape(luma.shape, clip.chroma_shift)), 1 << bits - 1, sample)
        self._planes = (luma, u, v)
        top, left = chroma_shape((clip.bars.top, clip.bars.left), clip.chroma_shift)
        rows, columns = clip.chroma_shape
        self._windows = (
            luma[clip.bars.top :, clip.bars.left :][: clip.height, : clip.width],
            *(plane[top : top + rows, left : left + columns] for plane in (u, v)),
        )
        self._path = Path(path)

    def __enter__(self) -> Self:
        self._file = self._path.open("wb")
        self._file.write(self._header.encode())
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def flush(self) -> None:
        self._file.flush()

    def write(self, frame: Frame) -> None:
        self._file.write(b"FRAME\n")
        for plane, window, whole in zip(frame, self._windows, self._planes, strict=True):
            window[:] = plane << self._extra_bits if self._extra_bits else plane
            self._file.write(whole.data)
