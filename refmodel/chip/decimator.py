"""Decimator: the mean of each square of 2**shift pixels a side."""

import numpy as np

from refmodel.arrays import Plane
from refmodel.config.widths import Widths
from refmodel.fixed.arithmetic import round_off
from refmodel.jit.kernel import kernel


@kernel
def decimate(pixels: Plane, shift: int, w: Widths) -> Plane:
    """Columns and lines that do not fill a square are dropped."""
    height, width, side = pixels.shape[0] >> shift, pixels.shape[1] >> shift, 1 << shift
    means = np.empty((height, width), np.uint16)
    column = np.empty(width << shift, np.int32)
    for y in range(height):
        column[:] = 0
        for row in range(side):
            line = pixels[(y << shift) + row]
            for x in range(len(column)):
                column[x] += line[x]
        for x in range(width):
            total = 0
            for step in range(side):
                total += column[np.uint32((x << shift) + step)]
            mean = round_off(total, 2 * shift, w.decimator_rounding)
            means[y, x] = mean
    return means
