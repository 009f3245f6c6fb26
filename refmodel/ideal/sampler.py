"""Sampler: Keys' cubic convolution, with the picture's edge repeated."""

import math

import numpy as np

from refmodel.arrays import Array, Bools, Floats
from refmodel.fixed.kernel import inline, kernel
from refmodel.ideal.warper import Warp, locate

KEYS_A = -0.75


@inline
def _near(distance: float) -> float:
    return ((KEYS_A + 2) * distance - (KEYS_A + 3)) * distance * distance + 1


@inline
def _far(distance: float) -> float:
    return KEYS_A * (((distance - 5) * distance + 8) * distance - 4)


@inline
def taps(phase: float) -> tuple[float, float, float, float]:
    return _far(1 + phase), _near(phase), _near(1 - phase), _far(2 - phase)


@inline
def _held(index: int, length: int) -> np.uint64:
    return np.uint64(min(max(index, 0), length - 1))  # unsigned, or numba would test it for wrapping round


@inline
def sample(picture: Array, u: float, v: float, ceiling: float) -> float:
    """The value at (u, v), kept between zero and `ceiling`."""
    height, width = picture.shape
    x, y = math.floor(u), math.floor(v)
    (a, b, c, d), down = taps(u - x), taps(v - y)
    xa, xb, xc, xd = _held(x - 1, width), _held(x, width), _held(x + 1, width), _held(x + 2, width)
    total = 0.0
    for row in range(4):
        at = _held(y - 1 + row, height)
        total += down[row] * (a * picture[at, xa] + b * picture[at, xb] + c * picture[at, xc] + d * picture[at, xd])
    return min(max(total, 0.0), ceiling)


@kernel
def sample_points(picture: Floats, positions: Floats, ceiling: float) -> Floats:
    """The values at rows that begin (u, v)."""
    values = np.empty(len(positions))
    for index in range(len(positions)):
        values[index] = sample(picture, positions[index, 0], positions[index, 1], ceiling)
    return values


@kernel
def render(picture: Floats, lines: tuple[int, int], warp: Warp, ceiling: float, out: Floats, insides: Bools) -> None:
    """Fill some lines of `out` with `picture` as the warp sees it; zero outside."""
    for y in range(*lines):
        for x in range(out.shape[1]):
            u, v, inside = locate(x, y, warp)
            insides[y, x] = inside
            out[y, x] = sample(picture, u, v, ceiling) if inside else 0.0
