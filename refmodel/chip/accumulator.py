"""Accumulator: trims the points that fit worst, and sums the normal equations of the rest."""

import numpy as np

from refmodel.arrays import Bools, Ints
from refmodel.config.widths import GREY_BITS, PARAMS, SUMS, Widths
from refmodel.fixed.arithmetic import bit_length, rescale, round_off, saturate
from refmodel.jit.kernel import inline, kernel

BINS = 64
BIN_OFFSET = 16

# A measurement's fields. x and y count from the frame's centre; gx and gy span two pixels.
X, Y, GX, GY, RESIDUAL, USED, FIELDS = range(7)


@inline
def quarter_log2(value: int) -> int:
    """Four times the leading one's place, plus the two bits after it. The value is positive."""
    place = bit_length(value) - 1
    return 4 * place + (((value << 2) >> place) & 3)


@inline
def misfit_bin(gx: int, gy: int, residual: int, w: Widths) -> int:
    """The residual over the gradient, four bins to the octave. The ratio's range keeps this under 64."""
    grey = 1 << (w.level_bits - GREY_BITS)
    misfit, slope = 16 * abs(residual) + grey, abs(gx) + abs(gy) + 8 * grey
    return max(quarter_log2(misfit) - quarter_log2(slope) + BIN_OFFSET, 0)


@inline
def _moment(term: int, coordinate: int, shift: int, w: Widths) -> int:
    moment = term * coordinate
    return saturate(round_off(moment, shift, w.accumulator_rounding), w.jacobian_bits)


@inline
def jacobian(x: int, y: int, gx: int, gy: int, shift: int, w: Widths) -> tuple[int, ...]:
    """How the level at a point moves with each parameter."""
    # A full-scale gradient takes half the word, which leaves room for the radial sum.
    gx = rescale(gx, w.jacobian_bits - 2 - w.level_bits, w.accumulator_rounding)
    gy = rescale(gy, w.jacobian_bits - 2 - w.level_bits, w.accumulator_rounding)
    gx_x, gx_y = _moment(gx, x, shift, w), _moment(gx, y, shift, w)
    gy_x, gy_y = _moment(gy, x, shift, w), _moment(gy, y, shift, w)
    inward = saturate(-(gx_x + gy_y) if w.free_params == PARAMS else 0, w.jacobian_bits)
    return gx_x, gx_y, gx, gy_x, gy_y, gy, _moment(inward, x, shift, w), _moment(inward, y, shift, w)


@inline
def median_bin(histogram: Ints) -> int:
    """The first bin at which the running count reaches half the total; 0 with no points."""
    total, running = histogram.sum(), 0
    for index in range(BINS):
        running += histogram[index]
        if 2 * running >= total:
            return index
    return 0


@kernel
def accumulate(measurements: Ints, shift: int, trim: int, w: Widths) -> tuple[Ints, Bools, int]:
    """The 44 sums, which points they hold, and the median bin."""
    bins, histogram = np.zeros(len(measurements), np.int64), np.zeros(BINS, np.int64)
    for n in range(len(measurements)):
        if measurements[n, USED]:
            gx, gy, residual = measurements[n, GX], measurements[n, GY], measurements[n, RESIDUAL]
            own_bin = misfit_bin(gx, gy, residual, w)
            bins[n] = own_bin
            histogram[own_bin] += 1
    median = median_bin(histogram)

    sums, kept = np.zeros(SUMS, np.int64), np.zeros(len(measurements), np.bool_)
    for n in range(len(measurements)):
        point = measurements[n]
        if point[USED] and bins[n] <= median + trim:
            kept[n], place = True, 0
            terms = (*jacobian(point[X], point[Y], point[GX], point[GY], shift, w), point[RESIDUAL])
            for row in range(PARAMS):
                for column in range(row, PARAMS + 1):
                    sums[place] += terms[row] * terms[column]
                    place += 1
    return sums, kept, median
