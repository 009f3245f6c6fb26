"""Starter: the affine map that most matches agree on. It is firmware, and works in whole numbers."""

from typing import NamedTuple

import numpy as np

from refmodel.arrays import Bools, Ints
from refmodel.datapath import OFFSET_FRAC
from refmodel.fixed.arithmetic import round_half_up
from refmodel.jit.kernel import kernel

FIT_FRAC = 16  # of a fit's terms, beyond the offsets' own fraction bits
TOLERANCE = 1 << OFFSET_FRAC
SEEDS = 3
REFITS = 6
RIDGE = 64  # square pixels added to each variance, so that points in a line or a clump still give a fit

X, Y, DX, DY, WEIGHT, SOUGHT = range(6)


class Consensus(NamedTuple):
    fit: Ints  # dx = (fit[0]·x + fit[1]·y + fit[2]) / 2**FIT_FRAC, and dy likewise from fit[3:]
    survivors: Bools
    weight: int


@kernel
def commonest(matches: Ints, free: Bools) -> int:
    """The free match with the most free weight within the tolerance of its offset; the first of equals."""
    columns = np.empty((3, len(matches)), np.int64)
    dx, dy, weights = columns[0], columns[1], columns[2]
    for index in range(len(matches)):
        dx[index], dy[index], weights[index] = (
            matches[index, DX],
            matches[index, DY],
            matches[index, WEIGHT] * free[index],
        )
    winner, most = 0, 0
    for index in range(len(matches)):
        votes = 0
        for other in range(len(matches) if weights[index] else 0):
            votes += weights[other] * (max(abs(dx[other] - dx[index]), abs(dy[other] - dy[index])) <= TOLERANCE)
        if votes > most:
            winner, most = index, votes
    return winner


@kernel
def agreeing(matches: Ints, fit: Ints) -> tuple[Bools, Ints]:
    """The matches within the tolerance of a fit, and their weighted sums of (x, y, 1) × (x, y, 1, dx, dy)."""
    survivors, sums = np.zeros(len(matches), np.bool_), np.zeros((3, 5), np.int64)
    for index in range(len(matches)):
        x, y, dx, dy, weight = matches[index, :SOUGHT]
        predicted_x, predicted_y = fit[0] * x + fit[1] * y + fit[2], fit[3] * x + fit[4] * y + fit[5]
        miss_x, miss_y = dx - round_half_up(predicted_x, FIT_FRAC), dy - round_half_up(predicted_y, FIT_FRAC)
        if weight and max(abs(miss_x), abs(miss_y)) <= TOLERANCE:
            survivors[index] = True
            for row, left in enumerate((x, y, 1)):
                for column, right in enumerate((x, y, 1, dx, dy)):
                    sums[row, column] += weight * left * right
    return survivors, sums


def _ratio(top: int, bottom: int) -> int:
    return (2 * top + bottom) // (2 * bottom)


def least_squares(sums: Ints) -> Ints:
    """Cramer's rule about the weighted mean, in integers of any length, each term rounded half up."""
    (xx, xy, x, *x_offsets), (_, yy, y, *y_offsets), (_, _, total, *offsets) = sums.tolist()
    xx, yy = total * xx - x * x + RIDGE * total**2, total * yy - y * y + RIDGE * total**2
    xy = total * xy - x * y
    determinant, fit = xx * yy - xy * xy, []
    for x_offset, y_offset, offset in zip(x_offsets, y_offsets, offsets, strict=True):
        along_x, along_y = total * x_offset - x * offset, total * y_offset - y * offset
        slope_x = _ratio((along_x * yy - along_y * xy) << FIT_FRAC, determinant)
        slope_y = _ratio((along_y * xx - along_x * xy) << FIT_FRAC, determinant)
        fit += [slope_x, slope_y, _ratio((offset << FIT_FRAC) - slope_x * x - slope_y * y, total)]
    return np.array(fit, np.int64)


def _grow(matches: Ints, seed: int) -> Consensus:
    fit = np.array([0, 0, matches[seed, DX], 0, 0, matches[seed, DY]]) << FIT_FRAC
    survivors, sums = agreeing(matches, fit)
    for _ in range(REFITS):
        if not sums[2, 2]:
            break
        fit, before = least_squares(sums), survivors.tobytes()
        survivors, sums = agreeing(matches, fit)
        if survivors.tobytes() == before:  # further refits would change nothing
            break
    return Consensus(fit, survivors, int(sums[2, 2]))


def start(matches: Ints) -> Consensus:
    """The heaviest consensus, and the first of equals, grown from the commonest offsets not yet explained."""
    best = Consensus(np.zeros(6, np.int64), np.zeros(len(matches), np.bool_), 0)
    free = matches[:, WEIGHT] > 0
    for _ in range(SEEDS):
        if 4 * matches[free, WEIGHT].sum() <= best.weight:
            break
        grown = _grow(matches, commonest(matches, free))
        best = grown if grown.weight > best.weight else best
        free &= ~grown.survivors
    return best
