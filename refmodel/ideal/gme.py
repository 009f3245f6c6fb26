"""Gme: inverse-compositional Gauss-Newton on the filtered luma at a few points."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from refmodel.arrays import Bools, Floats, Ints
from refmodel.config.widths import PARAMS
from refmodel.datapath import Estimate, size_of
from refmodel.fixed.homography import Homography, Size
from refmodel.ideal.accumulator import BINS, GX, GY, RESIDUAL, USED, X, Y, accumulate
from refmodel.ideal.composer import compose
from refmodel.ideal.sampler import Filter, sample_points
from refmodel.ideal.solver import solve
from refmodel.ideal.warper import warp_for, warp_points
from refmodel.jit.kernel import inline, kernel


class Fitting(NamedTuple):
    margin: int
    rounds: int
    trim: int
    min_points: int
    grey: float  # one 8-bit level
    filter: Filter
    free_params: int


def _unit(size: Size) -> int:
    """The pixels in one normalised unit: the least power of two that reaches from the centre to every edge."""
    return 1 << max((max(size) >> 1) - 1, 0).bit_length()


@inline
def _luma(picture: Floats, x: int, y: int) -> float:
    return float(picture[min(max(y, 0), picture.shape[0] - 1), min(max(x, 0), picture.shape[1] - 1)])


@kernel
def _template_terms(template: Floats, points: Ints, unit: int) -> tuple[Floats, Floats]:
    """Measurements that lack only their residuals, and the filtered luma to take those from."""
    (height, width), measurements, lumas = template.shape, np.zeros((len(points), USED + 1)), np.empty(len(points))
    for n in range(len(points)):
        x, y = points[n, 0], points[n, 1]
        measurements[n, X], measurements[n, Y] = (x - (width >> 1)) / unit, (y - (height >> 1)) / unit
        measurements[n, GX] = (_luma(template, x + 1, y) - _luma(template, x - 1, y)) / 2
        measurements[n, GY] = (_luma(template, x, y + 1) - _luma(template, x, y - 1)) / 2
        lumas[n] = _luma(template, x, y)
    return measurements, lumas


def estimate(
    template: Floats, target: Floats, points: Ints, start: Homography, how: Fitting, inliers: Sequence[Bools]
) -> Estimate:
    """Refine `start` on rows of (x, y, block, use), until the iterations are done or one fails.

    The first iterations keep the given `inliers`, if there are any, and do not trim.
    """
    size = size_of(template)
    to_pixels = Homography((_unit(size), 0, size[0] >> 1, 0, _unit(size), size[1] >> 1, 0, 0, 1))
    motion, ok = start, True
    params = (to_pixels.inverse() @ start @ to_pixels).to_floats().ravel()[:PARAMS]
    measurements, lumas = _template_terms(template, points, _unit(size))
    positions = warp_points(points, warp_for(motion, size, size, how.margin))
    for index in range(how.rounds):
        use, trim = (inliers[index], BINS - 1) if index < len(inliers) else (points[:, 3] != 0, how.trim)
        measurements[:, RESIDUAL] = sample_points(target, positions, how.filter) - lumas
        measurements[:, USED] = positions[:, 2] * use
        system, kept = accumulate(measurements, trim, how.grey)
        step, singular = solve(system, how.free_params)
        params, diverged = compose(params, step / _unit(size))
        if singular or diverged or np.count_nonzero(kept) < how.min_points:
            ok = False
            break
        motion = to_pixels @ Homography.from_floats(np.append(params, 1.0)) @ to_pixels.inverse()
        positions = warp_points(points, warp_for(motion, size, size, how.margin))
    carried = np.column_stack((np.floor(positions[:, :2] + 0.5).astype(np.int64), points[:, 2], kept))
    return Estimate(motion, ok, carried[positions[:, 2] != 0])
