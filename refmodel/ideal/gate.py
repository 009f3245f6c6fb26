"""Gate: the blocks whose mean difference is more than their texture explains, tidied by morphology."""

import numpy as np

from refmodel.arrays import Array, Bools, Floats
from refmodel.config.widths import FLAG_SHIFT

SIDE = 1 << (FLAG_SHIFT - 1)  # samples along a block: the gate sees every second pixel


def raw_flags(current: Floats, predicted: Floats, inside: Bools, level: float, slope: float) -> Bools:
    """Blocks where |difference| passes level + slope × gradient, on average over the samples inside."""
    across = np.diff(current, axis=1, prepend=current[:, :1])
    down = np.diff(current, axis=0, prepend=current[:1])
    gradient = (abs(across) + abs(down)) / 2
    excess = (abs(current - predicted) - level - slope * gradient) * inside
    for axis, length in enumerate(current.shape):
        excess = np.add.reduceat(excess, np.arange(0, length, SIDE), axis=axis)
    flags: Bools = excess > 0
    return flags


def _set_around(flags: Bools) -> Array:
    """How many of the 3×3 flags around each are set, with the grid's edge repeated."""
    counts = flags.astype(np.int64)
    for _ in range(2):
        padded = np.concatenate((counts[:1], counts, counts[-1:]))
        counts = (padded[:-2] + padded[1:-1] + padded[2:]).T
    return counts


def _dilate(flags: Bools) -> Bools:
    return _set_around(flags) > 0


def _erode(flags: Bools) -> Bools:
    return ~_dilate(~flags)


def gate(current: Floats, predicted: Floats, inside: Bools, level: float, slope: float) -> Bools:
    flags = raw_flags(current, predicted, inside, level, slope)
    with_neighbours = flags & (_set_around(flags) >= 3)
    closed = _erode(_erode(_dilate(_dilate(with_neighbours))))
    return np.ascontiguousarray(_dilate(closed))
