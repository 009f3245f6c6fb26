"""Firmware's conversions between a map of pixels and the warper's registers."""

import functools
from collections.abc import Sequence

from refmodel.chip.warper import Warp
from refmodel.config.widths import PARAMS, Widths
from refmodel.fixed.formats import TRUNCATE
from refmodel.fixed.homography import Homography, Size


def scale_shift(size: Size) -> int:
    """The least shift that brings a picture's centred coordinates within ±1."""
    return max((max(size) >> 1) - 1, 0).bit_length()


@functools.lru_cache
def _to_pixels(size: Size, shift: int) -> Homography:
    return Homography((1 << shift, 0, size[0] >> 1, 0, 1 << shift, size[1] >> 1, 0, 0, 1))


@functools.lru_cache
def _from_pixels(size: Size, shift: int) -> Homography:
    return Homography((1, 0, -(size[0] >> 1), 0, 1, -(size[1] >> 1), 0, 0, 1 << shift))


def _lead(shift: int, w: Widths) -> int:
    """A warper that truncates falls short by half a step on average, and registration would add that up.

    So its translations are set that much ahead, which still takes a whole pixel to a whole pixel.
    """
    return (1 << w.param_frac) >> (shift + w.phase_bits + 1) if w.warper_rounding == TRUNCATE else 0


def warp_for(motion: Homography, source: Size, target: Size, w: Widths, margin: int = 0) -> Warp:
    """Each parameter is rounded half up, and saturates."""
    shift, limit = scale_shift(source), 1 << (w.param_bits - 1)
    *entries, last = (_from_pixels(target, shift) @ motion @ _to_pixels(source, shift)).entries
    last = max(last, 1)  # a centre past the horizon saturates, and lands outside
    params = [((entry << (w.param_frac + 1)) + last) // (2 * last) for entry in entries]
    params[2], params[5] = params[2] + _lead(shift, w), params[5] + _lead(shift, w)
    if min(params) < -limit or max(params) >= limit:
        params = [min(max(param, -limit), limit - 1) for param in params]
    return Warp._make((*params, shift, *source, *target, margin))


def motion_of(params: Sequence[int], size: Size, w: Widths) -> Homography:
    """The exact map that parameters stand for, between two frames of one size."""
    shift, (a, b, c, d, e, f, g, h) = scale_shift(size), params[:PARAMS]
    matrix = Homography((a, b, c - _lead(shift, w), d, e, f - _lead(shift, w), g, h, 1 << w.param_frac))
    return _to_pixels(size, shift) @ matrix @ _from_pixels(size, shift)
