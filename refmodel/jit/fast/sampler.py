"""The sampler in vector instructions, straight from the picture."""

import numpy as np

from refmodel.arrays import Bools, Plane, Shorts, Words
from refmodel.chip.sampler import TAPS, narrow
from refmodel.config.widths import Widths
from refmodel.fixed.arithmetic import clamp
from refmodel.jit.fast.scratch import three_lines
from refmodel.jit.intrinsics import BIAS, GROUP, window_sums
from refmodel.jit.kernel import inline


@inline
def _weigh_at_edge(picture: Plane, u: int, v: int, taps: Shorts, w: Widths) -> int:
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
def sample_many(
    picture: Plane, us: Words, vs: Words, wanted: Bools, bits: tuple[int, int], taps: Shorts, w: Widths, out: Plane
) -> None:
    """The value at each wanted position, and zero at the others."""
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
    if min(width, height) >= TAPS:
        window_sums(picture, taps, windows, count, totals)
    for first in range(0, count, GROUP):
        edges = 0
        for n in range(GROUP):
            edges |= at_edge[np.uint64(first + n)]
        for n in range(first, min(first + GROUP, count) if edges else first):
            if at_edge[n]:
                totals[n] = _weigh_at_edge(picture, us[n], vs[n], taps, w) - bias
    for n in range(count):
        value = narrow(totals[n] + bias, bits[0], bits[1], w)
        out[n] = value if wanted[n] else 0
