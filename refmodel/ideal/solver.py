"""Solver: Gaussian elimination of the symmetric normal equations."""

import math

import numpy as np

from refmodel.arrays import Floats
from refmodel.config.widths import PARAMS
from refmodel.jit.kernel import kernel

PIVOT_FLOOR = 2.0**-14  # of the power of four just above the pivot's own diagonal entry


@kernel
def solve(system: Floats, free: int) -> tuple[Floats, bool]:
    """The x of Ax = b from the upper triangle of [A | b], and "singular", with which x is zero.

    Only the first `free` equations and unknowns count. The other unknowns are zero.
    """
    reduced, unknowns = system.copy(), np.zeros(PARAMS)
    for step in range(free):
        exponent = math.frexp(system[step, step])[1]
        if reduced[step, step] < math.ldexp(PIVOT_FLOOR, exponent + exponent % 2):
            return unknowns, True
        for row in range(step + 1, free):
            ratio = reduced[step, row] / reduced[step, step]
            for column in range(row, PARAMS + 1):
                reduced[row, column] -= ratio * reduced[step, column]
    for row in range(free - 1, -1, -1):
        rest = reduced[row, PARAMS]
        for column in range(row + 1, free):
            rest -= reduced[row, column] * unknowns[column]
        unknowns[row] = rest / reduced[row, row]
    return unknowns, False
