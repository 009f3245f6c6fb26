"""Sampler: interpolation in a 4×4 window. The steps are numbered as in docs/blocks/sampler.md."""

import functools

import numpy as np

from refmodel.arrays import Ints, Plane
from refmodel.config.widths import BICUBIC, BILINEAR, Widths
from refmodel.fixed.arithmetic import clamp, rescale, saturate_unsigned
from refmodel.jit.kernel import inline, kernel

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
    """Step 1: four taps for each phase, rounded half up to `tap_frac` fraction bits.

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
def weigh(window: Plane, phase_x: int, phase_y: int, taps: Ints) -> int:
    """Step 2: filter along each line, and then over the four lines. Nothing is rounded or clipped."""
    total = 0
    for y in range(TAPS):
        line = 0
        for x in range(TAPS):
            tap = taps[phase_x, x]
            line += tap * window[y, x]
        total += taps[phase_y, y] * line
    return total


@inline
def narrow(total: int, in_bits: int, out_bits: int, w: Widths) -> int:
    """The one rounding, and then saturation. A longer or shorter output differs only in its fraction bits."""
    rounded = rescale(total, out_bits - in_bits - 2 * w.tap_frac, w.sampler_rounding)
    return saturate_unsigned(rounded, out_bits)


@kernel
def sample_windows(windows: Plane, phases: Ints, bits: tuple[int, int], taps: Ints, w: Widths) -> Ints:
    """One value for each window and its (x, y) phase. `bits` are the word lengths of a window and of a value."""
    values = np.empty(len(windows), np.int64)
    for n in range(len(windows)):
        total = weigh(windows[n], phases[n, 0], phases[n, 1], taps)
        values[n] = narrow(total, bits[0], bits[1], w)
    return values


@kernel
def windows_at(picture: Plane, positions: Ints, w: Widths) -> tuple[Plane, Ints]:
    """Step 3: the windows and phases for rows that begin (u, v), with the picture's edge repeated."""
    (height, width), phase_mask = picture.shape, (1 << w.phase_bits) - 1
    windows, phases = np.empty((len(positions), TAPS, TAPS), np.uint16), np.empty((len(positions), 2), np.int64)
    for n in range(len(positions)):
        u, v = positions[n, 0], positions[n, 1]
        left, top = (u >> w.phase_bits) - 1, (v >> w.phase_bits) - 1
        phases[n, 0], phases[n, 1] = u & phase_mask, v & phase_mask
        for y in range(TAPS):
            for x in range(TAPS):
                windows[n, y, x] = picture[clamp(top + y, 0, height - 1), clamp(left + x, 0, width - 1)]
    return windows, phases
