"""Solver: scales the normal equations by powers of two and solves them by LDLᵀ."""

import numpy as np

from refmodel.arrays import Ints
from refmodel.config.widths import PARAMS, Widths
from refmodel.fixed.arithmetic import bit_length, divide_toward_zero, rescale_wide, round_off, saturate
from refmodel.jit.kernel import inline, kernel

RATIO_WHOLE_BITS = 8  # ratios and unknowns span ±128: the root of 1 over the least pivot
PIVOT_FLOOR_BITS = 14  # a pivot under 2**-14 means "singular"
HEADROOM_BITS = 4  # the right-hand side is scaled to under 1/16, to leave the unknowns room

# The signals that saturate by design, in the order of the counts that `solve` returns.
SATURATING = ("entry", "ratio", "unknown", "update")
_ENTRY, _RATIO, _UNKNOWN, _UPDATE = range(4)


@inline
def _held(value: int, bits: int, saturations: Ints, signal: int) -> int:
    held = saturate(value, bits)
    saturations[signal] += held != value
    return held


@inline
def _scaled_system(sums: Ints, saturations: Ints, w: Widths) -> tuple[Ints, Ints]:
    """The upper triangle with its diagonal in [1/4, 1), and the exponent taken out of each column."""
    system, place = np.zeros((PARAMS, PARAMS + 1), np.int64), 0
    for row in range(PARAMS):
        for column in range(row, PARAMS + 1):
            system[row, column] = sums[place]
            place += 1
    rhs = w.free_params  # the equations of the other parameters are dropped, and the right-hand side moves up
    for row in range(rhs):
        system[row, rhs] = system[row, PARAMS]
    exponents = np.empty(PARAMS + 1, np.int64)
    for row in range(rhs):
        exponents[row] = (bit_length(max(system[row, row], 0)) + 1) >> 1
        needed = bit_length(abs(system[row, rhs])) - exponents[row] + HEADROOM_BITS
        exponents[rhs] = max(exponents[rhs], needed) if row else needed
    for row in range(rhs):
        for column in range(row, rhs + 1):
            shift = w.solver_bits - 1 - exponents[row] - exponents[column]
            scaled = rescale_wide(system[row, column], shift, w.solver_rounding)
            entry = _held(scaled, w.solver_bits, saturations, _ENTRY)
            system[row, column] = entry
    return system, exponents


@kernel
def solve(sums: Ints, shift: int, w: Widths) -> tuple[Ints, bool, Ints]:
    """The update in the parameters' format (zero if singular), "singular", and counts of saturations."""
    bits, ratio_frac = w.solver_bits, w.solver_bits - RATIO_WHOLE_BITS
    rhs, mode = w.free_params, w.solver_rounding
    update, saturations = np.zeros(PARAMS, np.int64), np.zeros(len(SATURATING), np.int64)
    system, exponents = _scaled_system(sums, saturations, w)

    ratios = np.zeros((PARAMS, PARAMS + 1), np.int64)
    for step in range(rhs):
        pivot = system[step, step]
        if pivot < 1 << max(bits - 1 - PIVOT_FLOOR_BITS, 0):
            return update, True, saturations
        for column in range(step + 1, rhs + 1):
            dividend = system[step, column] << ratio_frac
            ratio = _held(divide_toward_zero(dividend, pivot), bits, saturations, _RATIO)
            ratios[step, column] = ratio
        for row in range(step + 1, rhs):
            for column in range(row, rhs + 1):
                product = ratios[step, row] * system[step, column]
                entry = _held(system[row, column] - round_off(product, ratio_frac, mode), bits, saturations, _ENTRY)
                system[row, column] = entry

    unknowns = np.empty(PARAMS, np.int64)
    for row in range(rhs - 1, -1, -1):
        unknown = ratios[row, rhs]
        for column in range(row + 1, rhs):
            product = ratios[row, column] * unknowns[column]
            unknown = _held(unknown - round_off(product, ratio_frac, mode), bits, saturations, _UNKNOWN)
        unknowns[row] = unknown

    # Undo the scaling, then go from Jacobian and level units to pixels, and from pixels to parameters.
    to_params = (w.jacobian_bits - 1 - w.level_bits) - shift + (w.param_frac - ratio_frac)
    for row in range(rhs):
        value = rescale_wide(unknowns[row], exponents[rhs] - exponents[row] + to_params, mode)
        change = _held(value, w.param_bits, saturations, _UPDATE)
        update[row] = change
    return update, False, saturations
