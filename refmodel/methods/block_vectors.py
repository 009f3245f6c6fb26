"""Full-search motion vectors of macroblocks."""

import numpy as np

from refmodel.arrays import Array, Ints, Plane
from refmodel.jit.kernel import inline, kernel

BLOCK = 16
REACH = 16


def block_corners(height: int, width: int) -> Ints:
    """The (x, y) of each macroblock's first pixel, by row and column; edge blocks move in to stay whole."""
    across, down = (np.minimum(np.arange(0, side, BLOCK), side - BLOCK) for side in (width, height))
    return np.stack(np.meshgrid(across, down), -1)


def block_sums(picture: Array) -> Array:
    """The sum over each macroblock; those at the right and bottom may be partial."""
    height, width = picture.shape
    rows = np.add.reduceat(picture, np.arange(0, height, BLOCK), 0, dtype=np.result_type(picture, np.int64))
    return np.add.reduceat(rows, np.arange(0, width, BLOCK), 1)


def to_pixels(blocks: Array, height: int, width: int) -> Array:
    return blocks.repeat(BLOCK, 0).repeat(BLOCK, 1)[:height, :width]


@inline
def _add_differences(sums: Plane, here: Plane, there: Plane) -> None:
    for x in range(len(sums)):
        sums[x] += np.uint16(max(here[x], there[x]) - min(here[x], there[x]))


@kernel
def full_search(current: Plane, reference: Plane, corners: Ints) -> Ints:
    """For a grid of blocks, the offset of least SAD that stays in the frame; ties go to the shortest."""
    height, width = current.shape
    vectors = np.zeros_like(corners)
    column_sads = np.zeros(width, np.uint16)  # 16 differences of 12 bits
    for row in range(len(corners)):
        y = corners[row, 0, 1]
        least = np.full(corners.shape[1], 1 << 62)
        for dy in range(max(-REACH, -y), min(REACH, height - BLOCK - y) + 1):
            for dx in range(-REACH, REACH + 1):
                left, right = max(-dx, 0), min(width - dx, width)
                column_sads[:] = 0
                for line in range(y, y + BLOCK):
                    here, there = current[line, left:right], reference[line + dy, left + dx : right + dx]
                    _add_differences(column_sads[left:right], here, there)
                for column in range(corners.shape[1]):
                    x = corners[row, column, 0]
                    if left <= x <= right - BLOCK:
                        sad = 0
                        for step in range(BLOCK):
                            sad += column_sads[np.uint64(x + step)]
                        cost = sad * 4 * REACH + abs(dx) + abs(dy)
                        if cost < least[column]:
                            least[column], vectors[row, column, 0], vectors[row, column, 1] = cost, dx, dy
    return vectors
