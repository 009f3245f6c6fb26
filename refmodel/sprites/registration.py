"""Registers a frame to its sprite, so that the errors of frame-to-frame motion do not add up."""

import numpy as np

from refmodel.arrays import Array, Bools, Ints
from refmodel.datapath import Datapath, size_of
from refmodel.fixed.homography import Homography
from refmodel.fixed.kernel import kernel
from refmodel.sprites.result import Fit
from refmodel.sprites.search import O, search_near
from refmodel.sprites.tracker import distance


@kernel
def _agrees(picture: Array, view: Array, points: Ints, moved: Ints, most: int) -> Bools:
    height, width = picture.shape
    agrees = np.zeros(len(points), np.bool_)
    for index in range(len(points)):
        x, y = points[index, 0], points[index, 1]
        u, v = (moved[index, 0] + 8) >> 4, (moved[index, 1] + 8) >> 4
        if points[index, 3] and min(x, y, u, v) >= 2 and max(x, u) < width - 2 and max(y, v) < height - 2:
            total = 0
            for dy in range(-2, 3):
                for dx in range(-2, 3):
                    a, b = picture[y + dy, x + dx], view[v + dy, u + dx]
                    total += max(a, b) - min(a, b)
            agrees[index] = total < 25 * most
    return agrees


def choose_fit(datapath: Datapath, picture: Array, view: Array, points: Ints, moving: Bools) -> Fit | None:
    if not len(points):
        return None
    trust = np.where(moving, 1, O("RTRUST", 3))
    start = Homography()
    if O("RSEARCH", 1):
        found = search_near(datapath, (picture, view), points, trust, start)
        points, start = found.fit
        if O("DEBUG", 0):
            print("reg", found.survivors, found.searched, distance(start, Homography(), size_of(view)))
        if 100 * found.survivors < O("RCUT", 15) * found.searched:
            return None
        if distance(start, Homography(), size_of(view)) < O("SNAP", 0):
            start = Homography()
    else:
        points = points.copy()
        points[:, 3] = 1
    if O("RFLAG", 1) and np.count_nonzero(points[:, 3] & ~moving) * O("RFLAG", 1) > np.count_nonzero(points[:, 3]) * (
        O("RFLAG", 1) > 1
    ):
        points[:, 3] &= ~moving
    if O("LOCAL", 12):
        points[:, 3] = _agrees(
            picture, view, points, datapath.project(points, start, size_of(view)), O("LOCAL", 12) * datapath.grey
        )
    return Fit(points, start) if points[:, 3].sum() >= 2 * datapath.config.min_points else None


def correction(datapath: Datapath, picture: Array, view: Array, fit: Fit) -> Homography:
    estimate, size = datapath.estimate(picture, view, *fit), size_of(view)
    if estimate.ok and distance(estimate.motion, fit.start, size) <= O("LIMIT", 3) * 16 * max(size) // 352:
        return estimate.motion
    return Homography()
