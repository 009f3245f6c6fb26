"""A sprite's cell memory while it is being built."""

import numpy as np

from refmodel.config.settings import Config
from refmodel.datapath import Datapath, Window
from refmodel.fixed.homography import Homography, Size
from refmodel.sprites.constants import GROWTH
from refmodel.threads import in_bands

PAD = 3  # cells filled in beyond what was seen, for the sampler's window
ROOM = 8  # cells added around a sprite, for the frames that move
_SPARE = PAD + ROOM  # on each side, so that a finished sprite can be padded and refined


def most_cells(config: Config) -> tuple[int, int]:
    """The longest side and the largest area of a memory."""
    return (1 << config.coord_bits) - 1 - 2 * ROOM, config.max_sprite_area * 10**6


def memory_size(planned: Size) -> Size:
    return planned[0] + 2 * _SPARE, planned[1] + 2 * _SPARE


def holds(planned: Size, config: Config) -> bool:
    (width, height), (most_side, most_area) = memory_size(planned), most_cells(config)
    return max(width, height) <= most_side and width * height <= most_area


class CellMemory:
    """Cells around a planned area. It grows with the frames that are laid on it, within bounds."""

    def __init__(self, datapath: Datapath, planned: Size, frame: Size) -> None:
        self._datapath, self._frame = datapath, frame
        self._window = Window(-_SPARE, -_SPARE, *memory_size(planned))
        self._most_side, most_area = most_cells(datapath.config)
        self._most_area = min(GROWTH * self._window.width * self._window.height, most_area)
        self.cells = datapath.new_cells(self._window.size)

    @property
    def from_plan(self) -> Homography:
        return Homography.translation(-self._window.left, -self._window.top)

    def _around(self, corners: list[tuple[int, int]], ahead: int) -> Window:
        """The window that holds a frame too, with `ahead` more cells on each side that has to move."""
        old, edges = self._window, []
        for values, start, length in zip(zip(*corners, strict=True), old[:2], old.size, strict=True):
            low, high = min(values) - PAD, max(values) + PAD + 2
            edges.append(start if low >= start else low - ahead)
            edges.append(start + length if high <= start + length else high + ahead)
        return Window(edges[0], edges[2], edges[1] - edges[0], edges[3] - edges[2])

    def make_room(self, to_plan: Homography) -> bool:
        """Grow to hold a frame, unless that would exceed a bound."""
        if not (corners := to_plan.corners(self._frame)):
            return False
        # Growing copies every cell, so it makes room for the next frames too.
        for new in (self._around(corners, ahead) for ahead in (max(self._frame) // 4, 0)):
            if new == self._window:
                return True
            if new.width * new.height <= self._most_area and max(new.size) <= self._most_side:
                self._move_to(new)
                return True
        return False

    def _move_to(self, new: Window) -> None:
        old, cells = self._window, self._datapath.new_cells(new.size)
        kept = cells[:, *Window(old.left - new.left, old.top - new.top, *old.size).slices]
        in_bands(lambda lines: np.copyto(kept[:, slice(*lines)], self.cells[:, slice(*lines)]), *old.size)
        self._window, self.cells = new, cells
