"""What tracking and building produce."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from refmodel.arrays import Array, Bools, Ints
from refmodel.fixed.homography import IDENTITY, Homography
from refmodel.sprites.brightness import GAIN_ONE, UNCHANGED, times_gain
from refmodel.video.clip import Frame

Status = Literal["ok", "lost", "cut"]
Cause = Literal["blank", "unmatched", "mixed"]  # too little texture; no motion found; a dissolve or a wipe


class Fit(NamedTuple):
    """What gme was given, so that another datapath can replay it."""

    points: Ints  # rows of (x, y, block, use)
    start: Homography
    relit: bool = False  # the target was first given the template's brightness and contrast


class Step(NamedTuple):
    """One frame after tracking. `fit`, `points` and `flags` refer to the decimated frame."""

    status: Status
    motion: Homography  # to this frame from the one before; the identity at a cut and on a lost frame
    flags: Bools
    points: Ints  # rows of (x, y, block, inlier), in this frame
    fit: Fit | None = None  # its template is the last frame that was not lost
    cause: Cause | None = None  # why the status is not "ok"; also on the frames beside a transition
    gain: int = GAIN_ONE  # in brightness, from the frame before; measured only if the key `brightness` is on
    reusable: bool = False  # building takes these points, and selects none

    @property
    def inliers(self) -> int:
        return int(self.points[:, 3].sum())


class Note(NamedTuple):
    """The little of a step that must wait until its sprite is finished."""

    status: Status
    cause: Cause | None
    inliers: int
    packed_flags: bytes
    flags_shape: tuple[int, ...]

    @classmethod
    def of(cls, step: Step) -> "Note":
        return cls(step.status, step.cause, step.inliers, np.packbits(step.flags).tobytes(), step.flags.shape)

    @property
    def flags(self) -> Bools:
        bits = np.unpackbits(np.frombuffer(self.packed_flags, np.uint8), count=math.prod(self.flags_shape))
        return bits.view(np.bool_).reshape(self.flags_shape)


def lost_step(flags: Bools, cause: Cause) -> Step:
    """`flags` gives only the shape: every block of a lost frame is flagged."""
    return Step("lost", IDENTITY, np.ones_like(flags), np.empty((0, 4), np.int64), cause=cause)


class Pose(NamedTuple):
    """How a frame stands to a sprite."""

    to_sprite: Homography
    brightness: int

    def after(self, step: Step) -> "Pose":
        """The next frame's, as tracking predicts it."""
        return Pose(self.to_sprite @ step.motion.inverse(), times_gain(self.brightness, step.gain))

    def before(self, step: Step) -> "Pose":
        """That of the frame before, if this is `step`'s frame."""
        return Pose(self.to_sprite @ step.motion, times_gain(self.brightness, GAIN_ONE**2 // step.gain))

    def through(self, onward: Homography) -> "Pose":
        return Pose(onward @ self.to_sprite, self.brightness)


class Plan(NamedTuple):
    """Where one sprite starts from. It is for frames `first` to `stop` of the clip."""

    first: int
    stop: int
    reference: int
    to_sprite: Homography  # of the first frame
    size: tuple[int, int]
    brightness: int = UNCHANGED  # of the first frame


@dataclass(frozen=True)
class Sprite:
    """A finished sprite, cropped to what was seen and padded a little beyond."""

    plan: Plan
    planes: Array  # Y, U and V at full size, as the datapath's cells hold them
    seen: Bools
    to_sprite: list[Homography]  # for each frame
    brightness: list[int]  # each frame's factor, in hundredths
    edges: Frame | None = None  # a frame whose dead edges stand in for every frame's, which one pass cannot keep

    def pose(self, index: int) -> Pose:
        return Pose(self.to_sprite[index], self.brightness[index])

    @property
    def poses(self) -> list[Pose]:
        return list(map(Pose, self.to_sprite, self.brightness))
