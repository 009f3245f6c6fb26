"""Matcher: the offset at which an 8×8 patch best fits a search window."""

import numpy as np
from numpy.typing import NDArray

from refmodel.arrays import Ints, Plane
from refmodel.config.widths import GREY_BITS, PATCH, Widths
from refmodel.fixed.arithmetic import clamp
from refmodel.fixed.kernel import inline, kernel

Greys = NDArray[np.uint8]


@kernel
def match(searches: Greys, reach: int) -> Ints:
    """Rows of (dx, dy, sad), for rows that hold a patch and then its window, each in raster order.

    The least sum of absolute differences wins, and of equal ones the first in raster order.
    """
    span, side = 2 * reach + 1, 2 * reach + PATCH
    found = np.empty((len(searches), 3), np.int64)
    sads = np.empty((span - 1) * side + span, np.uint16)  # indexed like the window, by the patch's corner
    for index, search in enumerate(searches):
        sads[:] = 0
        for line in range(PATCH):
            patch, window = search[line * PATCH :], search[PATCH * PATCH + line * side :]
            for corner in range(len(sads)):
                sad = sads[corner]
                for x in range(PATCH):
                    sad += abs(np.int16(np.int16(window[corner + x]) - np.int16(patch[x])))
                sads[corner] = sad
        best = 0
        for y in range(span):
            for corner in range(y * side, y * side + span):
                if sads[corner] < sads[best]:
                    best = corner
        found[index, 0], found[index, 1], found[index, 2] = (
            best % side - reach,
            best // side - reach,
            sads[best],
        )
    return found


@inline
def _copy_square(levels: Plane, x: int, y: int, side: int, drop: int, greys: Greys) -> None:
    height, width = levels.shape
    left, top = x - side // 2, y - side // 2
    for row in range(side):
        line, out = levels[clamp(top + row, 0, height - 1)], greys[row * side :]
        for column in range(side):
            out[column] = line[clamp(left + column, 0, width - 1)] >> drop


@kernel
def cut_searches(template: Plane, target: Plane, points: Ints, centres: Ints, reach: int, w: Widths) -> Greys:
    """What firmware feeds the matcher: the top 8 bits around each point and its centre, edges repeated."""
    side, drop = 2 * reach + PATCH, w.level_bits - GREY_BITS
    searches = np.empty((len(points), PATCH * PATCH + side * side), np.uint8)
    for index, search in enumerate(searches):
        _copy_square(template, points[index, 0], points[index, 1], PATCH, drop, search)
        _copy_square(target, centres[index, 0], centres[index, 1], side, drop, search[PATCH * PATCH :])
    return searches
