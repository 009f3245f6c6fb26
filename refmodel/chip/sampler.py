"""Sampler: interpolation in a 4×4 window."""

import functools

import numpy as np

from refmodel.arrays import Array, Bools, Ints, Plane, Shorts, Words
from refmodel.config.widths import BICUBIC, BILINEAR, Widths
from refmodel.fixed.arithmetic import clamp, rescale, saturate_unsigned
from refmodel.jit.intrinsics import BIAS, GROUP, window_sums
from refmodel.jit.kernel import inline, kernel, three_lines

TAPS = 4


def _exact_taps(t: int, s: int, interpolation: int) -> tuple[int, ...]:
    """The taps at t right of the middle pixel and s left of the next, times 4(t + s)³."""
    one = t + s
    if interpolation == BILINEAR:
        return 0, 4 * s * one**2, 4 * t * one**2, 0
    a = -3 if interpolation == BICUBIC else -2  # Keys' parameter, in quarters
    left, right = (((a + 8) * far - (a + 12) * one) * far**2 + 4 * one**3 for far in (t, s))
    return a * t * s * s, left, right, a * s * t * t


@functools.cache
def tap_table(w: Widths) -> Ints:
    """Four taps for each phase, rounded half up to `tap_frac` fraction bits.

    The tap on the nearer middle pixel takes what is left of one, so a flat picture stays flat.
    """
    one, drop = 1 << w.phase_bits, 3 * w.phase_bits + 2
    table = []
    for phase in range(one):
        t, s = phase, one - phase
        taps = [((tap << w.tap_frac) + (1 << drop >> 1)) >> drop for tap in _exact_taps(t, s, w.interpolation)]
        taps[1 if t <= s else 2] += (1 << w.tap_frac) - sum(taps)
        table.append(taps)
    return np.array(table, np.int64)


@inline
def weigh(picture: Plane, u: int, v: int, taps: Array, w: Widths) -> int:
    """The exact weighted sum of the window around (u, v), with the picture's edge repeated."""
    height, width = picture.shape
    left, top = (u >> w.phase_bits) - 1, (v >> w.phase_bits) - 1
    phase_x, phase_y = u & ((1 << w.phase_bits) - 1), v & ((1 << w.phase_bits) - 1)
    total = 0
    for row in range(TAPS):
        y, line = clamp(top + row, 0, height - 1), 0
        for column in range(TAPS):
            line += taps[phase_x, column] * picture[y, clamp(left + column, 0, width - 1)]
        total += taps[phase_y, row] * line
    return total


@inline
def _narrow(total: int, in_bits: int, out_bits: int, w: Widths) -> int:
    return saturate_unsigned(rescale(total, out_bits - in_bits - 2 * w.tap_frac, w.sampler_rounding), out_bits)


@inline
def sample(picture: Plane, u: int, v: int, in_bits: int, out_bits: int, taps: Ints, w: Widths) -> int:
    """The value at (u, v), rounded once. Input and output differ only in their fraction bits."""
    return _narrow(weigh(picture, u, v, taps, w), in_bits, out_bits, w)


@inline
def sample_many(
    picture: Plane, us: Words, vs: Words, wanted: Bools, bits: tuple[int, int], taps: Shorts, w: Widths, out: Plane
) -> None:
    """`sample` at each wanted position and zero at the others, in stages that run in vector instructions."""
    (height, width), count, phase_mask = picture.shape, len(us), (1 << w.phase_bits) - 1
    corners, across, down = windows = three_lines(count + GROUP)
    totals, bias = np.empty(count + GROUP, np.int64), BIAS << 2 * w.tap_frac  # the taps of a phase sum to one
    at_edge = np.empty(count + GROUP, np.int32)
    for n in range(count):
        left, top = (us[n] >> w.phase_bits) - 1, (vs[n] >> w.phase_bits) - 1
        clear = (left >= 0) & (left <= width - TAPS) & (top >= 0) & (top <= height - TAPS)
        corners[n], at_edge[n] = top * width + left if clear else 0, wanted[n] & (not clear)
        across[n], down[n] = us[n] & phase_mask, vs[n] & phase_mask
    for n in range(count, count + GROUP):  # the last group runs over
        corners[n] = across[n] = down[n] = at_edge[n] = 0
    for first in range(0, count, GROUP):
        if min(width, height) >= TAPS:
            window_sums(picture, taps, windows, first, totals)
        edges = 0
        for n in range(GROUP):
            edges |= at_edge[np.uint64(first + n)]
        for n in range(first, min(first + GROUP, count) if edges else first):
            if at_edge[n]:
                totals[n] = weigh(picture, us[n], vs[n], taps, w) - bias
    for n in range(count):
        value = _narrow(totals[n] + bias, *bits, w)
        out[n] = value if wanted[n] else 0


@kernel
def sample_windows(windows: Plane, phases: Ints, taps: Ints, w: Widths) -> Ints:
    """One level for each 4×4 window of levels and its (x, y) phase."""
    values = np.empty(len(windows), np.int64)
    one = 1 << w.phase_bits
    for index, window in enumerate(windows):
        u, v = one + phases[index, 0], one + phases[index, 1]
        values[index] = sample(window, u, v, w.level_bits, w.level_bits, taps, w)
    return values
