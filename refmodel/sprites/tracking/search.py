"""Finds a start for gme with the matcher and the starter, and runs gme from it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from refmodel.arrays import Array, Bools, Ints
from refmodel.datapath import OFFSET_FRAC, Datapath, Estimate, size_of, too_few_agree
from refmodel.fixed.homography import Homography
from refmodel.jit.kernel import kernel
from refmodel.sprites.constants import DOUBTED, FAR_SEARCHES, STRAY_DIVISOR, TRUSTED
from refmodel.sprites.result import Fit
from refmodel.sprites.tracking.light import light_changed, relight
from refmodel.sprites.tracking.points import leaders, using_blocks
from refmodel.sprites.tracking.thumbnails import FROM_PICTURE, SHIFT, TO_PICTURE, thumbnail


class Found(NamedTuple):
    fit: Fit
    blocks: int  # that agree with the start
    survivors: int  # their weight
    searched: int  # the weight of all that were predicted to stay in view

    @property
    def convincing(self) -> bool:
        return 2 * self.survivors > self.searched

    @property
    def overwhelming(self) -> bool:
        return 4 * self.survivors > 3 * self.searched

    @property
    def usable(self) -> bool:
        return not too_few_agree(self.blocks, self.survivors, self.searched)


@kernel
def _as_matches(predicted: Ints, centres: Ints, offsets: Ints, moving: Bools, reach: int) -> Ints:
    """Rows of (x, y, dx, dy, weight, sought)."""
    matches = np.empty((len(centres), 6), np.int64)
    for n in range(len(centres)):
        for axis in range(2):
            matches[n, axis] = centres[n, axis]
            matches[n, 2 + axis] = ((centres[n, axis] + offsets[n, axis]) << OFFSET_FRAC) - predicted[n, axis]
        sought = (DOUBTED if moving[n] else TRUSTED) * predicted[n, 2]
        # A best offset on the window's edge is no minimum, and it is what a flat window gives.
        found = max(abs(offsets[n, 0]), abs(offsets[n, 1])) < max(reach, 2)
        matches[n, 4], matches[n, 5] = sought * found, sought
    return matches


@kernel
def _tally(matches: Ints, survivors: Bools) -> tuple[int, int, int]:
    """The counts of a `Found`."""
    blocks = weight = sought = 0
    for n in range(len(matches)):
        blocks, weight, sought = blocks + survivors[n], weight + survivors[n] * matches[n, 4], sought + matches[n, 5]
    return blocks, weight, sought


def tallied(fit: Fit, matches: Ints, survivors: Bools) -> Found:
    return Found(fit, *_tally(matches, survivors))


def best_of(*found: Found) -> Found:
    return max(found, key=lambda each: each.survivors)


class Search(NamedTuple):
    """Points of a template, to be found in a target."""

    datapath: Datapath
    template: Array
    target: Array
    points: Ints
    moving: Bools  # for each point

    def matches(self, chosen: Ints, guess: Homography, reach: int) -> Ints:
        """The starter's input for some of the points."""
        points = self.points.take(chosen, 0)
        predicted = self.datapath.project(points, guess, size_of(self.target))
        centres = (predicted[:, :2] + (1 << OFFSET_FRAC >> 1)) >> OFFSET_FRAC
        offsets = self.datapath.match(self.template, self.target, points, centres, reach)
        return _as_matches(predicted, centres, offsets, self.moving.take(chosen), reach)

    def near(self, guess: Homography) -> Found:
        """Search for each block's best point around `guess`. A block whose point survives is used whole."""
        matches = self.matches(leaders(self.points), guess, self.datapath.config.reach)
        correction, survivors = self.datapath.start(matches)
        return tallied(Fit(using_blocks(self.points, survivors), correction @ guess), matches, survivors)

    def _corrected(self, guess: Homography) -> Homography:
        """`guess`, after wide searches for a few points spread over the frame."""
        first = leaders(self.points)
        count = min(FAR_SEARCHES, len(first))
        spread = first[np.arange(count) * len(first) // max(count, 1)]
        return self.datapath.start(self.matches(spread, guess, self.datapath.config.wide_reach)).correction @ guess

    def wide(self, guess: Homography) -> Found:
        return self.near(self._corrected(guess))

    def coarse(self, guess: Homography) -> Found:
        """As `wide`, but on thumbnails, where the matcher's range reaches four times as far."""
        points = self.points >> np.array([SHIFT, SHIFT, 0, 0])
        small = self._replace(template=thumbnail(self.template), target=thumbnail(self.target), points=points)
        corrected = small._corrected(FROM_PICTURE @ guess @ TO_PICTURE)
        return self.near(TO_PICTURE @ corrected @ FROM_PICTURE)

    def among(self, chosen: Bools) -> "Search":
        return self._replace(points=self.points.compress(chosen, 0), moving=self.moving[chosen])

    def or_relit(self, found: Found, again: Callable[["Search"], Found]) -> Found:
        """`found`, or the outcome of searching again with a change of light taken out, if that is far better."""
        grey = self.datapath.grey
        if found.convincing or not light_changed(self.template, self.target, grey):
            return found
        relit = again(self._replace(target=relight(self.template, self.target, grey)))
        better = 2 * relit.survivors > 3 * found.survivors
        return relit._replace(fit=relit.fit._replace(relit=True)) if better else found


def settle(datapath: Datapath, template: Array, target: Array, fit: Fit) -> Estimate:
    """Gme's result, or the start and no points if the result is wild."""
    if fit.relit:
        target = relight(template, target, datapath.grey)
    estimate, size = datapath.estimate(template, target, fit.points, fit.start), size_of(template)
    if STRAY_DIVISOR * estimate.motion.distance(fit.start, size) > max(size):
        return Estimate(fit.start, False, fit.points[:0])
    return estimate
