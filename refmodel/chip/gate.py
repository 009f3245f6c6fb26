"""Gate: flags the 8×8 blocks that the camera's motion does not explain.

It sees every second pixel of every second line, so a block is 4×4 samples.
"""

import numpy as np

from refmodel.arrays import Bools, Plane
from refmodel.config.widths import FLAG_SHIFT, GREY_BITS, Widths
from refmodel.fixed.arithmetic import clamp, wide
from refmodel.fixed.kernel import inline, kernel

BLOCK_SHIFT = FLAG_SHIFT - 1


@inline
def excess(difference: int, texture: int, level: int, slope: int, w: Widths) -> int:
    """32 × how far a difference passes level + slope/16 × gradient. Texture spans two pixels."""
    return 32 * (abs(difference) - (level << (w.level_bits - GREY_BITS))) - slope * texture


@kernel
def neighbourhood_holds(flags: Bools, least: int) -> Bools:
    """Where at least `least` of the 3×3 flags are set, with the grid's edge repeated."""
    rows, columns = flags.shape
    out = np.empty_like(flags)
    for y in range(rows):
        for x in range(columns):
            count = 0
            for dy in range(-1, 2):
                for dx in range(-1, 2):
                    count += flags[clamp(y + dy, 0, rows - 1), clamp(x + dx, 0, columns - 1)]
            out[y, x] = count >= least
    return out


@kernel
def raw_flags(current: Plane, predicted: Plane, inside: Bools, level: int, slope: int, w: Widths) -> Bools:
    """Blocks whose excess, summed over the samples that are inside, is above zero."""
    height, width = current.shape
    totals = np.zeros((((height - 1) >> BLOCK_SHIFT) + 1, ((width - 1) >> BLOCK_SHIFT) + 1), np.int64)
    for y in range(height):
        for x in range(width):
            if inside[y, x]:
                here = wide(current[y, x])
                texture = abs(here - wide(current[y, max(x - 1, 0)])) + abs(here - wide(current[max(y - 1, 0), x]))
                difference = here - wide(predicted[y, x])
                totals[y >> BLOCK_SHIFT, x >> BLOCK_SHIFT] += excess(difference, texture, level, slope, w)
    return totals > 0


def gate(current: Plane, predicted: Plane, inside: Bools, level: int, slope: int, w: Widths) -> Bools:
    flags = raw_flags(current, predicted, inside, level, slope, w)
    flags &= neighbourhood_holds(flags, 3)  # a flag with fewer than two neighbours is noise
    for least in (1, 1, 9, 9, 1):  # grow twice and shrink twice to close holes, then grow by a block
        flags = neighbourhood_holds(flags, least)
    return flags
