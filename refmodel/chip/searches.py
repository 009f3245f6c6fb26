"""What firmware feeds the matcher."""

import numpy as np

from refmodel.arrays import Ints, Plane
from refmodel.chip.matcher import Greys
from refmodel.config.widths import GREY_BITS, PATCH, Widths
from refmodel.fixed.arithmetic import clamp
from refmodel.jit.kernel import inline, kernel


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
    """The top 8 bits around each point and its centre, edges repeated."""
    side, drop = 2 * reach + PATCH, w.level_bits - GREY_BITS
    searches = np.empty((len(points), PATCH * PATCH + side * side), np.uint8)
    for index in range(len(searches)):
        search = searches[index]
        _copy_square(template, points[index, 0], points[index, 1], PATCH, drop, search)
        _copy_square(target, centres[index, 0], centres[index, 1], side, drop, search[PATCH * PATCH :])
    return searches
