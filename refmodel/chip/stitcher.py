"""Stitcher: blends a frame into a window of the sprite. It chains warper, sampler and blender."""

from typing import NamedTuple

import numpy as np

from refmodel.arrays import Bools, Ints, Plane, Words
from refmodel.chip.blender import BlenderRegisters, blend_line
from refmodel.chip.sampler import sample_many
from refmodel.chip.warper import Warp, locate_line, nearest_pixel
from refmodel.config.widths import Widths
from refmodel.fixed.kernel import inline, kernel


class StitcherRegisters(NamedTuple):
    """The window's corner in the sprite is (left, top); its size is the warp's source size."""

    left: int
    top: int
    rim: int
    flag_shift: int


@inline
def fetch_line(
    frame: Plane, flags: Bools, us: Words, vs: Words, inside: Bools, regs: StitcherRegisters, taps: Words, w: Widths
) -> Plane:
    """The blender's (y, u, v, flagged) at each position that is inside the frame.

    Luma is interpolated. Chroma and flag are those of the nearest pixel.
    """
    (_, height, width), (rows, columns) = frame.shape, flags.shape
    pixels = np.empty((4, len(us)), np.uint16)
    pixel_at, flag_at = np.empty(len(us), np.uint32), np.empty(len(us), np.uint32)
    sample_many(frame[0], us, vs, inside, (w.pixel_bits, w.cell_bits), taps, w, pixels[0])
    for n in range(len(us)):
        x, y = nearest_pixel(us[n], w), nearest_pixel(vs[n], w)
        pixel_at[n] = y * width + x
        flag_at[n] = min(y >> regs.flag_shift, rows - 1) * columns + min(x >> regs.flag_shift, columns - 1)
        pixels[3, n] = min(x, y, width - 1 - x, height - 1 - y) < regs.rim
    blue, red, moving = frame[1].reshape(-1), frame[2].reshape(-1), flags.reshape(-1)
    for n in range(len(us)):
        pixels[1, n], pixels[2, n] = blue[pixel_at[n]] << w.cell_frac, red[pixel_at[n]] << w.cell_frac
        pixels[3, n] |= moving[flag_at[n]]
    return pixels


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
    memory, tap_words, inside_count = cells.reshape(len(cells), -1), taps.astype(np.int32), 0
    scratch = np.zeros(warp.source_width, np.int32)
    for y in range(*lines):
        us, vs, inside = locate_line(y, warp, scratch, w)
        pixels = fetch_line(frame, flags, us, vs, inside, regs, tap_words, w)
        blend_line(memory, (regs.top + y) * cells.shape[2] + regs.left, pixels, inside, blender, weights, w)
        inside_count += inside.sum()
    return inside_count
