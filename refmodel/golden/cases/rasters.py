"""Stimulus for the blocks that take a frame in raster order."""

import numpy as np

from refmodel.arrays import Array, Ints
from refmodel.golden.streams import Job


def raster_job(stream: str, *planes: Array, **registers: int) -> Job:
    """A job with a plane for each of the stream's fields, and the size registers to match."""
    height, width = planes[0].shape
    values = {name: int(value) for name, value in registers.items()}
    return Job({"width": width, "height": height, **values}, {stream: np.stack(planes, axis=-1).astype(np.int64)})


def noise(rng: np.random.Generator, bits: int, width: int, height: int) -> Ints:
    return rng.integers(0, 1 << bits, (height, width))


def extremes(rng: np.random.Generator, bits: int, width: int, height: int) -> Ints:
    """Zero and full scale, at random."""
    return noise(rng, 1, width, height) * ((1 << bits) - 1)


def any_picture(rng: np.random.Generator, bits: int, width: int, height: int) -> Ints:
    """Extremes, noise over the whole range, or fainter noise on some grey."""
    kind = rng.integers(3)
    if kind == 0:
        return extremes(rng, bits, width, height)
    spread = bits if kind == 1 else int(rng.integers(1, bits))
    return noise(rng, spread, width, height) + int(rng.integers((1 << bits) - (1 << spread) + 1))


def squares_of(plane: Array, shift: int) -> Array:
    """The whole squares of 2**shift samples a side, as [row, column, sample in raster order]."""
    side, rows, columns = 1 << shift, plane.shape[0] >> shift, plane.shape[1] >> shift
    whole = plane[: rows * side, : columns * side].reshape(rows, side, columns, side)
    return whole.swapaxes(1, 2).reshape(rows, columns, side * side)
