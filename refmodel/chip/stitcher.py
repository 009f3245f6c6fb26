"""Stitcher: blends a frame into a window of the sprite. It chains warper, sampler and blender.

The steps are numbered as in docs/blocks/stitcher.md. Each variable holds a value for each of many cells.
"""

from typing import NamedTuple

import numpy as np

from refmodel.arrays import Bools, Plane
from refmodel.chip.blender import BlenderRegisters, weight_table
from refmodel.chip.inner import STOCK, Inner
from refmodel.chip.sampler import tap_table, windows_at
from refmodel.chip.warper import INSIDE, Warp, source_pixels
from refmodel.config.widths import Widths


class StitcherRegisters(NamedTuple):
    """The window's corner in the sprite is (left, top); its size is the warp's source size."""

    left: int
    top: int
    rim: int
    flag_shift: int


def stitch(
    cells: Plane,
    frame: Plane,
    flags: Bools,
    warp: Warp,
    regs: StitcherRegisters,
    counters: BlenderRegisters,
    w: Widths,
    inner: Inner = STOCK,
) -> int:
    """Update the window of cells[field, y, x] from a 4:4:4 frame. Returns how many cells fell inside the frame."""
    (luma, chroma_u, chroma_v), (flag_rows, flag_columns) = frame, flags.shape
    (height, width), inside_count = luma.shape, 0
    for points in source_pixels(warp):
        # 1. Position. A cell that lands outside the frame is left alone.
        positions = inner.warper(points, warp, w)
        inside = positions[:, INSIDE] != 0
        (x, y), positions = points[inside].T, positions[inside]

        # 2. Nearest pixel, with ties to the right and below.
        nx, ny = (positions[:, :INSIDE].T + (1 << w.phase_bits - 1)) >> w.phase_bits

        # 3. Luma is interpolated, and gains `cell_frac` fraction bits.
        windows, phases = windows_at(luma, positions, w)
        pixel_y = inner.sampler(windows, phases, (w.pixel_bits, w.cell_bits), tap_table(w), w)

        # 4. Chroma is that of the nearest pixel.
        pixel_u, pixel_v = chroma_u[ny, nx] << w.cell_frac, chroma_v[ny, nx] << w.cell_frac

        # 5. Moving. Pixels beyond the last flag share it.
        row = np.minimum(ny >> regs.flag_shift, flag_rows - 1)
        column = np.minimum(nx >> regs.flag_shift, flag_columns - 1)
        moving = flags[row, column]

        # 6. On the rim.
        on_rim = np.min([nx, ny, width - 1 - nx, height - 1 - ny], axis=0) < regs.rim

        # 7. Blend.
        pixels = np.array([pixel_y, pixel_u, pixel_v, moving | on_rim], np.uint16)
        blended = np.ascontiguousarray(cells[:, regs.top + y, regs.left + x])
        inner.blender(blended, pixels, counters, weight_table(w), w)
        cells[:, regs.top + y, regs.left + x] = blended
        inside_count += len(positions)
    return inside_count
