"""Matcher: the whole offset at which a patch has the least sum of absolute differences."""

import numpy as np

from refmodel.arrays import Floats, Ints
from refmodel.config.widths import PATCH
from refmodel.jit.kernel import inline, kernel


@inline
def _cut(picture: Floats, x: int, y: int, square: Floats) -> None:
    (height, width), side = picture.shape, len(square)
    for row in range(side):
        line = picture[min(max(y - side // 2 + row, 0), height - 1)]
        for column in range(side):
            square[row, column] = line[min(max(x - side // 2 + column, 0), width - 1)]


@kernel
def match(template: Floats, target: Floats, points: Ints, centres: Ints, reach: int) -> Ints:
    """Rows of (dx, dy) from each centre. Of equal sums, the first in raster order wins."""
    span = 2 * reach + 1
    patch, window = np.empty((PATCH, PATCH)), np.empty((2 * reach + PATCH, 2 * reach + PATCH))
    offsets, sums = np.zeros((len(points), 2), np.int64), np.empty(span)
    for index in range(len(points)):
        _cut(template, points[index, 0], points[index, 1], patch)
        _cut(target, centres[index, 0], centres[index, 1], window)
        least = np.inf
        for top in range(span):
            sums[:] = 0.0
            for row in range(PATCH):
                for left in range(span):
                    total = sums[left]
                    for column in range(PATCH):
                        total += abs(window[top + row, left + column] - patch[row, column])
                    sums[left] = total
            for left in range(span):
                if sums[left] < least:
                    least, offsets[index, 0], offsets[index, 1] = sums[left], left - reach, top - reach
    return offsets
