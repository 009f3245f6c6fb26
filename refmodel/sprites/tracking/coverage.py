"""Which of two motions is the camera's: the one that explains more of the view.

Matches say little about area. A busy object has a match in every block, and a soft background has few. So the
two motions' predictions are compared block by block, wherever either shows anything.
"""

from typing import NamedTuple

import numpy as np

from refmodel.arrays import Array, Bools, Ints
from refmodel.jit.kernel import inline, kernel
from refmodel.sprites.constants import GRADIENT_DIVISOR, TEXTURE

SIDE = 4  # samples of a prediction, which cover 8 pixels
AREA = SIDE * SIDE
HOLDER, CHALLENGER, BOTH, NEITHER, FIXED, OUT_OF_VIEW = range(6)


class Prediction(NamedTuple):
    """What `Datapath.compensate` gives."""

    samples: Array
    inside: Bools

    @classmethod
    def at_rest(cls, other: Array) -> "Prediction":
        """The prediction of no motion, which needs no resampling."""
        samples = np.ascontiguousarray(other[::2, ::2])
        return cls(samples, np.ones(samples.shape, np.bool_))


class Coverage(NamedTuple):
    """Counts of blocks."""

    holder: int
    challenger: int
    in_view: int  # under both motions


@inline
def _energies(current: Array, predicted: Array, weight: int, left: int, top: int) -> tuple[int, int]:
    """AREA² times the variance, and the mean square, of a block of `current` less `weight` times its prediction."""
    total = squares = 0
    for y in range(top, top + SIDE):
        for x in range(left, left + SIDE):
            difference = 1 * current[2 * y, 2 * x] - weight * predicted[y, x]
            total, squares = total + difference, squares + difference * difference
    return AREA * squares - total * total, AREA * squares


@inline
def _beats(ours: tuple[int, int], theirs: tuple[int, int], variance: int, unit: int) -> bool:
    """The variance is blind to a change of exposure, and the mean square sees a smooth slope move."""
    noise = unit // 4
    return 4 * ours[0] < variance and (2 * ours[0] + noise < theirs[0] or 2 * ours[1] + noise < theirs[1])


@kernel
def _votes(current: Array, rest: Array, holder: Array, challenger: Array, inside: Bools, grey: int) -> Ints:
    votes = np.empty((inside.shape[0] // SIDE, inside.shape[1] // SIDE), np.int64)
    unit = (AREA * grey) ** 2  # a square grey level
    for row in range(votes.shape[0]):
        for column in range(votes.shape[1]):
            left, top, last = column * SIDE, row * SIDE, SIDE - 1
            variance, resting = _energies(current, rest, 0, left, top)[0], _energies(current, rest, 1, left, top)
            held, challenged = _energies(current, holder, 1, left, top), _energies(current, challenger, 1, left, top)
            wins, loses = _beats(challenged, held, variance, unit), _beats(held, challenged, variance, unit)
            upper = inside[top, left] and inside[top, left + last]
            if not (upper and inside[top + last, left] and inside[top + last, left + last]):
                votes[row, column] = OUT_OF_VIEW
            elif _beats(resting, held, variance, unit) and _beats(resting, challenged, variance, unit):
                votes[row, column] = FIXED
            elif wins != loses:
                votes[row, column] = CHALLENGER if wins else HOLDER
            elif variance > max(4 * held[0], TEXTURE * unit):
                votes[row, column] = BOTH
            else:
                votes[row, column] = NEITHER
    return votes


def _spanned(votes: Bools) -> Bools:
    """The blocks that lie between two votes in a row or a column. A vote needs two like neighbours to count."""
    padded = np.zeros((votes.shape[0] + 2, votes.shape[1] + 2), np.uint8)
    padded[1:-1, 1:-1] = votes
    columns = padded[:-2] + padded[1:-1] + padded[2:]
    firm = votes & (columns[:, :-2] + columns[:, 1:-1] + columns[:, 2:] >= 3)
    after = np.logical_or.accumulate
    spanned: Bools = after(firm, 0) & after(firm[::-1], 0)[::-1] | after(firm, 1) & after(firm[:, ::-1], 1)[:, ::-1]
    return spanned


def contest(current: Array, rest: Prediction, holder: Prediction, challenger: Prediction, grey: int) -> Coverage:
    """A block that shows nothing goes with its surroundings.

    What is burnt in counts for no motion but rest. Rest also has the blocks that both explain: over a plain road,
    eight free parameters would follow the traffic and leave the horizon where it is.
    """
    votes = _votes(current, rest.samples, holder.samples, challenger.samples, holder.inside & challenger.inside, grey)
    held, open_blocks = votes == HOLDER, votes == NEITHER
    if holder is rest:
        held |= votes == BOTH
    covered = [own | open_blocks & _spanned(own) for own in (held, votes == CHALLENGER)]
    return Coverage(*(int(np.count_nonzero(blocks)) for blocks in (*covered, votes != OUT_OF_VIEW)))


@kernel
def unexplained(current: Array, predicted: Array, inside: Bools, points: Ints, grey: int) -> Bools:
    """The points around which a prediction is off by more than noise and a fraction of a pixel."""
    height, width = inside.shape
    missed = np.zeros(len(points), np.bool_)
    for n in range(len(points)):
        left, top = (points[n, 0] - SIDE + 2) >> 1, (points[n, 1] - SIDE + 2) >> 1
        if 0 < left <= width - SIDE and 0 < top <= height - SIDE and inside[top + SIDE // 2, left + SIDE // 2]:
            gradient = 0
            for y in range(2 * top, 2 * (top + SIDE), 2):
                for x in range(2 * left, 2 * (left + SIDE), 2):
                    across, down = 1 * current[y, x] - 1 * current[y, x - 2], 1 * current[y, x] - 1 * current[y - 2, x]
                    gradient += across * across + down * down
            excess = _energies(current, predicted, 1, left, top)[1] - (AREA * grey) ** 2 // 2
            missed[n] = GRADIENT_DIVISOR * excess > AREA * gradient
    return missed
