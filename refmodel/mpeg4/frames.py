"""A clip's frames as an encoder takes them: at the source's size, each with its warping points."""

from typing import NamedTuple

import numpy as np

from refmodel.arrays import Plane
from refmodel.chip.gmc import SAMPLE_BITS, Planes, Trajectory
from refmodel.mpeg4.points import NO_MOTION, choose_trajectory
from refmodel.sprites.motion import to_previous
from refmodel.sprites.result import Step
from refmodel.video.clip import Clip, Frame, chroma_shape


class Motion(NamedTuple):
    trajectory: Trajectory | None  # to the last frame that was not lost; None if the syntax cannot hold it
    from_previous: bool  # that is the frame before, in the same shot, so an S-VOP can use it


def source_luma(frame: Frame, clip: Clip) -> Plane:
    left, top, right, bottom = clip.bars
    return np.pad(frame.y, ((top, bottom), (left, right)), constant_values=clip.bar_luma) if any(clip.bars) else frame.y


def source_picture(frame: Frame, clip: Clip) -> Planes:
    """In 8-bit 4:2:0, with its bars. A clip that has more bits or more chroma loses them."""
    luma, (across, down) = source_luma(frame, clip), clip.chroma_shift
    chroma = np.full((2, *chroma_shape(luma.shape, clip.chroma_shift)), 1 << clip.bits - 1, luma.dtype)
    (top, left), (rows, columns) = chroma_shape((clip.bars.top, clip.bars.left), clip.chroma_shift), frame.u.shape
    chroma[:, top : top + rows, left : left + columns] = frame.u, frame.v
    y, u, v = (plane >> clip.bits - SAMPLE_BITS for plane in (luma, *chroma[:, :: 2 - down, :: 2 - across]))
    return y, u, v


class MotionChooser:
    """It takes each frame in order, and holds one."""

    def __init__(self, clip: Clip) -> None:
        self._clip = clip
        self._reference: Plane | None = None
        self._adjacent = False

    def choose(self, frame: Frame, step: Step) -> Motion:
        luma, motion = source_luma(frame, self._clip), Motion(NO_MOTION, from_previous=False)
        if step.status == "ok" and self._reference is not None:
            motion = Motion(choose_trajectory(self._reference, luma, to_previous(step, self._clip)), self._adjacent)
        self._adjacent = step.status != "lost"
        if self._adjacent:
            self._reference = luma
        return motion
