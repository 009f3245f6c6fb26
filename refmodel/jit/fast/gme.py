"""The gme, with its per-point work in two kernels."""

import numpy as np

from refmodel.arrays import Bools, Ints, Plane
from refmodel.chip.accumulator import GX, GY, RESIDUAL, USED, X, Y
from refmodel.chip.gme import GmeRegisters, Round, fit, frame_warp, repeat
from refmodel.chip.inner import Inner
from refmodel.chip.sampler import tap_table
from refmodel.chip.warper import nearest_pixel
from refmodel.config.widths import Widths
from refmodel.fixed.arithmetic import clamp, wide
from refmodel.jit.fast.accumulator import accumulate
from refmodel.jit.fast.sampler import sample_many
from refmodel.jit.fast.warper import Landed, locate_points
from refmodel.jit.kernel import inline, kernel

_INNER = Inner(accumulator=accumulate)


@inline
def _level(picture: Plane, x: int, y: int) -> int:
    return wide(picture[np.uint32(clamp(y, 0, picture.shape[0] - 1)), np.uint32(clamp(x, 0, picture.shape[1] - 1))])


@kernel
def measure(template: Plane, target: Plane, points: Ints, landed: Landed, taps: Ints, w: Widths) -> Ints:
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
    (us, vs, inside), carried, count = landed, np.empty((len(points), 4), np.int64), 0
    for n in range(len(points)):
        if inside[n]:
            carried[count, 0], carried[count, 1] = nearest_pixel(wide(us[n]), w), nearest_pixel(wide(vs[n]), w)
            carried[count, 2], carried[count, 3] = points[n, 2], kept[n]
            count += 1
    return carried[:count]


def iterate(template: Plane, target: Plane, points: Ints, params: Ints, regs: GmeRegisters, w: Widths) -> Round:
    warp = frame_warp(params, template, regs)
    measurements = measure(template, target, points, locate_points(points, warp, w), tap_table(w), w)
    return fit(measurements, warp, params, regs, w, _INNER)


def estimate(
    template: Plane, target: Plane, points: Ints, start: Ints, regs: GmeRegisters, w: Widths
) -> tuple[list[Round], Ints]:
    rounds = repeat(lambda params: iterate(template, target, points, params, regs, w), start, regs, w)
    landed = locate_points(points, frame_warp(rounds[-1].params, template, regs), w)
    return rounds, carry(points, rounds[-1].kept, landed, w)
