"""The warper with no branches, and with Newton's method in place of most divisions."""

import numpy as np

from refmodel.arrays import Bools, Ints, Words
from refmodel.chip.warper import Warp, depth_limits, divide, project, within
from refmodel.config.widths import Widths
from refmodel.fixed.arithmetic import clamp, reciprocal, wide
from refmodel.jit.fast.scratch import three_lines
from refmodel.jit.kernel import inline, kernel

Landed = tuple[Words, Words, Bools]  # u, v and inside, for many pixels


@inline
def _newton_step(guess: int, value: int, frac: int) -> int:
    shortfall = (1 << (2 * frac)) - guess * value
    return wide(np.int32(guess + ((guess * (shortfall >> (frac - 4))) >> (frac + 4))))


@inline
def reciprocals(values: Words, frac: int, guesses: Words) -> None:
    """Turn each guess into exactly `reciprocal` of its value. Good guesses spare the divisions."""
    one, misses = 1 << (2 * frac), 0
    for n in range(len(values)):
        value = wide(values[n])
        guess = _newton_step(_newton_step(wide(guesses[n]), value, frac), value, frac)
        guess += one - guess * value >= value  # the steps fall a little short
        remainder, guesses[n] = one - guess * value, guess
        misses += (remainder < 0) | (remainder >= value)
    if misses:
        for n in range(len(values)):
            guesses[n] = reciprocal(wide(values[n]), frac)


@inline
def _divisor(x: int, y: int, warp: Warp, w: Widths) -> int:
    """The depth, held within its limits. A depth that needs holding is outside."""
    least, most = depth_limits(w)
    return clamp(project(x, y, warp, w)[2], least, most)


@inline
def _land(x: int, y: int, inverse_depth: int, warp: Warp, w: Widths) -> tuple[int, int, bool]:
    across, down, depth = project(x, y, warp, w)
    u = divide(across, inverse_depth, warp.target_width, w)
    v = divide(down, inverse_depth, warp.target_height, w)
    inside = within(u, warp.target_width, warp.margin, w) & within(v, warp.target_height, warp.margin, w)
    inside &= depth == _divisor(x, y, warp, w)
    return u if inside else 0, v if inside else 0, inside


@inline
def locate_lines(top: int, count: int, warp: Warp, inverse_depths: Words, w: Widths) -> Landed:
    """`locate` along lines of the source, end to end. `inverse_depths` is scratch, best left from the lines above."""
    width = warp.source_width
    (divisors, us, vs), insides = three_lines(count * width), np.empty(count * width, np.bool_)
    for line in range(count):
        for x in range(width):
            divisors[np.uint64(line * width + x)] = _divisor(x, top + line, warp, w)
    reciprocals(divisors, w.param_frac, inverse_depths)
    for line in range(count):
        for x in range(width):
            n = np.uint64(line * width + x)  # unsigned, or numba would test it for wrapping round
            us[n], vs[n], insides[n] = _land(x, top + line, wide(inverse_depths[n]), warp, w)
    return us, vs, insides


@kernel
def locate_points(points: Ints, warp: Warp, w: Widths) -> Landed:
    """`locate` for rows that begin (x, y)."""
    count = len(points)
    (xs, ys, inverse_depths), (divisors, us, vs) = three_lines(count), three_lines(count)
    insides = np.empty(count, np.bool_)
    for n in range(count):
        xs[n], ys[n], inverse_depths[n] = points[n, 0], points[n, 1], 1 << w.param_frac
    for n in range(count):
        divisors[n] = _divisor(wide(xs[n]), wide(ys[n]), warp, w)
    reciprocals(divisors, w.param_frac, inverse_depths)
    for n in range(count):
        us[n], vs[n], insides[n] = _land(wide(xs[n]), wide(ys[n]), wide(inverse_depths[n]), warp, w)
    return us, vs, insides


def warp_points(points: Ints, warp: Warp, w: Widths) -> Ints:
    """Rows of (u, v, inside) for rows that begin (x, y)."""
    positions = np.empty((len(points), 3), np.int64)
    positions[:, 0], positions[:, 1], positions[:, 2] = locate_points(points, warp, w)
    return positions
