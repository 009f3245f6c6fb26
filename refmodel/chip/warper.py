"""Warper: a pixel of one picture to a sub-pixel position in another, or "outside".

The steps are numbered as in docs/blocks/warper.md.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from refmodel.arrays import Ints
from refmodel.config.widths import PARAMS, Widths
from refmodel.fixed.arithmetic import reciprocal, rescale, round_half_up, round_off
from refmodel.jit.kernel import inline, kernel

GUARD_BITS = 3  # a numerator's extra fraction bits, since 1/depth can multiply its error by 8
U, V, INSIDE = range(3)  # a position's fields
_STRIP = 1 << 16  # pixels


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
    """Steps 1 to 3: the two numerators, in pixels, and the depth, each with `param_frac` fraction bits."""
    x, y = x - (warp.source_width >> 1), y - (warp.source_height >> 1)
    across = warp.p0 * x + warp.p1 * y + (warp.p2 << warp.shift)
    down = warp.p3 * x + warp.p4 * y + (warp.p5 << warp.shift)
    tilt = warp.p6 * x + warp.p7 * y if w.free_params == PARAMS else 0
    depth = (1 << w.param_frac) + round_off(tilt, warp.shift, w.warper_rounding)
    return across, down, depth


@inline
def depth_limits(w: Widths) -> tuple[int, int]:
    """Step 4: the least and the greatest depth that is in front, 1/8 and just under 2."""
    return 1 << (w.param_frac - GUARD_BITS), (2 << w.param_frac) - 1


@inline
def divide(numerator: int, inverse_depth: int, size: int, w: Widths) -> int:
    """Steps 6 and 7: the position along a side of the target, with `phase_bits` fraction bits."""
    narrowed = rescale(numerator, w.phase_bits + GUARD_BITS - w.param_frac, w.warper_rounding)
    product = narrowed * inverse_depth
    from_centre = round_off(product, w.param_frac + GUARD_BITS, w.warper_rounding)
    return from_centre + ((size >> 1) << w.phase_bits)


@inline
def nearest_pixel(position: int, w: Widths) -> int:
    return round_half_up(position, w.phase_bits)


@inline
def within(position: int, size: int, margin: int, w: Widths) -> bool:
    """Step 8: a position is inside when its nearest pixel is."""
    pixel = nearest_pixel(position, w)
    return (pixel >= margin) & (pixel < size - margin)


@inline
def locate(x: int, y: int, warp: Warp, w: Widths) -> tuple[int, int, bool]:
    """(u, v, inside) for one pixel. Outside, u and v are zero."""
    across, down, depth = project(x, y, warp, w)
    least, most = depth_limits(w)
    if not least <= depth <= most:
        return 0, 0, False
    inverse_depth = reciprocal(depth, w.param_frac)  # step 5, floored
    u = divide(across, inverse_depth, warp.target_width, w)
    v = divide(down, inverse_depth, warp.target_height, w)
    if within(u, warp.target_width, warp.margin, w) and within(v, warp.target_height, warp.margin, w):
        return u, v, True
    return 0, 0, False


@kernel
def warp_points(points: Ints, warp: Warp, w: Widths) -> Ints:
    """Rows of (u, v, inside) for rows that begin (x, y)."""
    positions = np.empty((len(points), 3), np.int64)
    for n in range(len(points)):
        u, v, inside = locate(points[n, 0], points[n, 1], warp, w)
        positions[n, U], positions[n, V], positions[n, INSIDE] = u, v, inside
    return positions


def source_pixels(warp: Warp) -> Iterator[Ints]:
    """Rows of (x, y) for the whole source, in raster order. They come a strip at a time, to bound the memory."""
    count = warp.source_width * warp.source_height
    for first in range(0, count, _STRIP):
        y, x = np.divmod(np.arange(first, min(first + _STRIP, count)), warp.source_width)
        yield np.column_stack((x, y))
