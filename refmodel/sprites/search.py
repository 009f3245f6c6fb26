"""Finds a start for gme with the matcher and the starter."""

import os
from typing import NamedTuple

import numpy as np

from refmodel.arrays import Array, Ints
from refmodel.datapath import OFFSET_FRAC, Datapath, size_of
from refmodel.fixed.homography import Homography
from refmodel.sprites.points import leads_block
from refmodel.sprites.result import Fit

WIDE_SEARCHES = 100


def O(k, d):
    return type(d)(os.environ.get(k, d))


class Found(NamedTuple):
    fit: Fit
    survivors: int  # weight of the searches that agree with the start
    searched: int  # weight of all that could have


def _matches(
    datapath: Datapath, pictures: tuple[Array, Array], points: Ints, weights: Ints, guess: Homography, reach: int
) -> tuple[Ints, int]:
    """The starter's input, and the weight of the points that were predicted to stay in view."""
    size = size_of(pictures[0])
    predicted = datapath.project(points, guess, size)
    centres = (predicted[:, :2] + (1 << OFFSET_FRAC >> 1)) >> OFFSET_FRAC
    offsets = datapath.match(*pictures, points, centres, reach)
    matches = np.empty((len(points), 5), np.int64)
    matches[:, :2], matches[:, 2:4] = centres, ((centres + offsets) << OFFSET_FRAC) - predicted[:, :2]
    weights = weights * predicted[:, 2]
    # A best offset on the window's edge is no minimum, and it is what a flat window gives.
    matches[:, 4] = weights * (np.maximum(abs(offsets[:, 0]), abs(offsets[:, 1])) < reach)
    return matches, int(weights.sum())


def search_near(
    datapath: Datapath, pictures: tuple[Array, Array], points: Ints, trust: Ints, guess: Homography
) -> Found:
    """Search for each block's best point around `guess`. A block whose point survives is used whole."""
    leads = leads_block(points)
    matches, searched = _matches(datapath, pictures, points[leads], trust[leads], guess, datapath.config.reach)
    correction, survivors = datapath.start(matches)
    used = points.copy()
    used[:, 3] = survivors[np.cumsum(leads) - 1]
    return Found(Fit(used, correction @ guess), int(matches[survivors, 4].sum()), searched)


def search_wide(
    datapath: Datapath, pictures: tuple[Array, Array], points: Ints, trust: Ints, guess: Homography
) -> Found:
    """Correct `guess` by wide searches for a few points spread over the frame, then search near it."""
    leaders = np.flatnonzero(leads_block(points))
    count = min(WIDE_SEARCHES, len(leaders))
    spread = leaders[np.arange(count) * len(leaders) // max(count, 1)]
    matches, _ = _matches(datapath, pictures, points[spread], trust[spread], guess, datapath.config.wide_reach)
    return search_near(datapath, pictures, points, trust, datapath.start(matches).correction @ guess)
