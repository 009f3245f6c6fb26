"""Warper: a pixel through a homography, or "outside"."""

import math
from typing import NamedTuple

import numpy as np

from refmodel.arrays import Bools, Floats, Ints
from refmodel.fixed.homography import Homography, Size
from refmodel.jit.kernel import inline, kernel

LEAST_DEPTH, MOST_DEPTH = 1 / 8, 2.0  # of a pixel, where the depth of its picture's centre is one


class Warp(NamedTuple):
    """A matrix on pixels, and the picture that they must land in."""

    matrix: tuple[float, ...]
    width: int
    height: int
    margin: int


def warp_for(motion: Homography, source: Size, target: Size, margin: int = 0) -> Warp:
    g, h, i = motion.entries[6:]
    centre_depth = g * (source[0] >> 1) + h * (source[1] >> 1) + i
    return Warp(tuple(entry / centre_depth if centre_depth > 0 else 0.0 for entry in motion.entries), *target, margin)


@inline
def nearest_pixel(position: float) -> int:
    return math.floor(position + 0.5)


@inline
def _between(least: float, value: float, limit: float) -> bool:
    return (least <= value) & (value < limit)  # with no branch, so that a line runs in vector instructions


@inline
def locate(x: int, y: int, warp: Warp) -> tuple[float, float, bool]:
    """(u, v, inside). A position is inside if its nearest pixel is. Outside, u and v are zero."""
    a, b, c, d, e, f, g, h, i = warp.matrix
    depth = g * x + h * y + i
    u, v = (a * x + b * y + c) / depth, (d * x + e * y + f) / depth
    inside = _between(LEAST_DEPTH, depth, MOST_DEPTH)
    inside &= _between(warp.margin, u + 0.5, warp.width - warp.margin)
    inside &= _between(warp.margin, v + 0.5, warp.height - warp.margin)
    return u if inside else 0.0, v if inside else 0.0, inside


@inline
def locate_line(y: int, length: int, warp: Warp) -> tuple[Floats, Floats, Bools]:
    us, vs, insides = np.empty(length), np.empty(length), np.empty(length, np.bool_)
    for x in range(length):
        us[x], vs[x], insides[x] = locate(x, y, warp)
    return us, vs, insides


@kernel
def warp_points(points: Ints, warp: Warp) -> Floats:
    """Rows of (u, v, inside) for rows that begin (x, y)."""
    positions = np.empty((len(points), 3))
    for index in range(len(points)):
        u, v, inside = locate(points[index, 0], points[index, 1], warp)
        positions[index, 0], positions[index, 1], positions[index, 2] = u, v, inside
    return positions
