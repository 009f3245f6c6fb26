import math
from fractions import Fraction

import numpy as np
import pytest
from fxpmath import Fxp
from hypothesis import example, given
from hypothesis import strategies as st

from refmodel.fixed import arithmetic
from refmodel.fixed.formats import HALF_EVEN, ROUNDINGS, TRUNCATE
from tests.chip.exact import FXPMATH_ROUNDINGS, nearest

WORDS = st.integers(-(2**62), 2**62 - 1) | st.sampled_from([-(2**62), 2**62 - 1, -(2**60) - 1, -1, 0, 1])
EVERY_BYTE = list(range(-128, 128))


def requantised(frac, new_bits, new_frac, rounding, signed=True):
    source = Fxp(np.array(EVERY_BYTE), signed=True, n_word=8, n_frac=frac, raw=True)
    return Fxp(source(), signed, new_bits, new_frac, rounding=rounding, overflow="saturate").val.tolist()


@pytest.mark.parametrize("drop", range(9))
def test_rounding_agrees_with_fxpmath_on_every_byte(drop):
    assert [arithmetic.round_half_up(v, drop) for v in EVERY_BYTE] == requantised(drop, 9, 0, "nearest_posinf")
    assert [arithmetic.divide_toward_zero(v, 1 << drop) for v in EVERY_BYTE] == requantised(drop, 9, 0, "trunc")
    for mode, name in enumerate(ROUNDINGS):
        expected = requantised(drop, 9, 0, FXPMATH_ROUNDINGS[name])
        assert [arithmetic.round_off(v, drop, mode) for v in EVERY_BYTE] == expected, name


@pytest.mark.parametrize("shift", range(-5, 4))
@pytest.mark.parametrize("bits", range(2, 11))
def test_narrowing_agrees_with_fxpmath_on_every_byte(bits, shift):
    for mode, name in enumerate(ROUNDINGS):
        scaled = [arithmetic.rescale(v, shift, mode) for v in EVERY_BYTE]
        for saturate, signed in ((arithmetic.saturate, True), (arithmetic.saturate_unsigned, False)):
            expected = requantised(5, bits, 5 + shift, FXPMATH_ROUNDINGS[name], signed)
            assert [saturate(v, bits) for v in scaled] == expected, name


def test_ties_follow_the_table():
    halves = (-3, -1, 1, 3)
    assert [arithmetic.round_half_up(v, 1) for v in halves] == [-1, 0, 1, 2]
    assert [arithmetic.round_off(v, 1, HALF_EVEN) for v in halves] == [-2, 0, 0, 2]
    assert [arithmetic.round_off(v, 1, TRUNCATE) for v in halves] == [-2, -1, 0, 1]
    assert [arithmetic.divide_toward_zero(v, 2) for v in halves] == [-1, 0, 0, 1]


@given(WORDS)
def test_rounding_and_saturation_are_exact_to_63_bits(value):
    for n in range(63):
        assert arithmetic.round_half_up(value, n) == math.floor(Fraction(value, 2**n) + Fraction(1, 2))
        assert arithmetic.saturate(value, n + 1) == sorted([-(2**n), value, 2**n - 1])[1]
        assert arithmetic.saturate_unsigned(value, n) == sorted([0, value, 2**n - 1])[1]
    assert arithmetic.bit_length(abs(value)) == abs(value).bit_length()


@pytest.mark.parametrize("mode", ROUNDINGS)
@given(value=WORDS)
@example(value=-(2**62))
@example(value=-(2**61))
def test_a_shift_of_any_distance_saturates_and_never_wraps(mode, value):
    for shift in range(-130, 130):
        exact = nearest(value * Fraction(2) ** shift, 0, mode)
        assert arithmetic.rescale_wide(value, shift, ROUNDINGS.index(mode)) == sorted([-(2**62), exact, 2**62 - 1])[1]


@given(WORDS, st.integers(1, 2**62 - 1), st.integers(0, 31))
def test_division_is_exact_to_63_bits(value, divisor, frac):
    assert arithmetic.divide_toward_zero(value, divisor) == math.trunc(Fraction(value, divisor))
    assert arithmetic.reciprocal(divisor, frac) == 4**frac // divisor
