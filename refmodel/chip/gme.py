"""Gme: sparse least-squares global motion, from a template frame to a target frame.

Each round chains warper, sampler, accumulator, solver and composer: inverse-compositional Gauss-Newton.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from refmodel.arrays import Bools, Ints, Plane
from refmodel.chip.accumulator import GX, GY, RESIDUAL, USED, X, Y, accumulate
from refmodel.chip.composer import compose
from refmodel.chip.sampler import sample_many, tap_table
from refmodel.chip.solver import solve
from refmodel.chip.warper import Landed, Warp, locate_points, nearest_pixel
from refmodel.config.widths import PARAMS, Widths
from refmodel.fixed.arithmetic import clamp, wide
from refmodel.jit.kernel import inline, kernel


class Status(IntEnum):
    OK = 0
    FEW_POINTS = 1
    SINGULAR = 2
    DIVERGED = 3


class GmeRegisters(NamedTuple):
    shift: int
    margin: int
    rounds: int
    trim: int
    min_points: int


class Round(NamedTuple):
    """What passed between the blocks in one round. A round that fails keeps the parameters it was given."""

    warp: Warp
    measurements: Ints
    median: int
    kept: Bools
    sums: Ints
    update: Ints
    params: Ints
    status: Status


@inline
def _level(picture: Plane, x: int, y: int) -> int:
    return wide(picture[np.uint32(clamp(y, 0, picture.shape[0] - 1)), np.uint32(clamp(x, 0, picture.shape[1] - 1))])


@kernel
def measure(template: Plane, target: Plane, points: Ints, landed: Landed, taps: Ints, w: Widths) -> Ints:
    """The accumulator's input for rows of (x, y, block, use). A point unused or outside is all zeros."""
    (us, vs, inside), (height, width) = landed, template.shape
    used, samples = np.empty(len(points), np.bool_), np.empty(len(points), np.uint16)
    for n in range(len(points)):
        used[n] = inside[n] & (points[n, 3] != 0)
    sample_many(target, us, vs, used, (w.level_bits, w.level_bits), taps.astype(np.int16), w, samples)

    measurements = np.zeros((len(points), USED + 1), np.int64)
    for n in range(len(points)):
        if used[n]:
            x, y = points[n, 0], points[n, 1]
            measurements[n, X], measurements[n, Y] = x - (width >> 1), y - (height >> 1)
            measurements[n, GX] = _level(template, x + 1, y) - _level(template, x - 1, y)
            measurements[n, GY] = _level(template, x, y + 1) - _level(template, x, y - 1)
            measurements[n, RESIDUAL], measurements[n, USED] = samples[n] - _level(template, x, y), 1
    return measurements


@kernel
def carry(points: Ints, kept: Bools, landed: Landed, w: Widths) -> Ints:
    """Rows of (x, y, block, inlier): each point's nearest pixel in the target, unless it has left."""
    (us, vs, inside), carried, count = landed, np.empty((len(points), 4), np.int64), 0
    for n in range(len(points)):
        if inside[n]:
            carried[count, 0], carried[count, 1] = nearest_pixel(wide(us[n]), w), nearest_pixel(wide(vs[n]), w)
            carried[count, 2], carried[count, 3] = points[n, 2], kept[n]
            count += 1
    return carried[:count]


def _warp(params: Ints, frame: Plane, regs: GmeRegisters) -> Warp:
    height, width = frame.shape
    return Warp._make((*params.tolist(), regs.shift, width, height, width, height, regs.margin))


def iterate(template: Plane, target: Plane, points: Ints, params: Ints, regs: GmeRegisters, w: Widths) -> Round:
    warp = _warp(params, template, regs)
    measurements = measure(template, target, points, locate_points(points, warp, w), tap_table(w), w)
    sums, kept, median = accumulate(measurements, regs.shift, regs.trim, w)
    update, status = np.zeros(PARAMS, np.int64), Status.FEW_POINTS
    if np.count_nonzero(kept) >= regs.min_points:
        update, singular, _ = solve(sums, regs.shift, w)
        status = Status.SINGULAR
        if not singular:
            params, diverged = compose(params, update, w)
            status = Status.DIVERGED if diverged else Status.OK
    return Round(warp, measurements, median, kept, sums, update, params, status)


def estimate(
    template: Plane, target: Plane, points: Ints, start: Ints, regs: GmeRegisters, w: Widths
) -> tuple[list[Round], Ints]:
    """Every round up to the first that fails, the last holding the result, and the points to inherit."""
    start = np.where(np.arange(PARAMS) < w.free_params, start, 0)
    rounds = [iterate(template, target, points, start, regs, w)]
    while len(rounds) < regs.rounds and rounds[-1].status is Status.OK:
        rounds.append(iterate(template, target, points, rounds[-1].params, regs, w))
    landed = locate_points(points, _warp(rounds[-1].params, template, regs), w)
    return rounds, carry(points, rounds[-1].kept, landed, w)
