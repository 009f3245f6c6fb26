"""Starter: the affine map that most matches agree on, by repeated ridge regression from the commonest offsets."""

from typing import NamedTuple

import numpy as np

from refmodel.arrays import Bools, Floats
from refmodel.jit.kernel import kernel

TOLERANCE = 1.0  # pixels
SEEDS = 3
REFITS = 6
RIDGE = 64.0  # square pixels added to the variance of x and of y


class Matches(NamedTuple):
    places: Floats  # x and y, as two rows
    offsets: Floats  # dx and dy in pixels, as two rows
    weights: Floats


class Consensus(NamedTuple):
    fit: Floats  # 2×3, from (x, y, 1) to (dx, dy)
    survivors: Bools
    weight: float


@kernel
def _votes(dx: Floats, dy: Floats, weights: Floats) -> Floats:
    """For each offset, the weight within the tolerance of it."""
    votes = np.zeros(len(weights))
    for voter in range(len(weights)):
        for n in range(len(weights)):
            votes[n] += weights[voter] * (max(abs(dx[n] - dx[voter]), abs(dy[n] - dy[voter])) <= TOLERANCE)
    return votes


def commonest(matches: Matches, free: Bools) -> Floats:
    """The free offset with the most free weight within the tolerance; the first of equals."""
    dx, dy = (axis[free] for axis in matches.offsets)
    winner = np.argmax(_votes(dx, dy, matches.weights[free]))
    return np.array((dx[winner], dy[winner]))


def agreeing(matches: Matches, fit: Floats) -> Bools:
    x, y = matches.places
    misses = matches.offsets - (fit[:, :1] * x + fit[:, 1:2] * y + fit[:, 2:])
    agree: Bools = (abs(misses).max(axis=0) <= TOLERANCE) & (matches.weights > 0)
    return agree


def regression(matches: Matches, chosen: Bools) -> Floats:
    shares = matches.weights[chosen] / matches.weights[chosen].sum()
    data = np.concatenate((matches.places, matches.offsets))[:, chosen]
    means = (data * shares).sum(axis=1)
    centred = data - means[:, None]
    with_x, with_y = (centred[:2, None] * centred * shares).sum(axis=2)
    xx, xy, yy = with_x[0] + RIDGE, with_x[1], with_y[1] + RIDGE
    slope_x = (with_x[2:] * yy - with_y[2:] * xy) / (xx * yy - xy * xy)
    slope_y = (with_y[2:] * xx - with_x[2:] * xy) / (xx * yy - xy * xy)
    return np.stack((slope_x, slope_y, means[2:] - slope_x * means[0] - slope_y * means[1]), axis=1)


def _grow(matches: Matches, offset: Floats) -> Consensus:
    fit = np.zeros((2, 3))
    fit[:, 2] = offset
    survivors = agreeing(matches, fit)
    for _ in range(REFITS):
        if not survivors.any():
            break
        fit, before = regression(matches, survivors), survivors
        if np.array_equal(survivors := agreeing(matches, fit), before):
            break
    return Consensus(fit, survivors, float(matches.weights[survivors].sum()))


def start(matches: Matches) -> Consensus:
    """The heaviest consensus, and the first of equals."""
    free = matches.weights > 0
    best = Consensus(np.zeros((2, 3)), np.zeros_like(free), 0.0)
    for _ in range(SEEDS):
        if matches.weights[free].sum() <= best.weight / 4:
            break
        grown = _grow(matches, commonest(matches, free))
        best = grown if grown.weight > best.weight else best
        free &= ~grown.survivors
    return best
