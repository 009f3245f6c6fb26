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
    column = np.empty(width + 2, np.uint16)  # column[x + 1] is the vertical sum at x
    for y in range(height):
        above, here, below = pixels[max(y - 1, 0)], pixels[y], pixels[min(y + 1, height - 1)]
        for x in range(width):
            column[x + 1] = above[x] + 2 * here[x] + below[x]
        column[0], column[width + 1] = column[1], column[width]
        for x in range(width):
            total = column[x] + 2 * column[x + 1] + column[x + 2]
            levels[y, x] = round_off(total << w.level_frac, GAIN_BITS, w.lowpass_rounding)
    return levels
