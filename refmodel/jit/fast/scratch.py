"""Scratch for loops that run in stages."""

import numpy as np

from refmodel.arrays import Words
from refmodel.jit.kernel import inline


@inline
def three_lines(length: int) -> tuple[Words, Words, Words]:
    """Rows got by unpacking an array would count as strided, and not vectorise."""
    lines = np.empty((3, length), np.int32)
    return lines[0], lines[1], lines[2]
