"""Frames as the builder takes them, and how one is laid on a cell memory."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from refmodel.arrays import Array, Bools, Ints
from refmodel.config.widths import FLAG_SHIFT
from refmodel.datapath import Datapath, size_of, work_shift
from refmodel.fixed.homography import Homography, Size
from refmodel.source_frame import SourceFrame
from refmodel.sprites.brightness import UNCHANGED, scaled
from refmodel.sprites.edges import dead_edges
from refmodel.sprites.result import Step
from refmodel.video.clip import Clip, Frame


@dataclass
class Prepared:
    """A tracked frame. Only a key frame needs more than its step, so the rest is worked out when first asked for."""

    datapath: Datapath
    clip: Clip  # for its format only
    select: Callable[[Datapath, Array], Ints]
    number: int
    source: Frame
    step: Step
    smoothed: Array | None = None
    _scene: SourceFrame | None = field(default=None, init=False)
    _points: Ints | None = field(default=None, init=False)

    @property
    def size(self) -> Size:
        return size_of(self.source.y)

    @property
    def flag_shift(self) -> int:
        return FLAG_SHIFT + work_shift(self.size)

    def scene(self, brightness: int = UNCHANGED) -> SourceFrame:
        """The frame without its dead edges, at its sprite's exposure."""
        clip, luma = self.clip, self.source.y
        if self._scene is None:
            edges = dead_edges(luma, self.datapath.config)
            self._scene = SourceFrame(*self.source, clip.chroma_shift, clip.chroma_siting, edges)
        if brightness == UNCHANGED:
            return self._scene
        return replace(self._scene, y=scaled(luma, UNCHANGED, brightness, clip.bits))

    def picture(self) -> Array:
        """The luma, smoothed."""
        if self.smoothed is None:
            self.smoothed = self.datapath.smooth(self.source.y)
        return self.smoothed

    def points(self) -> Ints:
        """Those to register by, at full size."""
        if self._points is None and self.step.reusable:
            shift, self._points = work_shift(self.size), self.step.points.copy()
            self._points[:, :2] = (self._points[:, :2] << shift) + (1 << shift >> 1)
        if self._points is None:
            self._points = self.select(self.datapath, self.picture())
        return self._points

    def lay(self, scene: Array | SourceFrame, flags: Bools, cells: Array, to_cells: Homography, threshold: int) -> None:
        """Blend in a picture that is cropped as `scene()` is. The flags move to the nearest place on its grid."""
        (left, top, _, _), shift = self.scene().crop, self.flag_shift
        column, row = ((lines + (1 << shift >> 1)) >> shift for lines in (left, top))
        flags = np.ascontiguousarray(flags[row:, column:])
        self.datapath.stitch(cells, scene, flags, shift, to_cells @ Homography.translation(left, top), threshold)
