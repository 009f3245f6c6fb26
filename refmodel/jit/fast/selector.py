"""The selector, a whole line of the frame at a time, with a short list for each block in the row."""

import numpy as np

from refmodel.arrays import Ints, Plane
from refmodel.chip.selector import SelectorRegisters, gradient_score, hessian_score, is_textured
from refmodel.config.widths import GREY_BITS, Widths
from refmodel.fixed.arithmetic import wide
from refmodel.jit.kernel import inline, kernel


@inline
def _rank(best: Ints, x: int, y: int, score: int) -> None:
    """Insert into a block's falling list of (x, y, score). An equal score ranks after an earlier one."""
    place = len(best) - 1
    while place > 0 and score > best[place - 1, 2]:
        for field in range(3):
            best[place, field] = best[place - 1, field]
        place -= 1
    best[place, 0], best[place, 1], best[place, 2] = x, y, score


@kernel
def select(levels: Plane, regs: SelectorRegisters, w: Widths) -> Ints:
    side, border = 1 << regs.block_shift, regs.border
    rows = max(levels.shape[0] - 2 * border, 0) >> regs.block_shift
    columns = max(levels.shape[1] - 2 * border, 0) >> regs.block_shift
    points = np.empty((min(rows * columns * regs.per_block, w.max_points), 4), np.int64)
    best = np.empty((columns, regs.per_block, 3), np.int64)
    scores = np.empty((columns, side), np.int64)
    line_scores = scores.reshape(-1)
    count = block = 0
    for row in range(rows):
        best[:] = -1
        totals, squares = np.zeros(scores.size, np.int64), np.zeros(scores.size, np.int64)
        for y in range(border + row * side, border + (row + 1) * side):
            above, here, below = (levels[y - 1, border - 1 :], levels[y, border - 1 :], levels[y + 1, border - 1 :])
            for x in range(scores.size):
                if regs.gradient_score:
                    line_scores[x] = gradient_score(here, below, x)
                else:
                    line_scores[x] = hessian_score(above, here, below, x)
                grey = wide(here[x + 1]) >> (w.level_bits - GREY_BITS)
                totals[x] += grey
                squares[x] += grey * grey
            for column in range(columns):
                weakest = best[column, -1, 2]
                for x in range(side):
                    if scores[column, x] > weakest:
                        _rank(best[column], border + column * side + x, y, scores[column, x])
                        weakest = best[column, -1, 2]
        for column in range(columns):
            span = slice(column * side, (column + 1) * side)
            if is_textured(totals[span].sum(), squares[span].sum(), regs):
                for x, y, score in best[column, : len(points) - count]:
                    points[count, 0], points[count, 1], points[count, 2], points[count, 3] = (x, y, block, score)
                    count += 1
                block += 1
    return points[:count]
