"""What a range of frames costs as one sprite, after Farin.

Only +, -, *, / and square roots are used, in a fixed order, so every machine chooses the same partition.
"""

from typing import NamedTuple

import numpy as np

from refmodel.arrays import Floats
from refmodel.jit.kernel import inline, kernel

# What the warper's parameters can hold.
MAX_STRETCH = 12.0
MIN_DEPTH = 1 / 5  # of a corner, against the frame's centre

INTERLACE = 16  # every 16th frame of a range is enough to show that most ranges are over their budget


class Limits(NamedTuple):
    """The frames' size, and the limits on a sprite."""

    width: float
    height: float
    magnify: bool
    max_area: float
    max_side: float


class Extent(NamedTuple):
    """How frames lie in a reference frame. Every field is a maximum, so that extents join field by field."""

    left: float  # -x
    up: float  # -y
    right: float
    down: float
    loss: float  # frame area for a unit of reference area: Farin's 1/m
    stretch: float  # reference pixels for a frame pixel, along an axis
    shrink: float  # frame pixels for a reference pixel


@inline
def join(a: Extent, b: Extent) -> Extent:
    return Extent(
        max(a.left, b.left),
        max(a.up, b.up),
        max(a.right, b.right),
        max(a.down, b.down),
        max(a.loss, b.loss),
        max(a.stretch, b.stretch),
        max(a.shrink, b.shrink),
    )


@inline
def own_extent(limits: Limits) -> Extent:
    return Extent(0.5, 0.5, limits.width - 0.5, limits.height - 0.5, 1.0, 1.0, 1.0)


@inline
def _cofactor(m: Floats, row: int, column: int) -> float:
    r, s, c, d = (row + 1) % 3, (row + 2) % 3, (column + 1) % 3, (column + 2) % 3
    return float(m[r, c] * m[s, d] - m[r, d] * m[s, c])


@inline
def relative_row(reference: Floats, frame: Floats, row: int) -> tuple[float, float, float]:
    """A row of adj(reference) @ frame. With positive determinants, the adjugate keeps depths' signs."""
    a, b, c = _cofactor(reference, 0, row), _cofactor(reference, 1, row), _cofactor(reference, 2, row)
    return (
        a * frame[0, 0] + b * frame[1, 0] + c * frame[2, 0],
        a * frame[0, 1] + b * frame[1, 1] + c * frame[2, 1],
        a * frame[0, 2] + b * frame[1, 2] + c * frame[2, 2],
    )


@kernel
def extent_of(to_first: Floats, frame: int, reference: int, limits: Limits) -> Extent:
    """One frame's extent, from its corners; infinite when a corner is near or past 90 degrees."""
    if frame == reference:
        return own_extent(limits)
    h11, h12, h13 = relative_row(to_first[reference], to_first[frame], 0)
    h21, h22, h23 = relative_row(to_first[reference], to_first[frame], 1)
    h31, h32, h33 = relative_row(to_first[reference], to_first[frame], 2)
    centre_depth = h31 * (limits.width - 1) / 2 + h32 * (limits.height - 1) / 2 + h33
    extent = Extent(-np.inf, -np.inf, -np.inf, -np.inf, 0.0, 0.0, 0.0)
    for y in (-0.5, limits.height - 0.5):
        for x in (-0.5, limits.width - 0.5):
            depth = h31 * x + h32 * y + h33
            k = 1 / depth
            u, v = (h11 * x + h12 * y + h13) * k, (h21 * x + h22 * y + h23) * k
            ux, uy, vx, vy = (
                (h11 - u * h31) * k,
                (h12 - u * h32) * k,
                (h21 - v * h31) * k,
                (h22 - v * h32) * k,
            )
            scale = ux * vy - uy * vx
            if not (depth > 0 and depth >= MIN_DEPTH * centre_depth and 0 < scale < np.inf):
                return Extent(np.inf, np.inf, np.inf, np.inf, 1.0, np.inf, np.inf)
            stretch, loss = max(abs(ux), abs(uy), abs(vx), abs(vy)), 1 / scale
            extent = join(extent, Extent(-u, -v, u, v, loss, stretch, stretch * loss))
    return extent


@inline
def area_of(extent: Extent, limits: Limits) -> float:
    """The cells of a sprite that holds `extent`; infinite when the chip could not build it."""
    gain = extent.loss if limits.magnify else 1.0
    width, height = extent.left + extent.right, extent.up + extent.down
    side, area = max(width, height), width * height * gain
    fits = (
        area <= limits.max_area
        and side * side * gain <= limits.max_side * limits.max_side
        and extent.stretch * extent.stretch * gain <= MAX_STRETCH * MAX_STRETCH
        and extent.shrink <= MAX_STRETCH  # magnifying only eases this, and is left out to keep areas monotonic
    )
    return area if fits else np.inf


@kernel
def measure_range(
    to_first: Floats, first: int, stop: int, reference: int, limits: Limits, budget: float
) -> tuple[float, float]:
    """The area and the linear magnification of one sprite. An area over `budget` is given as infinite."""
    extent, area = own_extent(limits), np.inf
    for phase in range(INTERLACE):
        for frame in range(first + phase, stop, INTERLACE):
            extent = join(extent, extent_of(to_first, frame, reference, limits))
        area = area_of(extent, limits)
        if area == np.inf or area > budget:
            return np.inf, 1.0
    return area, np.sqrt(extent.loss) if limits.magnify else 1.0
