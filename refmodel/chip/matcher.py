"""Matcher: the offset at which an 8×8 patch best fits a search window."""

import numpy as np
from numpy.typing import NDArray

from refmodel.arrays import Ints, Plane
from refmodel.config.widths import GREY_BITS, PATCH, Widths
from refmodel.fixed.arithmetic import clamp
from refmodel.jit.intrinsics import patch_sad
from refmodel.jit.kernel import inline, kernel

Greys = NDArray[np.uint8]
_PLACE_BITS = 16


@kernel
def match(searches: Greys, reach: int) -> Ints:
    """Rows of (dx, dy, sad), for rows that hold a patch and then its window, each in raster order.

    The least sum of absolute differences wins, and of equal ones the first in raster order.
    """
    span, side = 2 * reach + 1, 2 * reach + PATCH
    found = np.empty((len(searches), 3), np.int64)
    for index in range(len(searches)):
        patch, least = index * searches.shape[1], 1 << 62
        for row in range(span):
            for corner in range(row * side, row * side + span):
                sad = patch_sad(searches, patch, patch + PATCH * PATCH + corner, side)
                least = min(least, sad << _PLACE_BITS | corner)  # the sum ranks above the place
        corner, sad = least & ((1 << _PLACE_BITS) - 1), least >> _PLACE_BITS
        found[index, 0], found[index, 1], found[index, 2] = corner % side - reach, corner // side - reach, sad
    return found


@inline
def _copy_square(levels: Plane, x: int, y: int, side: int, drop: int, greys: Greys) -> None:
    height, width = levels.shape
    left, top = x - side // 2, y - side // 2
    for row in range(side):
        line = levels[clamp(top + row, 0, height - 1)]
        if 0 <= left <= width - side:
            for column in range(side):
                greys[np.uint32(row * side + column)] = line[np.uint32(left + column)] >> drop
        else:
            for column in range(side):
                greys[row * side + column] = line[clamp(left + column, 0, width - 1)] >> drop


@kernel
def cut_searches(template: Plane, target: Plane, points: Ints, centres: Ints, reach: int, w: Widths) -> Greys:
    """What firmware feeds the matcher: the top 8 bits around each point and its centre, edges repeated."""
    side, drop = 2 * reach + PATCH, w.level_bits - GREY_BITS
    searches = np.empty((len(points), PATCH * PATCH + side * side), np.uint8)
    for index in range(len(searches)):
        search = searches[index]
        _copy_square(template, points[index, 0], points[index, 1], PATCH, drop, search)
        _copy_square(target, centres[index, 0], centres[index, 1], side, drop, search[PATCH * PATCH :])
    return searches
