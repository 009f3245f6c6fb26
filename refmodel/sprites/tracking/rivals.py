"""The motion that most matches agree on may be an object's, or a caption's. So it has to beat two rivals by the
area that it covers: the motion of what it leaves unexplained, and rest.
"""

import numpy as np

from refmodel.arrays import Array, Bools, Ints
from refmodel.datapath import OFFSET_FRAC, Datapath, size_of
from refmodel.fixed.homography import IDENTITY, Homography
from refmodel.sprites.constants import FEW, HEAD_START_DIVISOR, LONGEST_PAUSE, SERIOUS_DIVISOR
from refmodel.sprites.tracking.anchor import Anchor, Candidate, Watch, candidate
from refmodel.sprites.tracking.coverage import Coverage, Prediction, contest, unexplained
from refmodel.sprites.tracking.points import leaders
from refmodel.sprites.tracking.search import Found, best_of


def _among(points: Ints, blocks: Ints) -> Bools:
    return np.isin(points[:, 2], blocks, kind="table")


def _without(motion: Candidate, blocks: Ints) -> Candidate:
    return motion._replace(points=motion.points.compress(~_among(motion.points, blocks), 0))


class Rivalry:
    """The contests for one frame."""

    def __init__(self, datapath: Datapath, anchor: Anchor, picture: Array, found: Found) -> None:
        self._datapath, self._anchor, self._picture, self._found = datapath, anchor, picture, found
        self._size = size_of(picture)
        self._rest = Candidate(IDENTITY, None, found.fit.points, Prediction.at_rest(anchor.picture))

    def _unexplained(self, by: Candidate, points: Ints) -> Bools:
        return unexplained(self._picture, *by.prediction, points, self._datapath.grey)

    def _apart(self, one: Homography, other: Homography, *, pixels: int) -> bool:
        """Whether two motions differ by that much in the middle of the view."""
        middle = Homography.translation(self._size[0] >> 1, self._size[1] >> 1)
        return (one @ middle).distance(other @ middle, (1, 1), OFFSET_FRAC) >= pixels << OFFSET_FRAC

    def _contest(self, holder: Candidate, challenger: Candidate) -> Coverage:
        predictions = self._rest.prediction, holder.prediction, challenger.prediction
        return contest(self._picture, *predictions, self._datapath.grey)

    def _prevails(self, covered: Coverage, holder: Candidate, challenger: Candidate) -> bool:
        lead = covered.challenger - covered.holder
        if last := self._anchor.motion:
            held, challenged = (each.motion.distance(last, self._size, OFFSET_FRAC) for each in (holder, challenger))
            head_start = covered.in_view // HEAD_START_DIVISOR
            lead += head_start if challenged < held else -head_start
        return lead > 0

    def _worth_searching(self, first: Candidate, percent: int) -> bool:
        """Noise, water and parallax leave much unexplained in every frame, so a pause holds until something changes."""
        watch = self._anchor.watch
        if percent <= FEW:
            return False
        return not watch.wait or self._apart(first.motion, self._anchor.guess, pixels=1) or percent > 2 * watch.percent

    def _motion_of(self, blocks: Ints) -> Candidate | None:
        anchor = self._anchor
        search = anchor.search(self._datapath, self._picture).among(_among(anchor.points, blocks))
        return candidate(search, best_of(search.near(anchor.guess), search.coarse(anchor.guess)))

    def _against_rival(self, first: Candidate, blocks: Ints) -> Candidate | None:
        """The winner, without the loser's points; None if `blocks` are no serious rival."""
        if not (rival := self._motion_of(blocks)):
            return None
        covered = self._contest(first, rival)
        if SERIOUS_DIVISOR * covered.challenger <= covered.in_view:
            return None
        if self._found.overwhelming and not self._apart(first.motion, rival.motion, pixels=2):
            # They may be two depths of one scene, and changing between those bends a sprite.
            return rival if 2 * covered.challenger > 3 * covered.holder else None
        return rival if self._prevails(covered, first, rival) else _without(first, blocks)

    def winner(self, first: Candidate) -> tuple[Candidate, Watch]:
        best, doubtful, watch = first, not self._found.overwhelming, self._anchor.watch
        best_points = first.points.take(leaders(first.points), 0)
        left_over = best_points.compress(self._unexplained(first, best_points), 0)
        percent = 100 * len(left_over) // max(len(best_points), 1)
        if self._worth_searching(first, percent):
            # What is burnt in stays out of the rival's fit, where one of its points would outweigh many soft ones.
            moving = self._unexplained(self._rest, left_over)
            best = self._against_rival(first, left_over[moving, 2]) or first
            if 100 * len(fixed := left_over[~moving, 2]) > FEW * len(best_points):
                best, doubtful = _without(best, fixed), True
            pause = min(max(2 * watch.pause, 2), LONGEST_PAUSE) if best is first else 0
            watch = Watch(percent, pause, pause, thinned=best is not first or watch.thinned)
        else:
            watch = watch._replace(percent=percent, wait=max(watch.wait - 1, 0))
        if doubtful and not self._prevails(self._contest(self._rest, best), self._rest, best):
            return self._rest, watch
        return best, watch


def cameras_motion(
    datapath: Datapath, anchor: Anchor, picture: Array, found: Found, first: Candidate
) -> tuple[Candidate, Watch]:
    return Rivalry(datapath, anchor, picture, found).winner(first)
