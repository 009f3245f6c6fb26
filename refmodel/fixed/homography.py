"""Projective maps of the plane in whole numbers, so that chaining them is the same on every machine."""

from dataclasses import dataclass
from math import ldexp

import numpy as np

from refmodel.arrays import Floats

# A map is unchanged by a positive factor, so entries are cut to this length: far finer than any register.
_ENTRY_BITS = 96

Size = tuple[int, int]  # width, height


@dataclass(frozen=True)
class Homography:
    """A 3×3 matrix, row by row, that acts on columns (x, y, 1)."""

    entries: tuple[int, ...] = (1, 0, 0, 0, 1, 0, 0, 0, 1)

    @classmethod
    def of(cls, entries: tuple[int, ...]) -> "Homography":
        if (excess := max(max(entries), -min(entries)).bit_length() - _ENTRY_BITS) <= 0:
            return cls(entries)
        half = 1 << (excess - 1)
        return cls(tuple([(entry + half) >> excess for entry in entries]))

    @classmethod
    def from_floats(cls, matrix: Floats) -> "Homography":
        exponent = int(np.frexp(np.abs(matrix).max())[1])
        return cls(tuple(round(ldexp(entry, _ENTRY_BITS - exponent)) for entry in matrix.ravel().tolist()))

    @classmethod
    def translation(cls, x: int, y: int) -> "Homography":
        return cls((1, 0, x, 0, 1, y, 0, 0, 1))

    @classmethod
    def upsampling(cls, x_shift: int, y_shift: int) -> "Homography":
        """From a pixel of a plane subsampled by 2**shift to the middle of the pixels that it covers."""
        across, down = 1 << x_shift, 1 << y_shift
        return cls((2 * across, 0, across - 1, 0, 2 * down, down - 1, 0, 0, 2))

    def __matmul__(self, first: "Homography") -> "Homography":
        a, b, c, d, e, f, g, h, i = self.entries
        j, k, m, n, p, q, r, s, t = first.entries
        top = (a * j + b * n + c * r, a * k + b * p + c * s, a * m + b * q + c * t)
        middle = (d * j + e * n + f * r, d * k + e * p + f * s, d * m + e * q + f * t)
        return Homography.of((*top, *middle, g * j + h * n + i * r, g * k + h * p + i * s, g * m + h * q + i * t))

    def inverse(self) -> "Homography":
        """The adjugate: the inverse, up to a factor that is positive unless the map mirrors."""
        a, b, c, d, e, f, g, h, i = self.entries
        top = (e * i - f * h, c * h - b * i, b * f - c * e)
        middle = (f * g - d * i, a * i - c * g, c * d - a * f)
        return Homography.of((*top, *middle, d * h - e * g, b * g - a * h, a * e - b * d))

    @property
    def is_whole_shift(self) -> bool:
        """Whether it takes every pixel to a pixel, by a translation."""
        a, b, c, d, e, f, g, h, i = self.entries
        return a == e == i != 0 and not (b or d or g or h or c % i or f % i)

    def corners(self, size: Size, frac: int = 0) -> list[tuple[int, int]] | None:
        """Where a picture's corners land, floored to `frac` fraction bits; None if one is past the horizon."""
        a, b, c, d, e, f, g, h, i = self.entries
        landed = []
        for x, y in ((0, 0), (size[0] - 1, 0), (0, size[1] - 1), (size[0] - 1, size[1] - 1)):
            if (depth := g * x + h * y + i) <= 0:
                return None
            landed.append((((a * x + b * y + c) << frac) // depth, ((d * x + e * y + f) << frac) // depth))
        return landed

    def distance(self, other: "Homography", size: Size, frac: int = 0) -> int:
        """How far apart, across or down, two maps put a corner; very far if one is past the horizon."""
        mine, theirs = self.corners(size, frac), other.corners(size, frac)
        if mine is None or theirs is None:
            return 1 << _ENTRY_BITS
        return max(max(abs(x - u), abs(y - v)) for (x, y), (u, v) in zip(mine, theirs, strict=True))

    def to_floats(self) -> Floats:
        """The matrix, scaled so that its last entry is ±1 unless that is zero."""
        scale = abs(self.entries[8]) or max(map(abs, self.entries))
        return np.array([entry / scale for entry in self.entries]).reshape(3, 3)


IDENTITY = Homography()
