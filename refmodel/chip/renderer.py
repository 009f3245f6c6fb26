"""Renderer: warper and sampler over a whole picture: the gate's prediction, and the sprite as a frame sees it.

The steps are numbered as in docs/blocks/renderer.md. Each variable holds a value for each of many samples.
"""

import numpy as np

from refmodel.arrays import Bools, Plane
from refmodel.chip.inner import STOCK, Inner
from refmodel.chip.sampler import tap_table, windows_at
from refmodel.chip.warper import INSIDE, Warp, source_pixels
from refmodel.config.widths import Widths


def word_lengths(from_cells: bool, w: Widths) -> tuple[int, int]:
    """Of the picture's values and of the view's: cell values give pixels, and levels give levels."""
    return (w.cell_bits, w.pixel_bits) if from_cells else (w.level_bits, w.level_bits)


def render(
    picture: Plane, corner: tuple[int, int], warp: Warp, bits: tuple[int, int], w: Widths, inner: Inner = STOCK
) -> tuple[Plane, Bools]:
    """The view of the picture's window at `corner`, and which of its samples are inside. The others are zero."""
    shape = (warp.source_height, warp.source_width)
    view, insides = np.zeros(shape, np.uint16), np.zeros(shape, np.bool_)
    for points in source_pixels(warp):
        # 1. Position, in the window.
        positions = inner.warper(points, warp, w)
        inside = positions[:, INSIDE] != 0
        x, y = points[inside].T

        # 2. In the picture, whose edge is the one that is repeated.
        in_picture = positions[inside, :INSIDE] + (np.array(corner) << w.phase_bits)

        # 3 to 5. Sum, round and saturate.
        windows, phases = windows_at(picture, np.ascontiguousarray(in_picture), w)
        view[y, x], insides[y, x] = inner.sampler(windows, phases, bits, tap_table(w), w), True
    return view, insides
