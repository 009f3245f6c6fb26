"""What the passes produce."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from refmodel.arrays import Array, Bools, Ints
from refmodel.fixed.homography import Homography
from refmodel.sprites.spool import Spool

Status = Literal["ok", "lost", "cut"]


class Fit(NamedTuple):
    """What gme was given, so that another datapath can replay it."""

    points: Ints  # rows of (x, y, block, use)
    start: Homography
    relit: bool = False  # the target was first given the template's brightness and contrast


class Registration(NamedTuple):
    """What firmware decided on setting a frame beside its sprite."""

    fit: Fit | None
    threshold: int  # for the blender


Fits = Spool[Registration]  # for each frame of a sprite


class Step(NamedTuple):
    """One frame after the first pass. `fit`, `points` and `flags` refer to the decimated frame."""

    status: Status
    motion: Homography  # to this frame from the one before; the identity at a cut and on a lost frame
    flags: Bools
    points: Ints  # rows of (x, y, block, inlier), in this frame
    fit: Fit | None = None  # its template is the last frame that was not lost


class Plan(NamedTuple):
    """The host's choice for one sprite: frames `first` to `stop` of the clip."""

    first: int
    stop: int
    reference: int
    to_sprite: Homography  # of the first frame
    size: tuple[int, int]


@dataclass(frozen=True)
class Sprite:
    """A finished sprite, cropped to what was seen and padded a little beyond."""

    plan: Plan
    planes: Array  # Y, U and V at full size, as the datapath's cells hold them
    seen: Bools
    to_sprite: list[Homography]  # for each frame
    fits: Fits
