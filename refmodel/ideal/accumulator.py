"""Accumulator: the normal equations of the points whose misfit is not far above the median."""

import math

import numpy as np

from refmodel.arrays import Bools, Floats
from refmodel.config.widths import PARAMS
from refmodel.jit.kernel import inline, kernel

BINS = 64
BIN_OFFSET = 16

# A measurement's fields. x and y are normalised; the gradients are in pixel levels per pixel.
X, Y, GX, GY, RESIDUAL, USED = range(6)


@inline
def _quarter_octaves(value: float) -> int:
    """Bins split each octave into four equal lengths."""
    mantissa, exponent = math.frexp(value)
    return 4 * exponent + math.floor(8 * mantissa)


@inline
def misfit_bin(gx: float, gy: float, residual: float, grey: float) -> int:
    """About how far a point is from fitting, in pixels, on a scale of quarter octaves."""
    misfit, slope = 16 * abs(residual) + grey, 2 * (abs(gx) + abs(gy)) + 8 * grey
    return max(_quarter_octaves(misfit) - _quarter_octaves(slope) + BIN_OFFSET, 0)


@kernel
def accumulate(measurements: Floats, trim: int, grey: float) -> tuple[Floats, Bools]:
    """The upper triangle of [JᵀJ | Jᵀr], and which points it holds. `grey` is one 8-bit level."""
    bins, histogram, used = np.empty(len(measurements), np.int64), np.zeros(BINS, np.int64), 0
    for index, point in enumerate(measurements):
        bins[index] = misfit_bin(point[GX], point[GY], point[RESIDUAL], grey)
        histogram[bins[index]] += point[USED] != 0
        used += point[USED] != 0
    median, running = 0, histogram[0]
    while 2 * running < used:
        median += 1
        running += histogram[median]

    system, kept = np.zeros((PARAMS, PARAMS + 1)), np.zeros(len(measurements), np.bool_)
    for index, point in enumerate(measurements):
        if point[USED] and bins[index] <= median + trim:
            kept[index] = True
            x, y, gx, gy = point[X], point[Y], point[GX], point[GY]
            radial = gx * x + gy * y
            terms = (gx * x, gx * y, gx, gy * x, gy * y, gy, -radial * x, -radial * y, point[RESIDUAL])
            for row in range(PARAMS):
                for column in range(row, PARAMS + 1):
                    system[row, column] += terms[row] * terms[column]
    return system, kept
