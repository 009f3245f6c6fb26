"""A factor on each frame's luma, as MPEG-4 sprites have. The sprite itself keeps one exposure."""

from itertools import accumulate

import numpy as np

from refmodel.arrays import Array
from refmodel.sprites.constants import BRIGHTEST, DIMMEST, FEWEST_SAMPLES, NEGLIGIBLE, OPENING, USABLE_GREYS
from refmodel.sprites.numbers import divided, widened

UNCHANGED = 100  # a factor counts hundredths
GAIN_ONE = 1 << 12  # a measured gain is finer than a factor, since gains are chained


def measure_gain(current: Array, predicted: Array, grey: int) -> int:
    """The median ratio of two pictures that are sampled alike. It ignores objects while they are the minority."""
    ours, theirs = widened(current), widened(predicted)
    darkest, brightest = (level * grey for level in USABLE_GREYS)
    usable = (np.minimum(ours, theirs) >= darkest) & (np.maximum(ours, theirs) <= brightest)
    ratios = divided(GAIN_ONE * ours[usable], theirs[usable])
    return round(np.sort(ratios)[len(ratios) // 2]) if len(ratios) >= FEWEST_SAMPLES else GAIN_ONE


def times_gain(factor: int, gain: int) -> int:
    return min(max((factor * gain + GAIN_ONE // 2) // GAIN_ONE, DIMMEST), BRIGHTEST)


def opening_factor(gains: list[int]) -> int:
    """The factor of a sprite's first frame, from the gains of the frames after it.

    A sprite has its first frame's exposure, unless that is far from the next frames', as in a fade from black.
    At too dark an exposure it would lose levels, and at too bright a one highlights.
    """
    start = 1 << 32
    exposures = sorted(accumulate(gains[:OPENING], lambda level, gain: max(level * gain // GAIN_ONE, 1), initial=start))
    factor = times_gain(UNCHANGED, GAIN_ONE * start // exposures[len(exposures) // 2])
    return factor if abs(factor - UNCHANGED) > NEGLIGIBLE else UNCHANGED


def scaled(luma: Array, times: int, over: int, bits: int) -> Array:
    """Luma times a ratio, saturated."""
    if times == over:
        return luma
    result: Array = np.minimum(divided(widened(luma) * times, over), (1 << bits) - 1).astype(luma.dtype)
    return result
