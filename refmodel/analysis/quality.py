"""How well a rebuilt background matches its frame: luma PSNR, chroma PSNR and SSIM."""

from collections.abc import Iterable
from statistics import fmean
from typing import NamedTuple

import numpy as np

from refmodel.arrays import Bools, Ints, Plane
from refmodel.fixed.arithmetic import wide
from refmodel.jit.kernel import inline, kernel
from refmodel.sprites.psnr import psnr
from refmodel.video.clip import Clip, Frame

Series = list[float | None]  # a value for each frame that has one

_STEP = 4  # SSIM's windows are two steps wide, as in x264 and FFmpeg
_WINDOW = (2 * _STEP) ** 2


class Quality(NamedTuple):
    """Each is None where nothing is left to measure."""

    psnr: float | None  # of luma, in dB
    chroma_psnr: float | None  # of U and V together
    ssim: float | None  # of luma


def present(series: Iterable[float | None]) -> list[float]:
    return [value for value in series if value is not None]


def mean(series: Iterable[float | None]) -> float | None:
    return fmean(values) if (values := present(series)) else None


def mean_quality(frames: Iterable[Quality]) -> Quality:
    return Quality(*map(mean, zip(*frames, strict=True)))


def difference(first: float | None, second: float | None) -> float | None:
    return None if first is None or second is None else first - second


@inline
def _strip_sums(first: Plane, second: Plane, left_out: Bools, top: int) -> Ints:
    """Σa, Σb, Σ(a² + b²), Σab and the pixels left out, for each column of a strip one step high."""
    sums = np.zeros((5, first.shape[1]), np.int64)
    for y in range(top, top + _STEP):
        for x in range(first.shape[1]):
            a, b = wide(first[y, x]), wide(second[y, x])
            sums[0, x] += a
            sums[1, x] += b
            sums[2, x] += a * a + b * b
            sums[3, x] += a * b
            sums[4, x] += left_out[y, x]
    return sums


@kernel
def _similarities(first: Plane, second: Plane, left_out: Bools, peak: int) -> tuple[float, int]:
    """The sum of SSIM over the windows that hold no pixel left out, and their number."""
    c1, c2 = (0.01 * peak) ** 2 * _WINDOW, (0.03 * peak) ** 2 * _WINDOW * (_WINDOW - 1)
    total, count, window = 0.0, 0, np.empty(5, np.int64)
    above = np.zeros((5, first.shape[1]), np.int64)
    for top in range(0, len(first) - _STEP + 1, _STEP):
        below = _strip_sums(first, second, left_out, top)
        for left in range(0, first.shape[1] - 2 * _STEP + 1 if top else 0, _STEP):
            for term in range(5):
                window[term] = 0
                for x in range(left, left + 2 * _STEP):
                    window[term] += above[term, x] + below[term, x]
            if not window[4]:
                a, b = window[0], window[1]
                variances, covariance = _WINDOW * window[2] - a * a - b * b, _WINDOW * window[3] - a * b
                total += (2 * a * b + c1) * (2 * covariance + c2) / ((a * a + b * b + c1) * (variances + c2))
                count += 1
        above = below
    return total, count


def ssim(first: Plane, second: Plane, bits: int, left_out: Bools) -> float | None:
    """Wang, Bovik, Sheikh and Simoncelli's structural similarity, with the windows and constants of FFmpeg's filter."""
    total, count = _similarities(first, second, left_out, (1 << bits) - 1)
    return total / count if count else None


def chroma_psnr(first: Frame, second: Frame, clip: Clip, left_out: Bools) -> float | None:
    """A chroma sample is left out if any pixel that it covers is."""
    across, down = (1 << shift for shift in clip.chroma_shift)
    covered = np.zeros(clip.chroma_shape, np.bool_)
    for y, x in np.ndindex(down, across):
        pixels = left_out[y::down, x::across]
        covered[: pixels.shape[0], : pixels.shape[1]] |= pixels
    ours, theirs = (np.vstack((frame.u, frame.v)) for frame in (first, second))
    return psnr(ours, theirs, clip.bits, np.vstack((covered, covered)))


def quality(source: Frame, background: Frame, clip: Clip, left_out: Bools) -> Quality:
    return Quality(
        psnr(source.y, background.y, clip.bits, left_out),
        chroma_psnr(source, background, clip, left_out),
        ssim(source.y, background.y, clip.bits, left_out),
    )
