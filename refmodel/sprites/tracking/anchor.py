"""The last frame that was tracked, and the motions that are tried from it."""

from typing import NamedTuple

from refmodel.arrays import Array, Bools, Ints
from refmodel.config.widths import FLAG_SHIFT
from refmodel.datapath import Datapath, size_of
from refmodel.fixed.homography import IDENTITY, Homography
from refmodel.sprites.brightness import GAIN_ONE
from refmodel.sprites.constants import DISTORTION_DIVISOR
from refmodel.sprites.result import Fit
from refmodel.sprites.tracking.coverage import Prediction
from refmodel.sprites.tracking.points import flagged
from refmodel.sprites.tracking.search import Found, Search, settle


class Watch(NamedTuple):
    """What is remembered of the search for rival motions."""

    percent: int = 0  # of the blocks, that were unexplained
    pause: int = 0  # frames between searches, which doubles while they find nothing
    wait: int = 0  # what is left of it
    thinned: bool = False  # a loser's points have been dropped since the selection


class Anchor(NamedTuple):
    """A tracked frame, and what the next one inherits from it."""

    picture: Array
    points: Ints
    flags: Bools
    age: int = 0  # frames since the points were selected
    motion: Homography | None = None  # none on a shot's first frame
    fit: Fit | None = None  # from which the motion came, unless the camera stood still
    gain: int = GAIN_ONE
    watch: Watch = Watch()

    @property
    def guess(self) -> Homography:
        return self.motion or IDENTITY

    def search(self, datapath: Datapath, picture: Array) -> Search:
        return Search(datapath, self.picture, picture, self.points, flagged(self.points, self.flags, FLAG_SHIFT))


class Candidate(NamedTuple):
    """A motion that may be the camera's."""

    motion: Homography
    fit: Fit | None
    points: Ints
    prediction: Prediction


def _plausible(motion: Homography, picture: Array) -> bool:
    width, height = size = size_of(picture)
    if not (corners := motion.corners(size)):
        return False
    shift = Homography.translation(*corners[0])
    return DISTORTION_DIVISOR * motion.distance(shift, size) < min(width, height)


def candidate(search: Search, found: Found) -> Candidate | None:
    """What gme makes of a start, if that can be a camera's motion between two frames."""
    if not found.usable:
        return None
    motion, _, points = settle(search.datapath, search.template, search.target, found.fit)
    if not _plausible(motion, search.target):
        return None
    prediction = Prediction(*search.datapath.compensate(search.template, motion.inverse()))
    return Candidate(motion, found.fit, points, prediction)
