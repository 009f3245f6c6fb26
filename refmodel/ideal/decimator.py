"""Decimator: the mean of each whole square of 2**shift pixels a side."""

import numpy as np

from refmodel.arrays import Array, Floats


def decimate(pixels: Array, shift: int) -> Floats:
    side, (rows, columns) = 1 << shift, (length >> shift for length in pixels.shape)
    squares = pixels[: rows * side, : columns * side].reshape(rows, side, columns, side)
    means: Floats = squares.sum(axis=1, dtype=np.float64).sum(axis=2) / side**2
    return means
