"""The values inside the blocks that run once a pixel or once a point, from the blocks' own steps.

Each kernel returns a row of (least, most, saturations) for each of its signals.
"""

import numpy as np

from refmodel.arrays import Array, Ints, Plane
from refmodel.chip.accumulator import GX, GY, RESIDUAL, USED, X, Y, jacobian, misfit_bin
from refmodel.chip.blender import HOLD, MIX_CANDIDATE, MIX_SPRITE, TAKE_OVER, BlenderRegisters, decide
from refmodel.chip.sampler import TAPS, weigh
from refmodel.chip.selector import hessian_score
from refmodel.chip.warper import GUARD_BITS, Warp, locate, narrow_numerator, project
from refmodel.config.cell import CANDIDATE, COUNT, PROVISIONAL, SPRITE
from refmodel.config.widths import GREY_BITS, PARAMS, PATCH, Widths
from refmodel.fixed.arithmetic import clamp, reciprocal, rescale, round_off, saturate, saturate_unsigned, wide
from refmodel.jit.kernel import inline, kernel

SELECTOR = ("curvature", "score")
WARPER = ("numerator", "depth", "inverse_depth", "product", "landing", "position")
SAMPLER = ("tap", "line", "total", "value")
ACCUMULATOR = ("gradient", "residual", "misfit", "bin", "moment", "term")
BLENDER = ("count", "weight", "step", "mean", "value", "chroma", "candidate", "candidate_chroma")


@inline
def _note(seen: Ints, signal: int, value: int) -> None:
    seen[signal, 0], seen[signal, 1] = min(seen[signal, 0], value), max(seen[signal, 1], value)


@kernel
def watch_selector(levels: Plane) -> Ints:
    seen = np.zeros((len(SELECTOR), 3), np.int64)
    for y in range(1, len(levels) - 1):
        above, here, below = levels[y - 1], levels[y], levels[y + 1]
        for x in range(len(here) - 2):
            _note(seen, 0, wide(here[x]) + wide(here[x + 2]) - 2 * wide(here[x + 1]))
            _note(seen, 0, wide(above[x + 1]) + wide(below[x + 1]) - 2 * wide(here[x + 1]))
            _note(seen, 0, wide(below[x + 2]) - wide(below[x]) - wide(above[x + 2]) + wide(above[x]))
            _note(seen, 1, hessian_score(above, here, below, x))
    return seen


@kernel
def greatest_sad(searches: Array, reach: int) -> int:
    """The matcher keeps the least of its sums, but its adders must hold the greatest."""
    side, greatest = 2 * reach + PATCH, 0
    for index in range(len(searches)):
        patch = searches[index, : PATCH**2].reshape(PATCH, PATCH)
        window = searches[index, PATCH**2 :].reshape(side, side)
        for top in range(2 * reach + 1):
            for left in range(2 * reach + 1):
                sad = 0
                for y in range(PATCH):
                    for x in range(PATCH):
                        sad += abs(wide(window[top + y, left + x]) - wide(patch[y, x]))
                greatest = max(greatest, sad)
    return greatest


@kernel
def watch_warper(xs: Ints, ys: Ints, warp: Warp, w: Widths) -> tuple[Ints, Ints]:
    """Also the (u, v) of the points that land inside."""
    seen, one = np.zeros((len(WARPER), 3), np.int64), 1 << w.param_frac
    positions, count = np.empty((len(xs), 2), np.int64), 0
    for index in range(len(xs)):
        across, down, depth = project(xs[index], ys[index], warp, w)
        _note(seen, 1, depth)
        inverse = reciprocal(depth, w.param_frac) if one >> GUARD_BITS <= depth < 2 * one else 0
        _note(seen, 2, inverse)
        for numerator, size in ((across, warp.target_width), (down, warp.target_height)):
            product = narrow_numerator(numerator, w) * inverse
            _note(seen, 0, numerator)
            _note(seen, 3, product)
            from_centre = round_off(product, w.param_frac + GUARD_BITS, w.warper_rounding)
            _note(seen, 4, from_centre + (size >> 1 << w.phase_bits))
        u, v, inside = locate(xs[index], ys[index], warp, w)
        _note(seen, 5, u)
        _note(seen, 5, v)
        positions[count, 0], positions[count, 1] = u, v
        count += inside
    return seen, positions[:count]


