"""Three warping points for a frame's motion, chosen for the prediction that they give. It is all in integers."""

from collections.abc import Iterator
from functools import cache
from itertools import product
from math import isqrt

from refmodel.arrays import Plane
from refmodel.chip.gmc import MAX_SIDE, MAX_TRAJECTORY, Trajectory, Warp, flattened, paired
from refmodel.datapath import size_of
from refmodel.fixed.homography import Homography, Size
from refmodel.jit.fast.gmc import squared_error
from refmodel.mpeg4.departures import ffmpeg_clamps_early
from refmodel.sprites.psnr import psnr_of

COLUMNS = ("du0", "dv0", "du1", "dv1", "du2", "dv2")
NO_MOTION = paired([0] * len(COLUMNS))
_SAMPLES = 6000  # pixels that judge a candidate. All of a CIF frame's would gain about 0.02 dB
_GRID = (-3, -1, 1, 3)  # eighths of a side, from the centre
_FRAC = 16
_Codes = tuple[int, ...]  # a value for each of COLUMNS

# Changes to (d0, d1, d2) along one axis. Those that keep the centre still lead out of valleys that the others cannot.
_MOVES = ((1, 0, 0), (0, 1, 0), (0, 0, 1), (1, -1, 0), (1, 0, -1), (1, -1, -1), (0, 1, -1), (1, -2, 0), (1, 0, -2))


def _nearest(value: int, divisor: int) -> int:
    return (2 * value + divisor) // (2 * divisor)


def rounded_trajectory(to_reference: Homography, size: Size) -> Trajectory | None:
    """The affine map that is nearest over the frame, in half pixels; None if the frame crosses the horizon."""
    a, b, c, d, e, f, g, h, i = to_reference.entries
    moves = []
    for across, down in product(_GRID, repeat=2):
        x, y = (4 + across) * size[0], (4 + down) * size[1]  # in eighths of a pixel
        if (depth := g * x + h * y + 8 * i) <= 0:
            return None
        landed = (a * x + b * y + 8 * c, d * x + e * y + 8 * f)
        moves.append([(8 * to - start * depth << _FRAC) // depth for to, start in zip(landed, (x, y), strict=True)])

    def fitted(moved: tuple[int, ...]) -> tuple[int, int, int]:
        """The slopes are rounded first, and the origin then keeps the centre where it was."""
        half_pixel, places = 4 << _FRAC, list(product(_GRID, repeat=2))
        spread = sum(across**2 for across, _ in places)
        slopes = (sum(place[n] * move for place, move in zip(places, moved, strict=True)) for n in (0, 1))
        d1, d2 = (_nearest(8 * slope, spread * half_pixel) for slope in slopes)
        return _nearest(2 * sum(moved) - (d1 + d2) * len(moved) * half_pixel, 2 * len(moved) * half_pixel), d1, d2

    return tuple(zip(*map(fitted, zip(*moves, strict=True)), strict=True))


@cache
def _next_to(offset: _Codes) -> tuple[_Codes, ...]:
    """The offsets from the estimate that are one move on, and leave each point within half a pixel of it."""

    def moved() -> Iterator[_Codes]:
        for move, axis, sign in product(_MOVES, (0, 1), (1, -1)):
            codes = list(offset)
            codes[axis::2] = d0, d1, d2 = [code + sign * by for code, by in zip(offset[axis::2], move, strict=True)]
            if max(abs(d0), abs(d0 + d1), abs(d0 + d2)) <= 1:
                yield tuple(codes)

    return tuple(moved())


def prediction_psnr(reference: Plane, current: Plane, trajectory: Trajectory, bits: int) -> float:
    """Over all of luma, at 1/16 pixel."""
    return psnr_of(squared_error(reference, current, flattened(trajectory), 1), current.size, bits)


def choose_trajectory(reference: Plane, current: Plane, to_reference: Homography) -> Trajectory | None:
    """A descent among the half-pixel neighbours of the estimate. None if the syntax cannot hold the motion."""
    size = size_of(current)
    rounded = rounded_trajectory(to_reference, size)
    if not rounded or max(size) > MAX_SIDE or max(map(abs, estimate := flattened(rounded))) > MAX_TRAJECTORY:
        return None
    spacing = max(isqrt(current.size // _SAMPLES), 1)

    def codes_at(offset: _Codes) -> _Codes:
        return tuple([code + by for code, by in zip(estimate, offset, strict=True)])

    @cache
    def cost(offset: _Codes) -> tuple[bool, int]:
        codes = codes_at(offset)
        unsafe = max(map(abs, codes)) > MAX_TRAJECTORY or ffmpeg_clamps_early(Warp(size, paired(codes)))
        return unsafe, squared_error(reference, current, codes, spacing)

    best: _Codes = (0,) * len(COLUMNS)
    while better := next((offset for offset in _next_to(best) if cost(offset) < cost(best)), None):
        best = better
    return paired(codes_at(best))
