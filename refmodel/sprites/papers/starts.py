"""How Kuo and Chen, and Huang, choose the motion that least squares starts from."""

import numpy as np

from refmodel.arrays import Array, Ints
from refmodel.datapath import OFFSET_FRAC, Datapath
from refmodel.fixed.homography import Homography
from refmodel.sprites.result import Fit
from refmodel.sprites.tracking.points import choose_points
from refmodel.sprites.tracking.search import Found, Search, tallied

VOTERS = 100  # Kuo and Chen's count of strongest points


def ranked_points(datapath: Datapath, picture: Array) -> Ints:
    """Points that are numbered by strength, in place of blocks."""
    points = choose_points(datapath, picture)
    points[np.argsort(-points[:, 3], kind="stable"), 2] = np.arange(len(points))
    return points


def vote(search: Search, guess: Homography) -> Found:
    """Kuo and Chen's way, on `ranked_points`.

    The commonest offset of the strongest is the translation. Every point is searched around it, and dropped if it is
    over a pixel away.
    """
    config, points = search.datapath.config, search.points
    matches = search.matches(np.argsort(points[:, 2])[:VOTERS], guess, config.wide_reach)
    whole = (matches[matches[:, 4] > 0, 2:4] + (1 << OFFSET_FRAC >> 1)) >> OFFSET_FRAC
    if len(whole):
        offsets, votes = np.unique(whole, axis=0, return_counts=True)
        guess = Homography.translation(*offsets[votes.argmax()].tolist()) @ guess
    matches = search.matches(np.arange(len(points)), guess, config.reach)
    kept = (matches[:, 4] > 0) & (abs(matches[:, 2:4]).max(1) <= 1 << OFFSET_FRAC)
    return tallied(Fit(np.column_stack([points[:, :3], kept]), guess), matches, kept)


def inherit(search: Search, guess: Homography) -> Found:
    """Huang's way: no search, and every point."""
    count = len(search.points)
    return Found(Fit(np.column_stack([search.points[:, :3], np.ones(count, np.int64)]), guess), count, count, count)