@kernel
def watch_sampler(picture: Plane, positions: Ints, in_bits: int, out_bits: int, taps: Ints, w: Widths) -> Ints:
    seen, (height, width) = np.zeros((len(SAMPLER), 3), np.int64), picture.shape
    for index in range(len(positions)):
        u, v = positions[index, 0], positions[index, 1]
        left, top, phase = (u >> w.phase_bits) - 1, (v >> w.phase_bits) - 1, u & ((1 << w.phase_bits) - 1)
        for row in range(TAPS):
            y, line = clamp(top + row, 0, height - 1), 0
            for column in range(TAPS):
                line += taps[phase, column] * picture[y, clamp(left + column, 0, width - 1)]
            _note(seen, 0, taps[phase, row])
            _note(seen, 1, line)
        total = weigh(picture, u, v, taps, w)
        value = rescale(total, out_bits - in_bits - 2 * w.tap_frac, w.sampler_rounding)
        _note(seen, 2, total)
        _note(seen, 3, saturate_unsigned(value, out_bits))
        seen[3, 2] += saturate_unsigned(value, out_bits) != value
    return seen


@kernel
def watch_accumulator(measurements: Ints, shift: int, w: Widths) -> Ints:
    seen = np.zeros((len(ACCUMULATOR), 3), np.int64)
    for point in measurements:
        if not point[USED]:
            continue
        _note(seen, 0, point[GX])
        _note(seen, 0, point[GY])
        _note(seen, 1, point[RESIDUAL])
        _note(seen, 2, 16 * abs(point[RESIDUAL]) + (1 << (w.level_bits - GREY_BITS)))
        _note(seen, 3, misfit_bin(point[GX], point[GY], point[RESIDUAL], w))
        terms = jacobian(point[X], point[Y], point[GX], point[GY], shift, w)
        radial = terms[0] + terms[4] if w.free_params == PARAMS else 0
        inward = saturate(-radial, w.jacobian_bits)
        seen[5, 2] += inward != -radial
        for factor, first in ((terms[2], 0), (terms[5], 3), (inward, 6)):
            _note(seen, 5, factor)
            for axis in (X, Y):
                _note(seen, 4, factor * point[axis])
                _note(seen, 5, terms[first + axis])
                seen[5, 2] += terms[first + axis] != round_off(factor * point[axis], shift, w.accumulator_rounding)
    return seen


@kernel
def watch_blender(
    cells: Plane, pixels: Plane, regs: BlenderRegisters, weights: Ints, unused: tuple[int, ...], w: Widths
) -> Ints:
    """For blending each pixels[:, n], which is (y, u, v, flagged), into cells[:, n]."""
    seen, threshold = np.zeros((len(BLENDER), 3), np.int64), regs.threshold << (w.cell_bits - GREY_BITS)
    for at in range(cells.shape[1]):
        luma, counts = wide(pixels[0, at]), (wide(cells[COUNT, at]), wide(cells[CANDIDATE + COUNT, at]))
        distances = abs(luma - cells[SPRITE, at]), abs(luma - cells[CANDIDATE, at])
        flagged, provisional = pixels[3, at] != 0, cells[PROVISIONAL, at] != 0
        action, count = decide(distances, counts, flagged, provisional, threshold, regs.count_limit)
        _note(seen, 0, count)
        _note(seen, 1, weights[count])
        if action == HOLD:
            continue
        slot = SPRITE if action == MIX_SPRITE else CANDIDATE
        if action in (MIX_SPRITE, MIX_CANDIDATE, TAKE_OVER):
            seen[0, 2] += count <= cells[slot + COUNT, at]
        for channel in range(3):
            old, into_candidate = wide(cells[slot + channel, at]), action >= MIX_CANDIDATE
            step, signal = (wide(pixels[channel, at]) - old) * weights[count], 4 + min(channel, 1) + 2 * into_candidate
            mean, drop = (old << w.weight_frac) + step, unused[CANDIDATE * into_candidate + channel]
            stored = round_off(mean, w.weight_frac + drop, w.blender_rounding)
            _note(seen, 2, step)
            _note(seen, 3, mean)
            _note(seen, signal, saturate_unsigned(stored, w.cell_bits - drop))
            seen[signal, 2] += stored >> (w.cell_bits - drop) != 0
    return seen
