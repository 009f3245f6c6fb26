"""From a decoded picture in any pixel format to upright planes of one depth and subsampling."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from av import VideoFormat, VideoFrame
from av.video.reformatter import ColorRange, Interpolation

from refmodel.arrays import Array, Plane
from refmodel.video.clip import Frame, chroma_shape
from refmodel.video.colour import from_rgb, levels
from refmodel.video.ffmpeg.turn import Turn

_PLANAR = re.compile(r"(yuv[aj]?4\d\dp|gray)(\d+[lb]e)?")
_EXACT = Interpolation.BILINEAR | Interpolation.ACCURATE_RND | Interpolation.BITEXACT


def depth_of(picture: VideoFrame) -> int:
    return _format_depth(picture.format.name)


@cache
def _format_depth(name: str) -> int:
    form = VideoFormat(name)
    return 16 if form.is_bayer else min(max(form.components[0].bits, 8), 16)


@dataclass(frozen=True)
class Layout:
    """What a clip's frames are brought to. Its first picture decides."""

    bits: int
    still: bool
    chroma_shift: tuple[int, int]
    full_range: bool

    @classmethod
    def of(cls, picture: VideoFrame, turn: Turn, bits: int, still: bool) -> Self:
        grey = _is_grey(picture)
        if goes_through_rgb(picture, still):
            return cls(bits, still, (1, 1) if grey else (0, 0), full_range=True)
        shift = (1, 1) if grey else _shift_of(picture)
        if turn.transposed:
            shift = shift[::-1]
        if shift not in ((1, 1), (1, 0), (0, 0)):
            shift = (min(shift[0], 1), min(*shift, 1))
        return cls(bits, still, shift, is_full_range(picture, still))


def to_frame(picture: VideoFrame, layout: Layout, turn: Turn) -> Frame:
    """Samples above the picture's own depth, which only a damaged file holds, are clipped."""
    planes: list[Array]
    if goes_through_rgb(picture, layout.still):
        planes, shift, depth = list(from_rgb(_rgb(picture, layout.bits), layout.bits)), (0, 0), layout.bits
    else:
        if not _PLANAR.fullmatch(picture.format.name):
            picture = _planar(picture)
        planes, shift, depth = _samples(picture), _shift_of(picture), depth_of(picture)
    full = is_full_range(picture, layout.still)
    # Only limited range changes depth by a shift. Grey that states no range is taken for a sensor's, and shifted too.
    if full != layout.full_range or (depth != layout.bits and _states_full_range(picture)):
        tables = (_level_table(depth, full, layout.bits, layout.full_range, chroma=place > 0) for place in range(3))
        luma, *chroma = [table.take(turn(plane), mode="clip") for plane, table in zip(planes, tables, strict=False)]
    else:
        luma, *chroma = [_at_depth(turn(plane), depth, layout.bits) for plane in planes]
    shift = shift[::-1] if turn.transposed else shift
    if chroma and shift == layout.chroma_shift:
        return Frame(luma, *chroma)
    shape = chroma_shape(luma.shape, layout.chroma_shift)
    if not chroma:
        return Frame(luma, *(np.full(shape, 1 << layout.bits - 1, np.uint16) for _ in "uv"))
    return Frame(luma, *(_resampled(plane, shift, layout.chroma_shift, shape) for plane in chroma))


def overflows(picture: VideoFrame) -> bool:
    """Whether luma passes the picture's own depth, as when raw bytes are read in the wrong format."""
    return bool(_PLANAR.fullmatch(picture.format.name) and int(_samples(picture)[0].max()) >> depth_of(picture))


def _is_grey(picture: VideoFrame) -> bool:
    return len(picture.format.components) < 3 and not picture.format.has_palette


def is_full_range(picture: VideoFrame, still: bool) -> bool:
    """Of its planes, once they are YUV."""
    untagged_grey = _is_grey(picture) and picture.color_range != ColorRange.MPEG
    return untagged_grey or goes_through_rgb(picture, still) or _states_full_range(picture)


