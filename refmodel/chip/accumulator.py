"""Accumulator: trims the points that fit worst, and sums the normal equations of the rest."""

import numpy as np

from refmodel.arrays import Bools, Ints
from refmodel.config.widths import GREY_BITS, PARAMS, SUMS, Widths
from refmodel.fixed.arithmetic import bit_length, rescale, round_off, saturate, wide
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
    ratio = quarter_log2(16 * abs(residual) + grey) - quarter_log2(abs(gx) + abs(gy) + 8 * grey)
    return max(ratio + BIN_OFFSET, 0)


@inline
def _moment(term: int, coordinate: int, shift: int, w: Widths) -> int:
    return saturate(round_off(term * coordinate, shift, w.accumulator_rounding), w.jacobian_bits)


@inline
def jacobian(x: int, y: int, gx: int, gy: int, shift: int, w: Widths) -> tuple[int, ...]:
    """How the level at a point moves with each parameter."""
    # A full-scale gradient takes half the word, which leaves room for the radial sum.
    gx = rescale(gx, w.jacobian_bits - 2 - w.level_bits, w.accumulator_rounding)
    gy = rescale(gy, w.jacobian_bits - 2 - w.level_bits, w.accumulator_rounding)
    gx_x, gx_y = _moment(gx, x, shift, w), _moment(gx, y, shift, w)
    gy_x, gy_y = _moment(gy, x, shift, w), _moment(gy, y, shift, w)
    inward = saturate(-(gx_x + gy_y), w.jacobian_bits) if w.free_params == PARAMS else 0
    return gx_x, gx_y, gx, gy_x, gy_y, gy, _moment(inward, x, shift, w), _moment(inward, y, shift, w)


@inline
def _median_bin(histogram: Ints) -> int:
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
    count, fields = len(measurements), measurements.reshape(-1)
    bins, histogram = np.empty(count, np.uint32), np.zeros(BINS, np.int64)
    for n in range(count):
        bins[n] = misfit_bin(fields[FIELDS * n + GX], fields[FIELDS * n + GY], fields[FIELDS * n + RESIDUAL], w)
    for n in range(count):
        histogram[bins[n]] += measurements[n, USED]
    median = _median_bin(histogram)

    kept, terms = np.empty(count, np.bool_), np.empty((PARAMS + 1, count), np.int32)
    for n in range(count):  # a point that is not kept has all its terms zero
        x, y, gx, gy = fields[FIELDS * n + X], fields[FIELDS * n + Y], fields[FIELDS * n + GX], fields[FIELDS * n + GY]
        kept[n] = keep = (fields[FIELDS * n + USED] != 0) & (bins[n] <= median + trim)
        j = jacobian(x, y, gx * keep, gy * keep, shift, w)
        terms[0, n], terms[1, n], terms[2, n], terms[3, n], terms[4, n], terms[5, n], terms[6, n], terms[7, n] = j
        terms[PARAMS, n] = fields[FIELDS * n + RESIDUAL]

    sums, place = np.empty(SUMS, np.int64), 0
    for row in range(PARAMS):
        for column in range(row, PARAMS + 1):
            total = 0
            for index in range(count):
                total += wide(terms[row, index]) * wide(terms[column, index])
            sums[place] = total
            place += 1
    return sums, kept, median
