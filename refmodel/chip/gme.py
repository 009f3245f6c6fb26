"""Gme: sparse least-squares global motion, from a template frame to a target frame.

Each iteration chains warper, sampler, accumulator, solver and composer: inverse-compositional Gauss-Newton.
"""

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from refmodel.arrays import Bools, Ints, Plane
from refmodel.chip.accumulator import FIELDS, GX, GY, RESIDUAL, USED, X, Y
from refmodel.chip.inner import STOCK, Inner
from refmodel.chip.sampler import tap_table, windows_at
from refmodel.chip.warper import INSIDE, Warp
from refmodel.config.widths import PARAMS, Widths

BLOCK, USE = 2, 3  # a point's fields, after x and y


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
    """What passed between the blocks in one iteration. One that fails keeps the parameters it was given."""

    warp: Warp
    measurements: Ints
    median: int
    kept: Bools
    sums: Ints
    update: Ints
    params: Ints
    status: Status


def frame_warp(params: Ints, frame: Plane, regs: GmeRegisters) -> Warp:
    height, width = frame.shape
    return Warp._make((*params.tolist(), regs.shift, width, height, width, height, regs.margin))


def measure(template: Plane, target: Plane, points: Ints, warp: Warp, w: Widths, inner: Inner = STOCK) -> Ints:
    """The accumulator's input for rows of (x, y, block, use). A point unused or outside is all zeros."""
    height, width = template.shape

    def level(x: Ints, y: Ints) -> Ints:
        return np.array(template[y.clip(0, height - 1), x.clip(0, width - 1)], np.int64)

    positions = inner.warper(points, warp, w)
    used = (positions[:, INSIDE] != 0) & (points[:, USE] != 0)
    windows, phases = windows_at(target, positions[used], w)
    samples = inner.sampler(windows, phases, (w.level_bits, w.level_bits), tap_table(w), w)

    (x, y), measurements = points[used, :BLOCK].T, np.zeros((len(points), FIELDS), np.int64)
    measurements[used, X], measurements[used, Y] = x - (width >> 1), y - (height >> 1)
    measurements[used, GX] = level(x + 1, y) - level(x - 1, y)
    measurements[used, GY] = level(x, y + 1) - level(x, y - 1)
    measurements[used, RESIDUAL] = samples - level(x, y)
    measurements[used, USED] = 1
    return measurements


def fit(measurements: Ints, warp: Warp, params: Ints, regs: GmeRegisters, w: Widths, inner: Inner = STOCK) -> Round:
    """The rest of an iteration: sum the normal equations, solve them, and apply the update."""
    sums, kept, median = inner.accumulator(measurements, regs.shift, regs.trim, w)
    update, status = np.zeros(PARAMS, np.int64), Status.FEW_POINTS
    if np.count_nonzero(kept) >= regs.min_points:
        update, singular, _ = inner.solver(sums, regs.shift, w)
        status = Status.SINGULAR
        if not singular:
            params, diverged = inner.composer(params, update, w)
            status = Status.DIVERGED if diverged else Status.OK
    return Round(warp, measurements, median, kept, sums, update, params, status)


def iterate(
    template: Plane, target: Plane, points: Ints, params: Ints, regs: GmeRegisters, w: Widths, inner: Inner = STOCK
) -> Round:
    warp = frame_warp(params, template, regs)
    return fit(measure(template, target, points, warp, w, inner), warp, params, regs, w, inner)


def repeat(iteration: Callable[[Ints], Round], start: Ints, regs: GmeRegisters, w: Widths) -> list[Round]:
    """Every iteration up to the first that fails. Parameters that the motion model lacks start at zero."""
    rounds = [iteration(np.where(np.arange(PARAMS) < w.free_params, start, 0))]
    while len(rounds) < regs.rounds and rounds[-1].status is Status.OK:
        rounds.append(iteration(rounds[-1].params))
    return rounds


def carry(points: Ints, kept: Bools, warp: Warp, w: Widths, inner: Inner = STOCK) -> Ints:
    """Rows of (x, y, block, inlier): each point's nearest pixel in the target, unless it has left."""
    positions = inner.warper(points, warp, w)
    nearest = (positions[:, :INSIDE] + (1 << w.phase_bits - 1)) >> w.phase_bits
    return np.column_stack((nearest, points[:, BLOCK], kept)).compress(positions[:, INSIDE], axis=0)


def estimate(
    template: Plane, target: Plane, points: Ints, start: Ints, regs: GmeRegisters, w: Widths, inner: Inner = STOCK
) -> tuple[list[Round], Ints]:
    """The iterations, of which the last holds the result, and the points for the next frame to inherit."""
    rounds = repeat(lambda params: iterate(template, target, points, params, regs, w, inner), start, regs, w)
    return rounds, carry(points, rounds[-1].kept, frame_warp(rounds[-1].params, template, regs), w, inner)
