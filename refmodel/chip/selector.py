"""Selector: the strongest points of each textured block."""

from typing import NamedTuple

import numpy as np

from refmodel.arrays import Ints, Plane
from refmodel.config.widths import GREY_BITS, Widths
from refmodel.fixed.arithmetic import wide
from refmodel.jit.kernel import inline, kernel


class SelectorRegisters(NamedTuple):
    block_shift: int
    per_block: int
    border: int
    variance_floor: int
    gradient_score: int


@inline
def hessian_score(above: Plane, here: Plane, below: Plane, x: int) -> int:
    """16 × |Ixx·Iyy − Ixy²| at column x + 1 of the middle line, exactly."""
    twice_centre = 2 * wide(here[x + 1])
    ixx = wide(here[x]) + wide(here[x + 2]) - twice_centre
    iyy = wide(above[x + 1]) + wide(below[x + 1]) - twice_centre
    ixy4 = wide(below[x + 2]) - wide(below[x]) - wide(above[x + 2]) + wide(above[x])
    return abs(16 * ixx * iyy - ixy4 * ixy4)


@inline
def gradient_score(here: Plane, below: Plane, x: int) -> int:
    """One-sided |dx| + |dy| at column x + 1."""
    centre = wide(here[x + 1])
    return abs(wide(here[x + 2]) - centre) + abs(wide(below[x + 1]) - centre)


@inline
def is_textured(total: int, squares: int, regs: SelectorRegisters) -> bool:
    """Variance over the floor, with both sides multiplied by the block's area squared."""
    area_shift, total_squared = 2 * regs.block_shift, total * total
    return (squares << area_shift) - total_squared > regs.variance_floor << (2 * area_shift)


@inline
def survey(levels: Plane, left: int, top: int, regs: SelectorRegisters, w: Widths) -> tuple[Ints, bool]:
    """The scores of a block's pixels, in raster order, and whether it is textured."""
    side = 1 << regs.block_shift
    scores, total, squares = np.empty(side * side, np.int64), 0, 0
    for y in range(top, top + side):
        above, here, below = levels[y - 1], levels[y], levels[y + 1]
        for x in range(left, left + side):
            if regs.gradient_score:
                score = gradient_score(here, below, x - 1)
            else:
                score = hessian_score(above, here, below, x - 1)
            scores[(y - top) * side + x - left] = score
            grey = wide(here[x]) >> (w.level_bits - GREY_BITS)
            total += grey
            squares += grey * grey
    return scores, is_textured(total, squares, regs)


@kernel
def select(levels: Plane, regs: SelectorRegisters, w: Widths) -> Ints:
    """Rows of (x, y, block, score): textured blocks in raster order and numbered as they leave, strongest first."""
    (height, width), side, border = levels.shape, 1 << regs.block_shift, regs.border
    points, count, block = np.empty((w.max_points, 4), np.int64), 0, 0
    for top in range(border, height - border - side + 1, side):
        for left in range(border, width - border - side + 1, side):
            scores, textured = survey(levels, left, top, regs, w)
            if textured:
                for _ in range(min(regs.per_block, w.max_points - count)):
                    best = scores.argmax()  # of equal scores, the first
                    points[count, 0], points[count, 1] = left + best % side, top + best // side
                    points[count, 2], points[count, 3] = block, scores[best]
                    scores[best], count = -1, count + 1
                block += 1
    return points[:count]
