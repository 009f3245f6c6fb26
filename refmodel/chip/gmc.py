"""Global motion compensation of a 4:2:0 picture, as MPEG-4 Part 2 defines it for a rectangular S-VOP.

The short names are the standard's. It fixes every word length, so no key of the configuration reaches this file.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from refmodel.arrays import Array, Ints
from refmodel.fixed.homography import Size

SAMPLE_BITS, MACROBLOCK = 8, 16
MAX_SIDE, MAX_TRAJECTORY = 8191, 16383  # pixels, and half pixels: the most that the syntax holds
MAX_POINTS, FINEST = 3, 3

Trajectory = tuple[tuple[int, int], ...]  # (du, dv) for each warping point, in half pixels
Planes = tuple[Array, Array, Array]


class Warp(NamedTuple):
    size: Size  # of the visible picture
    trajectory: Trajectory
    accuracy: int = FINEST  # positions count in 1/2, 1/4, 1/8 or 1/16 pixel
    rounding_control: int = 0


def coded_size(size: Size) -> Size:
    """Whole macroblocks. A decoder predicts all of these samples, and predicts from them, though it shows fewer."""
    return size[0] + -size[0] % MACROBLOCK, size[1] + -size[1] % MACROBLOCK


def padded(picture: Planes) -> Planes:
    """A visible picture at its coded size, with its edges repeated."""
    width, height = coded_size((picture[0].shape[1], picture[0].shape[0]))
    y, u, v = (
        np.pad(plane, ((0, (height >> shift) - plane.shape[0]), (0, (width >> shift) - plane.shape[1])), "edge")
        for plane, shift in zip(picture, (0, 1, 1), strict=True)
    )
    return y, u, v


def paired(codes: Sequence[int]) -> Trajectory:
    return tuple(zip(codes[::2], codes[1::2], strict=True))


def flattened(trajectory: Trajectory) -> tuple[int, ...]:
    return tuple(code for point in trajectory for code in point)


def _nearest_away(value: Ints, divisor: int) -> Ints:
    """The standard's `//`."""
    return np.sign(value) * ((abs(value) + divisor // 2) // divisor)


def _nearest_up(value: Ints, divisor: int) -> Ints:
    """The standard's `///`."""
    return (value + divisor // 2) // divisor


def _virtual_edge(first: Ints, other: Ints, side: int, direction: Ints, r: int) -> tuple[Ints, int]:
    """Lengthen an edge of the picture to a power of two, so that no sample needs a division.

    `first` and `other` are where its ends land. Returns the longer edge as it lands, in 1/16 pixel, and its length.
    """
    length = 1 << (side - 1).bit_length()
    moved = _nearest_away((side - length) * r * first + length * (r * other - 16 * side * direction), side)
    return 16 * length * direction + moved - r * first, length


def positions(warp: Warp, i: Ints, j: Ints, *, chroma: bool) -> Ints:
    """Where the samples in columns `i` and lines `j` come from, as [..., across or down] in 1/s of a sample."""
    (width, height), points = warp.size, len(warp.trajectory)
    s = 2 << warp.accuracy
    r, i, j = 16 // s, i[..., None], j[..., None]
    right, down = np.array([1, 0]), np.array([0, 1])
    d0, d1, d2 = np.array([*warp.trajectory, *[(0, 0)] * (MAX_POINTS - points)], np.int64)
    corner = s // 2 * d0
    if points < 2:
        shifted: Ints = ((corner >> 1) | (corner & 1) if chroma else corner) + s * (i * right + j * down)
        return shifted

    top, wide = _virtual_edge(corner, s // 2 * (2 * width * right + d0 + d1), width, right, r)
    if points == 2:
        left, high = np.array([-top[1], top[0]]), wide  # the top edge, turned by a right angle
    else:
        left, high = _virtual_edge(corner, s // 2 * (2 * height * down + d0 + d2), height, down, r)
    area = wide * high
    if chroma:
        total = top * high * (4 * i + 1) + left * wide * (4 * j + 1) + 2 * area * r * corner - 16 * area
        return _nearest_up(total, 4 * area * r)
    moved: Ints = corner + _nearest_up(top * high * i + left * wide * j, area * r)
    return moved


def interpolate(plane: Array, at: Ints, warp: Warp) -> Ints:
    """Bilinear, with the plane's edge repeated."""
    s = 2 << warp.accuracy
    (x, ri), (y, rj) = divmod(at[..., 0], s), divmod(at[..., 1], s)
    left, right = (np.clip(x + n, 0, plane.shape[1] - 1) for n in (0, 1))
    above, below = (np.clip(y + n, 0, plane.shape[0] - 1) for n in (0, 1))
    upper = (s - ri) * plane[above, left] + ri * plane[above, right]
    lower = (s - ri) * plane[below, left] + ri * plane[below, right]
    values: Ints = ((s - rj) * upper + rj * lower + s * s // 2 - warp.rounding_control) // (s * s)
    return values


def plane_positions(warp: Warp, *, chroma: bool) -> Ints:
    """`positions` of every sample of a coded plane."""
    width, height = (side >> chroma for side in coded_size(warp.size))
    return positions(warp, np.arange(width)[None], np.arange(height)[:, None], chroma=chroma)


def predict(reference: Planes, warp: Warp) -> Planes:
    """Both the reference and its prediction have the coded size."""
    (y, u, v), luma, chroma = reference, plane_positions(warp, chroma=False), plane_positions(warp, chroma=True)
    return interpolate(y, luma, warp), interpolate(u, chroma, warp), interpolate(v, chroma, warp)
