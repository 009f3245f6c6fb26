"""Selector: the points of greatest |det Hessian|, or gradient, in each block of enough variance."""

from typing import NamedTuple

import numpy as np

from refmodel.arrays import Floats, Ints
from refmodel.jit.kernel import inline, kernel


class Selection(NamedTuple):
    side: int
    per_block: int
    border: int
    variance_floor: float  # in squared pixel levels
    gradient_score: bool
    max_points: int


@inline
def strength(levels: Floats, x: int, y: int, gradient_score: bool) -> float:
    centre: float = levels[y, x]
    if gradient_score:
        return float(abs(levels[y, x + 1] - centre) + abs(levels[y + 1, x] - centre))
    ixx = levels[y, x - 1] - 2 * centre + levels[y, x + 1]
    iyy = levels[y - 1, x] - 2 * centre + levels[y + 1, x]
    ixy = (levels[y + 1, x + 1] - levels[y + 1, x - 1] - levels[y - 1, x + 1] + levels[y - 1, x - 1]) / 4
    return float(abs(ixx * iyy - ixy * ixy))


@inline
def _variance(levels: Floats, left: int, top: int, side: int) -> float:
    total = squares = 0.0
    for y in range(top, top + side):
        for x in range(left, left + side):
            total += levels[y, x]
            squares += levels[y, x] * levels[y, x]
    return squares / side**2 - (total / side**2) ** 2


@kernel
def select(levels: Floats, how: Selection) -> tuple[Ints, Floats]:
    """Rows of (x, y, block) and their scores: blocks in raster order, strongest first, and the earlier of equals."""
    height, width = levels.shape
    points, scores = np.empty((how.max_points + how.per_block, 3), np.int64), np.empty(how.max_points + how.per_block)
    count = 0
    for top in range(how.border, height - how.border - how.side + 1, how.side):
        for left in range(how.border, width - how.border - how.side + 1, how.side):
            if count >= how.max_points or _variance(levels, left, top, how.side) <= how.variance_floor:
                continue
            last = count + how.per_block - 1
            for place in range(count, last + 1):
                points[place, 2], scores[place] = count // how.per_block, -1.0
            for y in range(top, top + how.side):
                for x in range(left, left + how.side):
                    score, place = strength(levels, x, y, how.gradient_score), last
                    if score > scores[last]:
                        while place > count and score > scores[place - 1]:
                            points[place, 0], points[place, 1] = points[place - 1, 0], points[place - 1, 1]
                            scores[place] = scores[place - 1]
                            place -= 1
                        points[place, 0], points[place, 1], scores[place] = x, y, score
            count = last + 1
    return points[: min(count, how.max_points)], scores[: min(count, how.max_points)]
