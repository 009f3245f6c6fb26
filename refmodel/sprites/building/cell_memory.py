"""A sprite's cell memory while it is being built."""

import numpy as np

from refmodel.arrays import Array, Bools
from refmodel.config.cell import COUNT
from refmodel.datapath import Datapath, Window
from refmodel.fixed.homography import Homography, Size
from refmodel.jit.kernel import kernel
from refmodel.sprites.result import Fits, Plan, Pose, Sprite
from refmodel.threads import in_bands

PAD = 3  # cells filled in beyond what was seen, for the sampler's window
GROWTH = 4  # times the planned area, at most


class CellMemory:
    """Cells around a planned area. Registering moves frames from the plan, so it grows, within bounds."""

    def __init__(self, datapath: Datapath, planned: Size, frame: Size) -> None:
        self._datapath, self._frame, self._slack = datapath, frame, 2 * PAD + max(frame) // 32
        self._window = Window(-self._slack, -self._slack, planned[0] + 2 * self._slack, planned[1] + 2 * self._slack)
        area = self._window.width * self._window.height
        self._most_area = max(min(GROWTH * area, datapath.config.max_sprite_area * 10**6), area)
        self.cells = datapath.new_cells(self._window.size)

    @property
    def from_plan(self) -> Homography:
        return Homography.translation(-self._window.left, -self._window.top)

    def make_room(self, to_plan: Homography) -> bool:
        """Grow to hold a frame, unless that would pass a bound."""
        if not (corners := to_plan.corners(self._frame)):
            return False
        old, edges = self._window, []
        for values, start, length in zip(zip(*corners, strict=True), old[:2], old.size, strict=True):
            low, high = min(values) - PAD, max(values) + PAD + 2
            edges.append(start if low >= start else low - 2 * self._slack)
            edges.append(start + length if high <= start + length else high + 2 * self._slack)
        new = Window(edges[0], edges[2], edges[1] - edges[0], edges[3] - edges[2])
        if new == old:
            return True
        if new.width * new.height > self._most_area or max(new.size) >> self._datapath.config.coord_bits:
            return False
        cells = self._datapath.new_cells(new.size)
        kept = cells[:, *Window(old.left - new.left, old.top - new.top, *old.size).slices]
        in_bands(lambda lines: np.copyto(kept[:, slice(*lines)], self.cells[:, slice(*lines)]), *old.size)
        self._window, self.cells = new, cells
        return True

    def finish(self, plan: Plan, poses: list[Pose], fits: Fits) -> Sprite:
        return cropped_sprite(
            self.cells[:COUNT], self.cells[COUNT] > 0, plan, [pose.through(self.from_plan) for pose in poses], fits
        )


def cropped_sprite(planes: Array, seen: Bools, plan: Plan, poses: list[Pose], fits: Fits) -> Sprite:
    """Y, U and V, cut down to what was seen and padded."""
    (top, bottom), (left, right) = (_span(np.asarray(seen.any(axis))) for axis in (1, 0))
    planes, seen = planes[:, top:bottom, left:right].copy(), seen[top:bottom, left:right].copy()
    pad(planes, seen, PAD)
    to_crop = Homography.translation(-left, -top)
    return Sprite(
        plan, planes, seen, [to_crop @ pose.to_sprite for pose in poses], [pose.brightness for pose in poses], fits
    )


def _span(occupied: Array) -> tuple[int, int]:
    places = np.flatnonzero(occupied).tolist() or [0]
    return max(places[0] - PAD, 0), places[-1] + PAD + 1


@kernel
def pad(planes: Array, seen: Bools, depth: int) -> None:
    """Copy seen cells outwards by `depth`, across and then down."""
    height, width = seen.shape
    filled = seen.copy()
    for dx, dy in ((1, 0), (0, 1)):
        known = filled.copy()
        for y in range(height):
            for x in range(width):
                if known[y, x]:
                    continue
                for step in range(2, 2 * depth + 2):
                    reach = step >> 1 if step & 1 else -(step >> 1)
                    from_x, from_y = x + reach * dx, y + reach * dy
                    if 0 <= from_x < width and 0 <= from_y < height and known[from_y, from_x]:
                        for plane in range(len(planes)):
                            planes[plane, y, x] = planes[plane, from_y, from_x]
                        filled[y, x] = True
                        break
