"""Flashes and fades: one gain and one offset for a whole picture, as in weighted prediction."""

import numpy as np

from refmodel.arrays import Array
from refmodel.config.widths import GREY_BITS
from refmodel.sprites.constants import LEAST_CHANGE
from refmodel.sprites.numbers import divided, widened

_EVERY_FOURTH = np.s_[::4, ::4]


def _moments(template: Array, target: Array, grey: int) -> list[tuple[int, int]]:
    """Each picture's mean and mean deviation, in sixteenths of a grey level, where the target is not blank."""
    seen, moments = target[_EVERY_FOURTH] > 0, []
    for picture in (template, target):
        values = (widened(picture[_EVERY_FOURTH][seen]) * 16 // grey).astype(np.int64)
        mean = int(values.sum()) // max(len(values), 1)
        moments.append((mean, max(int(abs(values - mean).sum()) // max(len(values), 1), 1)))
    return moments


def light_changed(template: Array, target: Array, grey: int) -> bool:
    first, second = _moments(template, target, grey)
    return abs(first[0] - second[0]) + abs(first[1] - second[1]) > 16 * LEAST_CHANGE


def relight(template: Array, target: Array, grey: int) -> Array:
    """`target` with the mean and the mean deviation of `template`."""
    (mean, deviation), (own_mean, own_deviation) = _moments(template, target, grey)
    scaled = (16 * widened(target) - own_mean * grey) * deviation + mean * grey * own_deviation
    levels = divided(scaled, 16 * own_deviation)
    relit: Array = np.clip(levels, 0, (grey << GREY_BITS) - grey).astype(target.dtype)
    return relit
