"""Gate: flags the 8×8 blocks that the camera's motion does not explain.

It sees every second pixel of every second line, so a block is 4×4 samples.
"""

import numpy as np

from refmodel.arrays import Bools, Plane
from refmodel.config.widths import FLAG_SHIFT, GREY_BITS, Widths
from refmodel.fixed.arithmetic import wide
from refmodel.jit.kernel import inline, kernel

BLOCK_SHIFT = FLAG_SHIFT - 1


@inline
def excess(difference: int, texture: int, level: int, slope: int, w: Widths) -> int:
    """32 × how far a difference passes level + slope/16 × gradient. Texture spans two pixels."""
    return 32 * (abs(difference) - (level << (w.level_bits - GREY_BITS))) - slope * texture


@kernel
def neighbourhood_holds(flags: Bools, least: int) -> Bools:
    """Where at least `least` of the 3×3 flags are set, with the grid's edge repeated."""
    rows, columns = flags.shape
    out, column = np.empty_like(flags), np.empty(columns + 2, np.int64)
    for y in range(rows):
        above, below = flags[max(y - 1, 0)], flags[min(y + 1, rows - 1)]
        for x in range(columns):
            column[x + 1] = wide(above[x]) + flags[y, x] + below[x]
        column[0], column[columns + 1] = column[1], column[columns]
        for x in range(columns):
            out[y, x] = column[x] + column[x + 1] + column[x + 2] >= least
    return out


@kernel
def raw_flags(current: Plane, predicted: Plane, inside: Bools, level: int, slope: int, w: Widths) -> Bools:
    """Blocks whose excess, summed over the samples that are inside, is above zero."""
    height, width = current.shape
    totals = np.zeros((((height - 1) >> BLOCK_SHIFT) + 1, ((width - 1) >> BLOCK_SHIFT) + 1), np.int64)
    excesses = np.empty(width, np.int64)
    for y in range(height):
        above, left = current[max(y - 1, 0)], wide(current[y, 0])
        for x in range(width):
            here = wide(current[y, x])
            texture, left = abs(here - left) + abs(here - above[x]), here
            counted = excess(here - predicted[y, x], texture, level, slope, w) * inside[y, x]
            excesses[x] = counted
        for x in range(width):
            total = totals[y >> BLOCK_SHIFT, x >> BLOCK_SHIFT] + excesses[x]
            totals[y >> BLOCK_SHIFT, x >> BLOCK_SHIFT] = total
    return totals > 0


def gate(current: Plane, predicted: Plane, inside: Bools, level: int, slope: int, w: Widths) -> Bools:
    flags = raw_flags(current, predicted, inside, level, slope, w)
    flags &= neighbourhood_holds(flags, 3)  # a flag with fewer than two neighbours is noise
    for least in (1, 1, 9, 9, 1):  # grow twice and shrink twice to close holes, then grow by a block
        flags = neighbourhood_holds(flags, least)
    return flags
