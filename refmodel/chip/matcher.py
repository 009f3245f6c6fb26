"""Matcher: the offset at which an 8×8 patch best fits a search window."""

import numpy as np
from numpy.typing import NDArray

from refmodel.arrays import Ints, Plane
from refmodel.config.widths import GREY_BITS, PATCH, Widths
from refmodel.fixed.arithmetic import clamp, wide
from refmodel.fixed.kernel import inline, kernel

Greys = NDArray[np.uint8]
_PLACE_BITS = 16
_OFF_WINDOW = 1 << 32  # above any sum with its place


@inline
def _gap(first: int, second: int) -> int:
    return max(first, second) - min(first, second)


@kernel
def match(searches: Greys, reach: int) -> Ints:
    """Rows of (dx, dy, sad), for rows that hold a patch and then its window, each in raster order.

    The least sum of absolute differences wins, and of equal ones the first in raster order.
    """
    span, side = 2 * reach + 1, 2 * reach + PATCH
    found = np.empty((len(searches), 3), np.int64)
    sads = np.empty((span - 1) * side + span, np.uint16)  # indexed like the window, by the patch's corner
    places = np.empty(len(sads), np.int64)
    for n in range(len(sads)):
        places[n] = n if n % side < span else _OFF_WINDOW
    for index in range(len(searches)):
        search, sads[:] = searches[index], 0
        for first in range(0, PATCH * PATCH, 4):
            patch, window = search[first:], search[PATCH * PATCH + first // PATCH * side + first % PATCH :]
            a, b, c, d = patch[0], patch[1], patch[2], patch[3]
            for n in range(len(sads)):
                sads[n] += _gap(window[n], a) + _gap(window[n + 1], b) + _gap(window[n + 2], c) + _gap(window[n + 3], d)
        least = _OFF_WINDOW
        for n in range(len(sads)):  # the sum ranks above the place, so the first of equals is the least
            least = min(least, wide(sads[n]) << _PLACE_BITS | places[n])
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
