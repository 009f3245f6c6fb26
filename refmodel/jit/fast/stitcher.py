"""The stitcher, in bands that threads share, with each pixel's chroma and flag packed into one word."""

import numpy as np
from numpy.typing import NDArray

from refmodel.arrays import Bools, Ints, Plane, Words
from refmodel.chip.blender import BlenderRegisters, weight_table
from refmodel.chip.sampler import tap_table
from refmodel.chip.stitcher import StitcherRegisters
from refmodel.chip.warper import Warp, nearest_pixel
from refmodel.config.widths import Widths
from refmodel.fixed.arithmetic import wide
from refmodel.jit.fast.blender import blend_line
from refmodel.jit.fast.sampler import sample_many
from refmodel.jit.fast.warper import locate_lines
from refmodel.jit.intrinsics import prefetch
from refmodel.jit.kernel import inline, kernel
from refmodel.threads import in_bands

_CHROMA_BITS = 12  # the deepest pixel
_CACHE_LINE = 32  # words


@kernel
def _nearest_words(frame: Plane, flags: Bools, regs: StitcherRegisters) -> NDArray[np.uint32]:
    """All that a cell takes from its nearest pixel, in one word for each: flag, V and U from the top down."""
    (_, height, width), (rows, columns) = frame.shape, flags.shape
    words, flagged = np.empty(height * width, np.uint32), np.empty(width, np.uint32)
    for y in range(height):
        if y % (1 << regs.flag_shift) == 0:
            moving = flags[min(y >> regs.flag_shift, rows - 1)]
            for x in range(width):
                flagged[x] = moving[min(x >> regs.flag_shift, columns - 1)] or min(x, width - 1 - x) < regs.rim
        line, on_rim = words[y * width :], min(y, height - 1 - y) < regs.rim
        for x in range(width):
            line[x] = (flagged[x] | on_rim) << 2 * _CHROMA_BITS | frame[2, y, x] << _CHROMA_BITS | frame[1, y, x]
    return words


@inline
def _fetch_nearest(words: NDArray[np.uint32], width: int, us: Words, vs: Words, w: Widths) -> Plane:
    """The blender's (y, u, v, flagged) at each position, with y left to be filled."""
    pixels, nearest, mask = np.empty((4, len(us)), np.uint16), np.empty(len(us), np.uint32), (1 << _CHROMA_BITS) - 1
    for n in range(len(us)):
        nearest[n] = nearest_pixel(wide(vs[n]), w) * width + nearest_pixel(wide(us[n]), w)
    for n in range(len(us)):
        nearest[n] = words[nearest[n]]
    for n in range(len(us)):
        pixels[1, n] = (nearest[n] & mask) << w.cell_frac
        pixels[2, n] = (nearest[n] >> _CHROMA_BITS & mask) << w.cell_frac
        pixels[3, n] = nearest[n] >> 2 * _CHROMA_BITS
    return pixels


@inline
def _span(inside: Bools) -> tuple[int, int]:
    """The part of a line from its first cell inside to its last."""
    start, stop = 0, len(inside)
    while start < stop and not inside[start]:
        start += 1
    while start < stop and not inside[stop - 1]:
        stop -= 1
    return start, stop


@kernel
def _stitch_lines(
    cells: Plane,
    luma: Plane,
    words: NDArray[np.uint32],
    lines: tuple[int, int],
    warp: Warp,
    regs: StitcherRegisters,
    blender: BlenderRegisters,
    taps: Ints,
    weights: Ints,
    w: Widths,
) -> int:
    memory, short_taps, inside_count = cells.reshape(len(cells), -1), taps.astype(np.int16), 0
    scratch, address = np.zeros(warp.source_width, np.int32), np.int64(memory.ctypes.data)
    for y in range(*lines):
        us, vs, inside = locate_lines(y, 1, warp, scratch, w)
        start, stop = _span(inside)
        us, vs, inside = us[start:stop], vs[start:stop], inside[start:stop]
        first = (regs.top + y) * cells.shape[2] + regs.left + start
        for field in range(len(memory)):  # the cells arrive while the pixels are sampled
            for n in range(0, len(inside), _CACHE_LINE):
                prefetch(address + memory.itemsize * (field * memory.shape[1] + first + n))
        pixels = _fetch_nearest(words, luma.shape[1], us, vs, w)
        sample_many(luma, us, vs, inside, (w.pixel_bits, w.cell_bits), short_taps, w, pixels[0])
        blend_line(memory, first, pixels, inside, blender, weights, w)
        for n in range(len(inside)):
            inside_count += inside[n]
    return inside_count


def stitch(
    cells: Plane, frame: Plane, flags: Bools, warp: Warp, regs: StitcherRegisters, blender: BlenderRegisters, w: Widths
) -> int:
    words, counts = _nearest_words(frame, flags, regs), list[int]()
    rest, size = (warp, regs, blender, tap_table(w), weight_table(w), w), (warp.source_width, warp.source_height)
    in_bands(lambda lines: counts.append(_stitch_lines(cells, frame[0], words, lines, *rest)), *size)
    return sum(counts)
