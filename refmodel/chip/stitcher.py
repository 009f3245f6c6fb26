"""Stitcher: blends a frame into a window of the sprite. It chains warper, sampler and blender."""

from typing import NamedTuple

from refmodel.arrays import Bools, Ints, Plane
from refmodel.chip.blender import BlenderRegisters, Yuv, blend
from refmodel.chip.sampler import sample
from refmodel.chip.warper import Warp, locate, nearest_pixel
from refmodel.config.widths import Widths
from refmodel.fixed.arithmetic import wide
from refmodel.fixed.kernel import inline, kernel


class StitcherRegisters(NamedTuple):
    """The window's corner in the sprite is (left, top); its size is the warp's source size."""

    left: int
    top: int
    rim: int
    flag_shift: int


@inline
def fetch(
    frame: Plane, flags: Bools, u: int, v: int, regs: StitcherRegisters, taps: Ints, w: Widths
) -> tuple[Yuv, bool]:
    """The blender's pixel and flag at (u, v): luma interpolated, chroma and flag from the nearest pixel."""
    _, height, width = frame.shape
    x, y = nearest_pixel(u, w), nearest_pixel(v, w)
    luma = sample(frame[0], u, v, w.pixel_bits, w.cell_bits, taps, w)
    moving = flags[min(y >> regs.flag_shift, flags.shape[0] - 1), min(x >> regs.flag_shift, flags.shape[1] - 1)]
    on_rim = min(x, y, width - 1 - x, height - 1 - y) < regs.rim
    return (luma, wide(frame[1, y, x]) << w.cell_frac, wide(frame[2, y, x]) << w.cell_frac), moving or on_rim


@kernel
def stitch(
    cells: Plane,
    frame: Plane,
    flags: Bools,
    lines: tuple[int, int],
    warp: Warp,
    regs: StitcherRegisters,
    blender: BlenderRegisters,
    taps: Ints,
    weights: Ints,
    w: Widths,
) -> int:
    """Update a range of the window's lines from a 4:4:4 frame. Returns how many cells fell inside it."""
    memory, inside_count = cells.reshape(len(cells), -1), 0
    for y in range(*lines):
        start = (regs.top + y) * cells.shape[2] + regs.left
        for x in range(warp.source_width):
            u, v, inside = locate(x, y, warp, w)
            if inside:
                pixel, flagged = fetch(frame, flags, u, v, regs, taps, w)
                blend(memory, start + x, pixel, flagged, blender, weights, w)
                inside_count += 1
    return inside_count
