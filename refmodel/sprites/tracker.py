"""The first pass: the motion between neighbouring frames, moving flags, and cuts."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from refmodel.arrays import Array, Bools, Ints
from refmodel.config.widths import FLAG_SHIFT
from refmodel.datapath import Datapath, Estimate, size_of, work_shift
from refmodel.fixed.homography import Homography, Size
from refmodel.sprites.points import choose_points, flagged, leads_block
from refmodel.sprites.result import Fit, Status, Step
from refmodel.sprites.search import Found, O, search_near, search_wide
from refmodel.threads import ahead
from refmodel.video.clip import Clip

PATIENCE = 4  # frames that may fail to match, as in a flash, before the first of them counts as a cut
FEWEST_BLOCKS = 6  # that must agree on a motion
TRUSTED, DOUBTED = O("TRUSTED", 3), 1  # a point's weight in the starter, by whether its block was flagged
NO_POINTS = np.empty((0, 4), np.int64)
IDENTITY = Homography()


class Anchor(NamedTuple):
    """The last frame that was tracked, and what the next one inherits from it."""

    picture: Array
    points: Ints
    age: int = 0  # frames since the points were selected
    motion: Homography = IDENTITY
    flags: Bools | None = None


def work_pictures(clip: Clip, datapath: Datapath) -> Iterator[Array]:
    shift = work_shift((clip.width, clip.height))
    return ahead(datapath.smooth(datapath.decimate(frame.y, shift)) for frame in clip.frames())


def at_full_size(motion: Homography, size: Size) -> Homography:
    if not (shift := work_shift(size)):
        return motion
    up = Homography.upsampling(shift, shift)
    return up @ motion @ up.inverse()


def distance(first: Homography, second: Homography, size: Size) -> int:
    """How far apart two maps put a corner, in sixteenths of a pixel; very far past the horizon."""
    ends = first.corners(size, 4), second.corners(size, 4)
    if ends[0] is None or ends[1] is None:
        return 1 << 62
    return max(max(abs(a[0] - b[0]), abs(a[1] - b[1])) for a, b in zip(ends[0], ends[1], strict=True))


def settle(datapath: Datapath, template: Array, target: Array, fit: Fit) -> Estimate:
    """Gme's result, with the start in its place if the result is wild."""
    estimate, size = datapath.estimate(template, target, *fit), size_of(template)
    if distance(estimate.motion, fit.start, size) > max(size) * 16 // O("WILD", 16):
        return Estimate(fit.start, False, NO_POINTS)
    return estimate


def _trust(anchor: Anchor, points: Ints) -> Ints:
    if anchor.flags is None:
        return np.full(len(points), TRUSTED)
    return np.where(flagged(points, anchor.flags, FLAG_SHIFT), DOUBTED, TRUSTED)


def _search(datapath: Datapath, anchor: Anchor, picture: Array) -> tuple[Found, int]:
    """The best start, and the age of its points."""
    pictures, points, age = (anchor.picture, picture), anchor.points, anchor.age
    if age >= datapath.config.refresh or (len(points) < 4 * datapath.config.min_points and age):
        points, age = choose_points(datapath, anchor.picture), 0
    found = search_near(datapath, pictures, points, _trust(anchor, points), anchor.motion)
    if 2 * found.survivors > found.searched:
        return found, age
    if age:
        points = choose_points(datapath, anchor.picture)
    guesses = dict.fromkeys((anchor.motion, IDENTITY))
    wide = [search_wide(datapath, pictures, points, _trust(anchor, points), guess) for guess in guesses]
    return max(wide if age else [found, *wide], key=lambda each: each.survivors), 0


def _follow(datapath: Datapath, anchor: Anchor, picture: Array) -> tuple[Anchor, Fit] | None:
    found, age = _search(datapath, anchor, picture)
    agreeing = np.count_nonzero(found.fit.points[leads_block(found.fit.points), 3])
    if O("DEBUG", 0):
        print(agreeing, found.survivors, found.searched, age)
    if agreeing < FEWEST_BLOCKS or 100 * found.survivors < O("CUT", 15) * found.searched:
        return None
    motion, _, points = settle(datapath, anchor.picture, picture, found.fit)
    return Anchor(
        picture, points, age + 1, motion, _flags(datapath, picture, anchor.picture, motion.inverse())
    ), found.fit


def _flags(datapath: Datapath, picture: Array, other: Array, to_other: Homography) -> Bools:
    return datapath.gate(picture, other, to_other) if datapath.config.gate else _all_flags(picture, False)


def _all_flags(picture: Array, value: bool) -> Bools:
    return np.full([-(-side >> FLAG_SHIFT) for side in picture.shape], value)


def _steps(datapath: Datapath, pictures: Iterator[Array], size: Size) -> Iterator[Step]:
    again: deque[Array] = deque()  # frames to look at once more, after a cut
    opening: Status = "ok"

    def take() -> Array | None:
        return again.popleft() if again else next(pictures, None)

    while (first := take()) is not None:
        lost = Step("lost", IDENTITY, _all_flags(first, True), NO_POINTS)
        anchor = Anchor(first, choose_points(datapath, first))
        if np.count_nonzero(leads_block(anchor.points)) < FEWEST_BLOCKS:
            yield lost
            continue
        # A shot's first frame waits for the second, against which it is gated.
        waiting: Step | None = Step(opening, IDENTITY, _all_flags(first, False), anchor.points * [1, 1, 1, 0])
        missed: list[Array] = []
        while len(missed) <= PATIENCE and (picture := take()) is not None:
            if not (followed := _follow(datapath, anchor, picture)):
                missed.append(picture)
                continue
            anchor, fit = followed
            if waiting:
                yield waiting._replace(flags=_flags(datapath, first, picture, anchor.motion))
            yield from [lost] * len(missed)
            assert anchor.flags is not None
            yield Step("ok", at_full_size(anchor.motion, size), anchor.flags, anchor.points, fit)
            waiting, missed = None, []
        if waiting:
            yield waiting
        again.extendleft(reversed(missed))
        opening = "cut"


def track(clip: Clip, datapath: Datapath) -> Iterator[Step]:
    return _steps(datapath, work_pictures(clip, datapath), (clip.width, clip.height))


def retrack(clip: Clip, datapath: Datapath, steps: Iterable[Step]) -> Iterator[Step]:
    """Another run's steps, with each motion estimated anew from the same points and start."""
    template = None
    for picture, step in zip(work_pictures(clip, datapath), steps, strict=True):
        if step.fit and template is not None:
            motion = settle(datapath, template, picture, step.fit).motion
            step = step._replace(motion=at_full_size(motion, (clip.width, clip.height)))
        template = template if step.status == "lost" else picture
        yield step
