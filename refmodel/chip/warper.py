"""Warper: a pixel of one picture to a sub-pixel position in another, or "outside"."""

from typing import NamedTuple

import numpy as np

from refmodel.arrays import Bools, Ints, Words
from refmodel.config.widths import PARAMS, Widths
from refmodel.fixed.arithmetic import clamp, reciprocal, reciprocals, rescale, round_half_up, round_off, wide
from refmodel.jit.kernel import inline, kernel, three_lines

Landed = tuple[Words, Words, Bools]  # u, v and inside, for many pixels
GUARD_BITS = 3  # a numerator's extra fraction bits, since 1/depth can multiply its error by 8


class Warp(NamedTuple):
    """The matrix [p0 p1 p2; p3 p4 p5; p6 p7 1] acts on coordinates that count in 2**shift pixels from each
    picture's centre, which is the pixel (width >> 1, height >> 1)."""

    p0: int
    p1: int
    p2: int
    p3: int
    p4: int
    p5: int
    p6: int
    p7: int
    shift: int
    source_width: int
    source_height: int
    target_width: int
    target_height: int
    margin: int


@inline
def project(x: int, y: int, warp: Warp, w: Widths) -> tuple[int, int, int]:
    """The two numerators, in pixels, and the depth, each with `param_frac` fraction bits."""
    x, y = x - (warp.source_width >> 1), y - (warp.source_height >> 1)
    across = warp.p0 * x + warp.p1 * y + (warp.p2 << warp.shift)
    down = warp.p3 * x + warp.p4 * y + (warp.p5 << warp.shift)
    tilt = warp.p6 * x + warp.p7 * y if w.free_params == PARAMS else 0
    depth = (1 << w.param_frac) + round_off(tilt, warp.shift, w.warper_rounding)
    return across, down, depth


@inline
def narrow_numerator(numerator: int, w: Widths) -> int:
    return rescale(numerator, w.phase_bits + GUARD_BITS - w.param_frac, w.warper_rounding)


@inline
def nearest_pixel(position: int, w: Widths) -> int:
    return round_half_up(position, w.phase_bits)


@inline
def _position(numerator: int, inverse_depth: int, size: int, w: Widths) -> int:
    product = narrow_numerator(numerator, w) * inverse_depth
    from_centre = round_off(product, w.param_frac + GUARD_BITS, w.warper_rounding)
    return from_centre + ((size >> 1) << w.phase_bits)


@inline
def _within(position: int, size: int, margin: int, w: Widths) -> bool:
    pixel = nearest_pixel(position, w)
    return (pixel >= margin) & (pixel < size - margin)


@inline
def _land(x: int, y: int, inverse_depth: int, warp: Warp, w: Widths) -> tuple[int, int, bool]:
    across, down, depth = project(x, y, warp, w)
    u = _position(across, inverse_depth, warp.target_width, w)
    v = _position(down, inverse_depth, warp.target_height, w)
    inside = _within(u, warp.target_width, warp.margin, w) & _within(v, warp.target_height, warp.margin, w)
    inside &= depth == _divisor(x, y, warp, w)
    return u if inside else 0, v if inside else 0, inside


@inline
def _divisor(x: int, y: int, warp: Warp, w: Widths) -> int:
    """The depth, held to [1/8, 2). A depth that needs holding is outside."""
    one = 1 << w.param_frac
    return clamp(project(x, y, warp, w)[2], one >> GUARD_BITS, 2 * one - 1)


@inline
def locate(x: int, y: int, warp: Warp, w: Widths) -> tuple[int, int, bool]:
    """(u, v, inside), with `phase_bits` fraction bits. Outside, u and v are zero."""
    return _land(x, y, reciprocal(_divisor(x, y, warp, w), w.param_frac), warp, w)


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
