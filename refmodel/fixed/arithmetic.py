"""Rounding, saturation and division, exact for signed words of up to 63 bits.

Ties, with one fraction bit dropped:

    value                 -1.5  -0.5  0.5  1.5    fxpmath
    HALF_UP                 -1     0    1    2    nearest_posinf
    HALF_EVEN               -2     0    0    2    around
    TRUNCATE, or >>         -2    -1    0    1    floor
    divide_toward_zero      -1     0    0    1    trunc
"""

from typing import Any

import numpy as np

from refmodel.fixed.formats import HALF_EVEN, TRUNCATE
from refmodel.jit.intrinsics import leading_zeros
from refmodel.jit.kernel import inline

WORD_BITS = 63


@inline
def wide(stored: Any) -> int:
    """A stored word as a signed one. Under numba, `int()` leaves it unsigned and a difference would wrap."""
    return np.int64(stored)  # type: ignore[return-value]


@inline
def round_half_up(value: int, drop: int) -> int:
    """Drop 0 to 62 low bits, adding a half first."""
    return (value + ((1 << drop) >> 1)) >> drop


@inline
def round_off(value: int, drop: int, mode: int) -> int:
    """Drop 0 to 62 low bits, by one of the rounding modes."""
    half = 0 if mode == TRUNCATE else (1 << drop) >> 1
    if mode == HALF_EVEN and drop > 0:
        half -= ~(value >> drop) & 1  # just short of a half, so that a tie stays on an even result
    return (value + half) >> drop


@inline
def rescale(value: int, shift: int, mode: int) -> int:
    """value × 2**shift: exact to the left, rounded to the right."""
    return value << shift if shift >= 0 else round_off(value, -shift, mode)


@inline
def clamp(value: int, least: int, most: int) -> int:
    return min(max(value, least), most)


@inline
def saturate(value: int, bits: int) -> int:
    """The nearest value that a signed word of `bits` bits holds."""
    limit = 1 << (bits - 1)
    return clamp(value, -limit, limit - 1)


@inline
def saturate_unsigned(value: int, bits: int) -> int:
    return clamp(value, 0, (1 << bits) - 1)


@inline
def bit_length(value: int) -> int:
    """Bits in a value that is not negative; 0 for zero."""
    return 64 - wide(leading_zeros(wide(value)))


@inline
def rescale_wide(value: int, shift: int, mode: int) -> int:
    """`rescale` by any distance. A result that would pass 63 bits stops there, ready to be saturated."""
    if value == 0 or shift <= -WORD_BITS:
        return -1 if value < 0 and mode == TRUNCATE else 0
    if shift > 0 and bit_length(abs(value)) + shift >= WORD_BITS:
        return (1 << (WORD_BITS - 1)) - 1 if value > 0 else -(1 << (WORD_BITS - 1))
    return rescale(value, shift, mode)


@inline
def divide_toward_zero(value: int, divisor: int) -> int:
    """What a sign-and-magnitude divider gives. The divisor is positive."""
    quotient = abs(value) // divisor
    return quotient if value >= 0 else -quotient


@inline
def reciprocal(value: int, frac: int) -> int:
    """1/value, floored, where both have `frac` fraction bits. The value is positive."""
    return wide(np.uint64(1 << (2 * frac)) // np.uint64(value))  # unsigned, to spare the sign tests
