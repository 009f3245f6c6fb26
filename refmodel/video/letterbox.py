"""Finds the black bars around a picture, which would pull motion toward zero and streak a sprite."""

from collections.abc import Iterable

import numpy as np

from refmodel.arrays import Plane
from refmodel.video.clip import Bars

# Levels count 8-bit grey. A bar's black is 0 or 16, whatever range the file claims.
_BLACK = 26  # the most that a line of a bar may average, each pixel taken at its brightest
_FLAT = 6  # how far a bar's pixels may stray from their median, nine in ten of them
_STEP = 12  # how much brighter than the bar most of the picture's edge must become
_BLUR = 2  # lines over which scaling may have spread that edge
_THINNEST = 8  # broadcast clips have thinner black edges, which belong to the frame
_LEAST_SHARE = 50  # and so does an edge under this part of the side


def find_bars(lumas: Iterable[Plane], bits: int) -> tuple[Bars, int]:
    """The bars that stay black through every frame, and their level. Reads on only while some might."""
    brightest: Plane | None = None
    for luma in lumas:
        brightest = luma if brightest is None else np.maximum(brightest, luma)
        if _dark_ends(brightest, bits) == _dark_ends(brightest.T, bits) == (0, 0):
            return Bars(), 0
    assert brightest is not None
    top, bottom = _bars(brightest, bits)
    left, right = _bars(brightest[top : len(brightest) - bottom].T, bits)
    outside = np.ones(brightest.shape, bool)
    outside[top : -bottom or None, left : -right or None] = False
    return Bars(left, top, right, bottom), int(np.median(luma[outside])) if outside.any() else 0


def _dark_ends(lines: Plane, bits: int) -> tuple[int, int]:
    """The dark lines at each end, if both ends have enough to be bars."""
    dark = np.append(lines.mean(axis=1) <= _BLACK << bits - 8, False)
    ends = int(dark.argmin()), int(np.roll(dark[::-1], -1).argmin())
    return ends if min(ends) >= max(_THINNEST, len(lines) // _LEAST_SHARE) else (0, 0)


def _bars(lines: Plane, bits: int) -> tuple[int, int]:
    first, last = _dark_ends(lines, bits)
    if not first or len(lines) - first - last < max(len(lines) // 5, 2 * _BLUR + 2):
        return 0, 0
    if not (_is_bar(lines, first, bits) and _is_bar(lines[::-1], last, bits)):
        return 0, 0
    # The picture starts and ends on even lines, so that chroma is cut between samples.
    return first + first % 2, last + (len(lines) - last) % 2


def _is_bar(lines: Plane, thickness: int, bits: int) -> bool:
    """A bar is flat and ends in a straight edge; a dark part of the scene is seldom both."""
    level = np.median(lines[:thickness])
    flat = np.quantile(abs(lines[:thickness] - level), 0.9) <= _FLAT << bits - 8
    return bool(flat and np.median(lines[thickness + _BLUR]) >= level + (_STEP << bits - 8))