def _states_full_range(picture: VideoFrame) -> bool:
    """Where a stream changes its range, FFmpeg changes the tag and keeps the format's name."""
    untagged = picture.color_range == ColorRange.UNSPECIFIED
    return picture.format.name.startswith("yuvj") if untagged else picture.color_range == ColorRange.JPEG


def goes_through_rgb(picture: VideoFrame, still: bool) -> bool:
    """Still pictures of every kind must agree on one range, which JPEG's already is."""
    form = picture.format
    if form.name.startswith("yuv"):
        return still and not _states_full_range(picture)
    return still or form.is_rgb or form.has_palette or form.is_bit_stream or form.name.startswith("xyz")


def _shift_of(picture: VideoFrame) -> tuple[int, int]:
    return _format_shift(picture.format.name)


@cache
def _format_shift(name: str) -> tuple[int, int]:
    form = VideoFormat(name)
    across, down = 16 // form.chroma_width(16), 16 // form.chroma_height(16)
    return across.bit_length() - 1, down.bit_length() - 1


def _rgb(picture: VideoFrame, bits: int) -> Array:
    """H×W×3, with white at the top of `bits`."""
    name, white = ("rgb24", 255) if depth_of(picture) == 8 else ("rgb48le", 65535)
    rgb = picture.reformat(format=name, interpolation=_EXACT, threads=1).to_ndarray()
    top = (1 << bits) - 1
    return rgb if top == white else (rgb.astype(np.int32) * top + white // 2) // white


def _planar(picture: VideoFrame) -> VideoFrame:
    """The same samples, with each component in a plane of its own."""
    depth = depth_of(picture)
    name = {(1, 1): "yuv420p", (1, 0): "yuv422p"}.get(_shift_of(picture), "yuv444p")
    name = "gray" if len(picture.format.components) < 3 else name
    name += "" if depth == 8 else f"{depth}le"
    return picture.reformat(format=name, interpolation=_EXACT, threads=1)


def _samples(picture: VideoFrame) -> list[Array]:
    sample, size = ("u1", 1) if depth_of(picture) == 8 else (">u2" if picture.format.is_big_endian else "<u2", 2)
    return [
        np.ndarray((plane.height, plane.width), sample, memoryview(plane), 0, (plane.line_size, size))
        for plane in picture.planes[:3]
    ]


@cache
def _level_table(depth: int, full: bool, bits: int, wanted_full: bool, *, chroma: bool) -> Plane:
    """Each sample at another depth or range, rounded half up."""
    (zero, span), (new_zero, new_span) = levels(depth, full, chroma=chroma), levels(bits, wanted_full, chroma=chroma)
    scaled = (2 * new_span * (np.arange(1 << depth, dtype=np.int64) - zero) + span) // (2 * span)
    return np.clip(scaled + new_zero, 0, (1 << bits) - 1).astype(np.uint16)


def _at_depth(plane: Array, depth: int, bits: int) -> Plane:
    samples = plane.astype(np.uint16, order="C")
    if depth > bits:
        half = 1 << depth - bits - 1
        np.minimum(samples, (1 << depth) - 1 - half, out=samples)
        samples += half
        samples >>= depth - bits
    elif depth > 8:
        np.minimum(samples, (1 << depth) - 1, out=samples)
    if depth < bits:
        samples <<= bits - depth
    return samples


def _resampled(plane: Array, have: tuple[int, int], want: tuple[int, int], shape: tuple[int, int]) -> Plane:
    """Chroma at another subsampling: repeated to grow, averaged in pairs to shrink."""
    for axis, change in ((1, have[0] - want[0]), (0, have[1] - want[1])):
        if change > 0:
            plane = plane.repeat(1 << change, axis)
        elif change < 0:
            even = np.arange(0, plane.shape[axis], 2)
            plane = (plane.take(even, axis) + plane.take(even + 1, axis, mode="clip") + 1) >> 1
    return np.ascontiguousarray(plane[: shape[0], : shape[1]])
