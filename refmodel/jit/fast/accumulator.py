"""The accumulator, with each sum as one dot product over all the points."""

import numpy as np

from refmodel.arrays import Bools, Ints
from refmodel.chip.accumulator import BINS, FIELDS, GX, GY, RESIDUAL, USED, X, Y, jacobian, median_bin, misfit_bin
from refmodel.config.widths import PARAMS, SUMS, Widths
from refmodel.fixed.arithmetic import wide
from refmodel.jit.kernel import kernel


@kernel
def accumulate(measurements: Ints, shift: int, trim: int, w: Widths) -> tuple[Ints, Bools, int]:
    count, fields = len(measurements), measurements.reshape(-1)
    bins, histogram = np.empty(count, np.uint32), np.zeros(BINS, np.int64)
    for n in range(count):
        bins[n] = misfit_bin(fields[FIELDS * n + GX], fields[FIELDS * n + GY], fields[FIELDS * n + RESIDUAL], w)
    for n in range(count):
        histogram[bins[n]] += measurements[n, USED]
    median = median_bin(histogram)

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
