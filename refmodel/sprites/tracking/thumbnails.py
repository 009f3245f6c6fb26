"""Pictures of a quarter the size: for finding large motions, and for telling whether two views show the same."""

import numpy as np

from refmodel.arrays import Array, Bools, Ints
from refmodel.fixed.homography import Homography
from refmodel.jit.kernel import inline, kernel
from refmodel.sprites.constants import FEWEST_BLOCKS, OVERLAP_DIVISOR, TEXTURE
from refmodel.sprites.numbers import divided, is_fixed

SHIFT = 2
TO_PICTURE = Homography((1 << SHIFT, 0, 1, 0, 1 << SHIFT, 1, 0, 0, 1))
FROM_PICTURE = TO_PICTURE.inverse()

SIDE = 4  # samples of a block, which cover 16 pixels and 2×2 flags
_MATRIX_BITS, _PHASE_BITS, _SCORE_ONE = 40, 3, 100


@kernel
def _sum_fours(picture: Array, sums: Array) -> None:
    for y in range(sums.shape[0]):
        upper, lower = picture[4 * y], picture[4 * y + 2]
        for x in range(sums.shape[1]):
            sums[y, x] = 1 * upper[4 * x] + upper[4 * x + 2] + lower[4 * x] + lower[4 * x + 2]


def thumbnail(picture: Array) -> Array:
    """The mean of four samples, two pixels apart, of each 4×4 square of a smoothed picture."""
    sums = np.empty([side >> SHIFT for side in picture.shape], np.int32 if is_fixed(picture) else np.float64)
    _sum_fours(picture, sums)
    return divided(sums, 4).astype(picture.dtype)


@inline
def _landing(matrix: Ints, x: int, y: int) -> tuple[int, int]:
    """A position with `_PHASE_BITS` fraction bits, floored; outside if it is past the horizon."""
    depth = matrix[6] * x + matrix[7] * y + matrix[8]
    if depth <= 0:
        return -1, -1
    across, down = matrix[0] * x + matrix[1] * y + matrix[2], matrix[3] * x + matrix[4] * y + matrix[5]
    return (across << _PHASE_BITS) // depth, (down << _PHASE_BITS) // depth


@inline
def _bilinear(picture: Array, u: int, v: int) -> int:
    """The sum before it is scaled back, with the picture's edge repeated."""
    one, (height, width) = 1 << _PHASE_BITS, picture.shape
    u, v = min(max(u, 0), (width - 1) * one), min(max(v, 0), (height - 1) * one)
    x, y = min(u >> _PHASE_BITS, width - 2), min(v >> _PHASE_BITS, height - 2)
    right, lower = u - x * one, v - y * one
    above = (one - right) * picture[y, x] + right * picture[y, x + 1]
    below = (one - right) * picture[y + 1, x] + right * picture[y + 1, x + 1]
    total: int = (one - lower) * above + lower * below
    return total


@kernel
def _correlate(
    first: Array, second: Array, flags: tuple[Bools, Bools], matrix: Ints, grey: int
) -> tuple[int, int, int]:
    """The blocks of `second` that `first` shows too, those of them that can be scored, and their total score."""
    (height, width), gain, last = first.shape, 1 << 2 * _PHASE_BITS, SIDE - 1
    shared = scored = total = 0
    for top in range(0, height - last, SIDE):
        for left in range(0, width - last, SIDE):
            u, v = _landing(matrix, left, top)
            (right_u, right_v), (low_u, low_v) = _landing(matrix, left + SIDE, top), _landing(matrix, left, top + SIDE)
            x, y = (right_u + low_u) >> _PHASE_BITS + 1, (right_v + low_v) >> _PHASE_BITS + 1
            if not (SIDE // 2 <= x <= width - SIDE // 2 and SIDE // 2 <= y <= height - SIDE // 2):
                continue
            shared += 1
            if flags[0][y >> 1, x >> 1] or flags[1][(top >> 1) + 1, (left >> 1) + 1]:
                continue
            sum_a = sum_b = squares = products = 0
            for down in range(SIDE):
                for across in range(SIDE):
                    at_u = u + ((right_u - u) * across + (low_u - u) * down) // SIDE
                    at_v = v + ((right_v - v) * across + (low_v - v) * down) // SIDE
                    a, b = _bilinear(first, at_u, at_v), gain * second[top + down, left + across]
                    sum_a, sum_b, squares, products = sum_a + a, sum_b + b, squares + a * a + b * b, products + a * b
            variances = SIDE * SIDE * squares - sum_a * sum_a - sum_b * sum_b
            if variances > TEXTURE * (SIDE * SIDE * gain * grey) ** 2:
                scored += 1
                total += int(2 * _SCORE_ONE * (SIDE * SIDE * products - sum_a * sum_b) // variances)
    return shared, scored, total


def likeness(first: Array, second: Array, to_first: Homography, flags: tuple[Bools, Bools], grey: int) -> int | None:
    """How much of their detail two thumbnails share outside their flags: 100 for all, and about 0 for none.

    `to_first` maps the pictures that they were made from. None means that too little can be compared.
    """
    entries = (FROM_PICTURE @ to_first @ TO_PICTURE).entries
    drop = max(max(map(abs, entries)).bit_length() - _MATRIX_BITS, 0)
    shared, scored, total = _correlate(first, second, flags, np.array([entry >> drop for entry in entries]), grey)
    if scored < FEWEST_BLOCKS or OVERLAP_DIVISOR * shared * SIDE * SIDE < second.size:
        return None
    return total // scored
