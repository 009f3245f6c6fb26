"""Blender: two running means a cell, of which the one seen more often is the sprite (Kuo and Chen)."""

from typing import NamedTuple

import numpy as np

from refmodel.arrays import Floats
from refmodel.config.cell import CANDIDATE, CANDIDATE_COUNT, COUNT, PROVISIONAL, SPRITE
from refmodel.jit.kernel import inline, kernel

Yuv = tuple[float, float, float]
Index = int | np.uint64  # numba tests a signed one for wrapping round


class Counting(NamedTuple):
    threshold: float  # in pixel levels
    count_limit: int


@inline
def _restart(cells: Floats, at: Index, slot: int, value: Yuv, count: float) -> None:
    for channel in range(3):
        cells[slot + channel, at] = value[channel]
    cells[slot + COUNT, at] = count


@inline
def _average(cells: Floats, at: Index, slot: int, pixel: Yuv, limit: int) -> None:
    count = cells[slot + COUNT, at] = min(cells[slot + COUNT, at] + 1, limit)
    for channel in range(3):
        cells[slot + channel, at] += (pixel[channel] - cells[slot + channel, at]) / count


@inline
def blend(cells: Floats, at: Index, pixel: Yuv, flagged: bool, how: Counting) -> None:
    """Blend a pixel into cells[:, at]. A flagged pixel counts only until an unflagged one is seen."""
    provisional = cells[PROVISIONAL, at] != 0
    if cells[COUNT, at] == 0 or (provisional and not flagged):
        _restart(cells, at, SPRITE, pixel, 1.0)
        _restart(cells, at, CANDIDATE, (0.0, 0.0, 0.0), 0.0)
        cells[PROVISIONAL, at] = flagged
    elif flagged == provisional:
        to_sprite = abs(pixel[0] - cells[SPRITE, at])
        to_candidate = abs(pixel[0] - cells[CANDIDATE, at]) if cells[CANDIDATE_COUNT, at] else how.threshold
        if min(to_sprite, to_candidate) >= how.threshold:
            if provisional:
                _restart(cells, at, SPRITE, pixel, 1.0)
                _restart(cells, at, CANDIDATE, (0.0, 0.0, 0.0), 0.0)
            else:
                _restart(cells, at, CANDIDATE, pixel, 1.0)
        elif to_sprite <= to_candidate:
            _average(cells, at, SPRITE, pixel, how.count_limit)
        else:
            _average(cells, at, CANDIDATE, pixel, how.count_limit)
            if cells[CANDIDATE_COUNT, at] > cells[COUNT, at]:
                for field in range(COUNT + 1):
                    cells[SPRITE + field, at], cells[CANDIDATE + field, at] = cells[CANDIDATE + field, at], 0.0


@kernel
def blend_all(cells: Floats, pixels: Floats, how: Counting) -> None:
    """Blend pixels[:, n], which is (y, u, v, flagged), into cells[:, n] for every n."""
    for at in range(cells.shape[1]):
        blend(cells, at, (pixels[0, at], pixels[1, at], pixels[2, at]), pixels[3, at] != 0, how)
