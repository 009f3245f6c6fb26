"""Composer: applies an update to the parameters, as M·(I − Δ) scaled back to a last entry of one."""

import numpy as np

from refmodel.arrays import Ints
from refmodel.config.widths import PARAMS, Widths
from refmodel.fixed.arithmetic import reciprocal, round_off, saturate
from refmodel.jit.kernel import inline, kernel


@inline
def _entry(matrix: Ints, place: int, last: int, w: Widths) -> int:
    """One of a matrix's nine entries. Those that the motion model lacks are zero, whatever is given."""
    return last if place == PARAMS else matrix[place] if place < w.free_params else 0


@inline
def product_entry(params: Ints, update: Ints, place: int, w: Widths) -> int:
    """One of the nine entries of M − M·Δ, rounded once. M ends in one and Δ in zero."""
    one, row, column = 1 << w.param_frac, place // 3, place % 3
    total = _entry(params, place, one, w) << w.param_frac
    for inner in range(3):
        total -= _entry(params, 3 * row + inner, one, w) * _entry(update, 3 * inner + column, 0, w)
    return round_off(total, w.param_frac, w.composer_rounding)


@kernel
def compose(params: Ints, update: Ints, w: Widths) -> tuple[Ints, bool]:
    """The new parameters, or the old ones and "diverged" if the update is too wild to hold."""
    one, last = 1 << w.param_frac, product_entry(params, update, PARAMS, w)
    if not one >> 1 <= last < 2 * one:
        return params.copy(), True
    scale = reciprocal(last, w.param_frac)
    composed = np.empty(PARAMS, np.int64)
    for place in range(PARAMS):
        entry = saturate(product_entry(params, update, place, w), w.param_bits)
        product = entry * scale
        parameter = saturate(round_off(product, w.param_frac, w.composer_rounding), w.param_bits)
        composed[place] = parameter
    return composed, False
