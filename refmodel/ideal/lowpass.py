"""Lowpass: the binomial filter [1 2 1]/4 down and across, with the frame's edge repeated."""

import numpy as np

from refmodel.arrays import Floats
from refmodel.jit.kernel import kernel


@kernel
def lowpass(pixels: Floats) -> Floats:
    height, width = pixels.shape
    levels, column = np.empty((height, width)), np.empty(width + 2)
    for y in range(height):
        above, here, below = pixels[max(y - 1, 0)], pixels[y], pixels[min(y + 1, height - 1)]
        for x in range(width):
            column[x + 1] = (above[x] + below[x]) / 4 + here[x] / 2
        column[0], column[width + 1] = column[1], column[width]
        for x in range(width):
            levels[y, x] = (column[x] + column[x + 2]) / 4 + column[x + 1] / 2
    return levels
