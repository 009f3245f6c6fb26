"""Lowpass: [1 2 1] down and across, with the frame's edge repeated."""

import numpy as np

from refmodel.arrays import Plane
from refmodel.config.widths import Widths
from refmodel.fixed.arithmetic import round_off
from refmodel.jit.kernel import kernel

GAIN_BITS = 4  # the nine taps sum to 16


@kernel
def lowpass(pixels: Plane, w: Widths) -> Plane:
    """Pixels to levels, which have `level_frac` fraction bits."""
    height, width = pixels.shape
    levels = np.empty((height, width), np.uint16)
    columns = np.empty(width + 2, np.uint16)  # columns[x + 1] is the vertical sum at x
    for y in range(height):
        above, here, below = pixels[max(y - 1, 0)], pixels[y], pixels[min(y + 1, height - 1)]
        for x in range(width):
            column = above[x] + 2 * here[x] + below[x]
            columns[x + 1] = column
        columns[0], columns[width + 1] = columns[1], columns[width]
        for x in range(width):
            total = columns[x] + 2 * columns[x + 1] + columns[x + 2]
            level = round_off(total << w.level_frac, GAIN_BITS, w.lowpass_rounding)
            levels[y, x] = level
    return levels
