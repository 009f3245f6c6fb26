"""Blender: Kuo and Chen's counters, which let the value seen most often become the sprite."""

import functools
from typing import NamedTuple

import numpy as np

from refmodel.arrays import Ints, Plane
from refmodel.config.cell import CANDIDATE, CANDIDATE_COUNT, COUNT, PROVISIONAL, SPRITE
from refmodel.config.widths import GREY_BITS, Widths
from refmodel.fixed.arithmetic import round_half_up, wide
from refmodel.fixed.kernel import inline, kernel

Yuv = tuple[int, int, int]


class BlenderRegisters(NamedTuple):
    threshold: int
    count_limit: int


@functools.cache
def weight_table(w: Widths) -> Ints:
    """1/count for every count, rounded half up to `weight_frac` fraction bits; zero for a count of zero."""
    counts = range(1, 1 << w.count_bits)
    return np.array([0, *(((2 << w.weight_frac) + count) // (2 * count) for count in counts)], np.int64)


@inline
def running_mean(mean: int, pixel: int, weight: int, w: Widths) -> int:
    """Move `mean` by `weight` of the way to `pixel`. It stays between the two, so it cannot overflow."""
    return mean + round_half_up((pixel - mean) * weight, w.weight_frac)


@inline
def _store(cells: Plane, at: int, slot: int, value: Yuv, count: int) -> None:
    for channel in range(3):
        cells[slot + channel, at] = value[channel]
    cells[slot + COUNT, at] = count


@inline
def _mix(cells: Plane, at: int, slot: int, pixel: Yuv, limit: int, weights: Ints, w: Widths) -> None:
    count = min(wide(cells[slot + COUNT, at]) + 1, limit)
    for channel in range(3):
        mean = wide(cells[slot + channel, at])
        cells[slot + channel, at] = running_mean(mean, pixel[channel], weights[count], w)
    cells[slot + COUNT, at] = count


@inline
def blend(cells: Plane, at: int, pixel: Yuv, flagged: bool, regs: BlenderRegisters, weights: Ints, w: Widths) -> None:
    """Blend a pixel into cells[:, at]. Luma decides, and chroma follows."""
    provisional = cells[PROVISIONAL, at] != 0
    if cells[COUNT, at] == 0 or (provisional and not flagged):
        _store(cells, at, SPRITE, pixel, 1)
        _store(cells, at, CANDIDATE, (0, 0, 0), 0)
        cells[PROVISIONAL, at] = flagged
        return
    if flagged and not provisional:
        return

    threshold = regs.threshold << (w.cell_bits - GREY_BITS)
    to_sprite, to_candidate = (
        abs(pixel[0] - wide(cells[SPRITE, at])),
        abs(pixel[0] - wide(cells[CANDIDATE, at])),
    )
    has_candidate = cells[CANDIDATE_COUNT, at] != 0
    if to_sprite < threshold and (not has_candidate or to_sprite <= to_candidate):
        _mix(cells, at, SPRITE, pixel, regs.count_limit, weights, w)
    elif has_candidate and to_candidate < threshold:
        _mix(cells, at, CANDIDATE, pixel, regs.count_limit, weights, w)
        if cells[CANDIDATE_COUNT, at] > cells[COUNT, at]:
            for field in range(COUNT + 1):
                cells[SPRITE + field, at], cells[CANDIDATE + field, at] = cells[CANDIDATE + field, at], 0
    else:
        _store(cells, at, CANDIDATE, pixel, 1)


@kernel
def blend_all(cells: Plane, pixels: Plane, regs: BlenderRegisters, weights: Ints, w: Widths) -> None:
    """Blend pixels[:, n], which is (y, u, v, flagged), into cells[:, n] for every n."""
    for at in range(cells.shape[1]):
        pixel = wide(pixels[0, at]), wide(pixels[1, at]), wide(pixels[2, at])
        blend(cells, at, pixel, pixels[3, at] != 0, regs, weights, w)
