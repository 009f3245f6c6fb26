"""What lies around each pixel."""

import numpy as np

from refmodel.arrays import Array, Bools


def over_square(combine: np.ufunc, picture: Array, radius: int) -> Array:
    """np.add, np.minimum or the like over each pixel's square. The picture's edges repeat."""
    (height, width), side = picture.shape, 2 * radius + 1
    padded = np.pad(picture, radius, "edge")
    rows = padded[:height].copy()
    for step in range(1, side):
        combine(rows, padded[step : step + height], out=rows)
    square = rows[:, :width].copy()
    for step in range(1, side):
        combine(square, rows[:, step : step + width], out=square)
    return square


def near_edge(shape: tuple[int, ...], reach: int) -> Bools:
    near = np.ones(shape, bool)
    near[reach : shape[0] - reach, reach : shape[1] - reach] = False
    return near
