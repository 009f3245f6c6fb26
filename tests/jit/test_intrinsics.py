import os

import numpy as np
import pytest

from refmodel.jit.intrinsics import least_sad, window_sums
from refmodel.jit.kernel import kernel


def test_the_vector_window_sums_are_the_plain_ones():
    rng = np.random.default_rng(0)
    picture = rng.choice([0, 65535, 40000, 1], (9, 11)).astype(np.uint16)
    taps, totals = rng.integers(-16000, 16000, (5, 4)), np.empty(200, np.int64)
    tops, lefts, across, down = (rng.integers(0, stop, 200, np.int32) for stop in (6, 8, 5, 5))
    window_sums(picture, taps.astype(np.int16), (tops * 11 + lefts, across, down), 200, totals)
    for n, (top, left) in enumerate(zip(tops, lefts, strict=True)):
        window = picture[top : top + 4, left : left + 4].astype(np.int64) - 32768
        assert totals[n] == taps[down[n]] @ window @ taps[across[n]]


def test_the_vector_sum_of_differences_is_the_plain_one():
    for search in np.random.default_rng(0).choice([0, 255, 128, 127, 3], (20, 64 + 13 * 13)).astype(np.uint8):
        patch, window = search[:64].reshape(8, 8).astype(int), search[64:].reshape(13, 13)
        sums = [(abs(window[y : y + 8, x : x + 8] - patch).sum(), 13 * y + x) for y, x in np.ndindex(6, 6)]
        assert least_sad(search, 13) == min(sums)


@pytest.mark.skipif(os.environ.get("NUMBA_BOUNDSCHECK") != "1", reason="for `make test-bounds`")
def test_the_bounds_check_sees_an_index_or_a_window_that_is_one_too_far():
    with pytest.raises(IndexError):
        kernel(lambda values: values[3])(np.zeros(3))
    zeros, picture, taps = np.zeros(8, np.int32), np.zeros((4, 4), np.uint16), np.zeros((1, 4), np.int16)
    window_sums(picture, taps, (zeros, zeros, zeros), 8, np.empty(8, np.int64))
    with pytest.raises(IndexError):
        window_sums(picture, taps, (zeros + 1, zeros, zeros), 8, np.empty(8, np.int64))
