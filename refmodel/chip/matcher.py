"""Matcher: the offset at which an 8×8 patch best fits a search window."""

import numpy as np
from numpy.typing import NDArray

from refmodel.arrays import Ints
from refmodel.config.widths import PATCH
from refmodel.fixed.arithmetic import wide
from refmodel.jit.kernel import inline, kernel

Greys = NDArray[np.uint8]


@inline
def sum_of_differences(patch: Greys, window: Greys, left: int, top: int) -> int:
    """Between the patch and the square of the window that starts at (left, top). It is exact in 14 bits."""
    total = 0
    for y in range(PATCH):
        for x in range(PATCH):
            total += abs(wide(window[top + y, left + x]) - wide(patch[y, x]))
    return total


@inline
def best_offset(patch: Greys, window: Greys, reach: int) -> tuple[int, int, int]:
    """(dx, dy, sad). The least sum wins, and of equal ones the first in raster order."""
    best_dx = best_dy = least = -1
    for dy in range(-reach, reach + 1):
        for dx in range(-reach, reach + 1):
            sad = sum_of_differences(patch, window, reach + dx, reach + dy)
            if least < 0 or sad < least:
                best_dx, best_dy, least = dx, dy, sad
    return best_dx, best_dy, least


@kernel
def match(searches: Greys, reach: int) -> Ints:
    """Rows of (dx, dy, sad), for rows that hold a patch and then its window, each in raster order."""
    side, found = PATCH + 2 * reach, np.empty((len(searches), 3), np.int64)
    for n in range(len(searches)):
        patch = searches[n][: PATCH * PATCH].reshape(PATCH, PATCH)
        window = searches[n][PATCH * PATCH :].reshape(side, side)
        found[n, 0], found[n, 1], found[n, 2] = best_offset(patch, window, reach)
    return found
