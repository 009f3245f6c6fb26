"""Sampler: Keys' cubic convolution or bilinear interpolation, with the picture's edge repeated."""

import math
from typing import NamedTuple

import numpy as np

from refmodel.arrays import Bools, Floats
from refmodel.jit.kernel import inline, kernel

KEYS_A = {"bicubic": -0.75, "catmull_rom": -0.5, "bilinear": 0.0}  # bilinear interpolation has no use for it


class Filter(NamedTuple):
    linear: bool
    keys_a: float
    ceiling: float  # of a value


def filter_for(interpolation: str, ceiling: float) -> Filter:
    return Filter(interpolation == "bilinear", KEYS_A[interpolation], ceiling)


@inline
def _near(distance: float, a: float) -> float:
    return ((a + 2) * distance - (a + 3)) * distance * distance + 1


@inline
def _far(distance: float, a: float) -> float:
    return a * (((distance - 5) * distance + 8) * distance - 4)


@inline
def taps(phase: float, how: Filter) -> tuple[float, float, float, float]:
    if how.linear:
        return 0.0, 1 - phase, phase, 0.0
    a = how.keys_a
    return _far(1 + phase, a), _near(phase, a), _near(1 - phase, a), _far(2 - phase, a)


@inline
def _taps_at(positions: Floats, how: Filter) -> Floats:
    """A column of four taps for each position."""
    table = np.empty((4, len(positions)))
    for n in range(len(positions)):
        table[0, n], table[1, n], table[2, n], table[3, n] = taps(positions[n] - np.floor(positions[n]), how)
    return table


@inline
def _clamped(index: int, length: int) -> np.uint64:
    return np.uint64(min(max(index, 0), length - 1))  # unsigned, or numba would test it for wrapping round


@inline
def _weigh(picture: Floats, left: int, top: int, across: Floats, down: Floats, n: int, clear: bool) -> float:
    """The 4×4 window at (left, top), by column n of the taps. A window that is `clear` of the edge needs no clamps."""
    (height, width), total = picture.shape, 0.0
    for row in range(4):
        y, line = np.uint64(top + row) if clear else _clamped(top + row, height), 0.0
        for column in range(4):
            line += (
                across[column, n] * picture[y, np.uint64(left + column) if clear else _clamped(left + column, width)]
            )
        total += down[row, n] * line
    return total


@kernel
def sample_many(picture: Floats, us: Floats, vs: Floats, wanted: Bools, how: Filter) -> Floats:
    """The value at each wanted (u, v), kept between zero and the ceiling; zero at the others."""
    (height, width), values = picture.shape, np.zeros(len(us))
    across, down = _taps_at(us, how), _taps_at(vs, how)
    for n in range(len(us)):
        if wanted[n]:
            left, top = math.floor(us[n]) - 1, math.floor(vs[n]) - 1
            if 0 <= left <= width - 4 and 0 <= top <= height - 4:
                total = _weigh(picture, left, top, across, down, n, True)
            else:
                total = _weigh(picture, left, top, across, down, n, False)
            values[n] = min(max(total, 0.0), how.ceiling)
    return values


def sample_points(picture: Floats, positions: Floats, how: Filter) -> Floats:
    """The values at rows that begin (u, v)."""
    return sample_many(picture, positions[:, 0].copy(), positions[:, 1].copy(), np.ones(len(positions), np.bool_), how)
