"""The error of gmc's luma prediction, in a form quick enough to search with. The plain text is refmodel/chip/gmc.py."""

import numpy as np

from refmodel.arrays import Plane
from refmodel.jit.kernel import inline, kernel

_FRAC = 13  # of a position in 1/16 pixel; the longest virtual edge is 2**13


@inline
def _step(half_pixels: int, side: int) -> int:
    """A warping point's share in each pixel of its edge."""
    length = 1
    while length < side:
        length *= 2
    return (16 * length * half_pixels + side) // (2 * side) * ((1 << _FRAC) // length)


@inline
def _split(position: int, side: int) -> tuple[np.uint64, int]:
    """The first of two samples, unsigned to spare the index a test, and the weight of the second."""
    held = min(max(position >> _FRAC, 0), 16 * (side - 1))
    first = min(held >> 4, side - 2)
    return np.uint64(first), held - 16 * first


@kernel
def squared_error(reference: Plane, current: Plane, trajectory: tuple[int, ...], spacing: int) -> int:
    """Summed over one pixel in each square of `spacing` a side, with three points at 1/16 pixel.

    Both planes are of the visible size, which is at least 2 each way.
    """
    (height, width), one, total = reference.shape, np.uint64(1), 0
    du0, dv0, du1, dv1, du2, dv2 = trajectory
    u_across, v_across = _step(du1, width) + (16 << _FRAC), _step(dv1, width)
    u_down, v_down = _step(du2, height), _step(dv2, height) + (16 << _FRAC)
    for j in range(spacing // 2, height, spacing):
        u, v = ((16 * du0 + 1) << _FRAC - 1) + u_down * j, ((16 * dv0 + 1) << _FRAC - 1) + v_down * j
        for i in range(j // spacing % spacing, width, spacing):  # staggered, so that no column is left out
            (x, ri), (y, rj) = _split(u + u_across * i, width), _split(v + v_across * i, height)
            upper = (16 - ri) * reference[y, x] + ri * reference[y, x + one]
            lower = (16 - ri) * reference[y + one, x] + ri * reference[y + one, x + one]
            error = (((16 - rj) * upper + rj * lower + 128) >> 8) - current[j, i]
            total += error * error
    return total
