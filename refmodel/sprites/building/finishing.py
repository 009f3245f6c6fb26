"""From cells to a sprite: cut down to what was seen, and padded so that no frame samples an empty cell."""

import numpy as np

from refmodel.arrays import Array, Bools
from refmodel.datapath import Window, footprint, size_of
from refmodel.fixed.homography import Homography, Size
from refmodel.jit.kernel import inline, kernel
from refmodel.sprites.building.cell_memory import PAD
from refmodel.sprites.result import Plan, Pose, Sprite


def _span(occupied: Array) -> tuple[int, int]:
    places = np.flatnonzero(occupied).tolist() or [0]
    return max(places[0] - PAD, 0), places[-1] + PAD + 1


def _with_footprints(window: Window, poses: list[Pose], frame: Size, whole: Size) -> Window:
    windows = [window, *filter(None, (footprint(pose.to_sprite, frame, whole) for pose in set(poses)))]
    left, top = min(each.left for each in windows), min(each.top for each in windows)
    right, bottom = max(each.left + each.width for each in windows), max(each.top + each.height for each in windows)
    return Window(left, top, right - left, bottom - top)


def cropped_sprite(planes: Array, seen: Bools, plan: Plan, poses: list[Pose], frame: Size, reach: int) -> Sprite:
    """Y, U and V. Frames that were not stitched may see up to `reach` pixels past the cells of those that were."""
    (top, bottom), (left, right) = (_span(np.asarray(seen.any(axis))) for axis in (1, 0))
    window = Window(left, top, right - left, bottom - top)
    if reach:
        window = _with_footprints(window, poses, frame, size_of(seen))
    planes, seen = planes[:, *window.slices].copy(), seen[window.slices].copy()
    pad(planes, seen, PAD + reach)
    to_crop = Homography.translation(-window.left, -window.top)
    return Sprite(plan, planes, seen, [to_crop @ pose.to_sprite for pose in poses], [pose.brightness for pose in poses])


@inline
def _fill_gap(planes: Array, filled: Bools, y: int, start: int, stop: int, depth: int) -> None:
    """Each cell of a line's gap takes the nearer end that is within `depth`, and the first of two as near."""
    for x in range(start, stop):
        before = x - start + 1 if start else depth + 1
        after = stop - x if stop < filled.shape[1] else depth + 1
        if min(before, after) <= depth:
            for plane in range(len(planes)):
                planes[plane, y, x] = planes[plane, y, start - 1 if before <= after else stop]
            filled[y, x] = True


@kernel
def _pad_lines(planes: Array, filled: Bools, depth: int) -> None:
    height, width = filled.shape
    for y in range(height):
        start = 0
        for x in range(width + 1):
            if x == width or filled[y, x]:
                _fill_gap(planes, filled, y, start, x, depth)
                start = x + 1


def pad(planes: Array, seen: Bools, depth: int) -> None:
    """Copy seen cells outwards by `depth`, across and then down."""
    filled = seen.copy()
    _pad_lines(planes, filled, depth)
    _pad_lines(planes.transpose(0, 2, 1), filled.T, depth)
