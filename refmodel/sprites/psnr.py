"""The PSNR of one frame."""

import math

from refmodel.arrays import Bools, Plane
from refmodel.fixed.arithmetic import wide
from refmodel.jit.kernel import kernel

CEILING = 99.0  # dB, for pictures that are the same


@kernel
def _squared_error(first: Plane, second: Plane, left_out: Bools | None) -> tuple[int, int]:
    total = count = 0
    for y in range(first.shape[0]):
        for x in range(first.shape[1]):
            counts = True if left_out is None else not left_out[y, x]
            total += counts * (wide(first[y, x]) - wide(second[y, x])) ** 2
            count += counts
    return total, count


def psnr(first: Plane, second: Plane, bits: int, left_out: Bools | None = None) -> float | None:
    """In dB, or None if every pixel is left out."""
    total, count = _squared_error(first, second, left_out)
    return psnr_of(total, count, bits) if count else None


def psnr_of(total: int, count: int, bits: int) -> float:
    """From the sum of `count` squared errors."""
    return min(10 * math.log10(((1 << bits) - 1) ** 2 * count / total), CEILING) if total else CEILING
