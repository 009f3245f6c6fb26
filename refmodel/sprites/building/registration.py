"""Registers a frame to its sprite, so that the errors of frame-to-frame motion do not add up.

The view is the sprite as the frame is predicted to see it, smoothed like the frame. It is zero where the
sprite is still empty.
"""

import numpy as np

from refmodel.arrays import Array, Bools, Ints
from refmodel.datapath import OFFSET_FRAC, Datapath, size_of
from refmodel.fixed.homography import IDENTITY, Homography, Size
from refmodel.jit.kernel import kernel
from refmodel.sprites.brightness import UNCHANGED, measure_gain, scaled, times_gain
from refmodel.sprites.building.frames import Prepared
from refmodel.sprites.numbers import widened
from refmodel.sprites.result import Fit, Pose, Registration
from refmodel.sprites.tracking.coverage import Prediction, contest
from refmodel.sprites.tracking.points import flagged
from refmodel.sprites.tracking.search import Found, Search, settle

CLEARANCE = 4  # pixels between a point and an empty cell
STRAY_DIVISOR = 128  # gme may move a corner from its start by this part of the frame's longer side


@kernel
def _in_view(view: Array, points: Ints) -> Bools:
    height, width = view.shape
    seen = np.empty(len(points), np.bool_)
    for index in range(len(points)):
        x, y = points[index, 0], points[index, 1]
        left, right = max(x - CLEARANCE, 0), min(x + CLEARANCE, width - 1)
        top, bottom = max(y - CLEARANCE, 0), min(y + CLEARANCE, height - 1)
        seen[index] = min(view[top, left], view[top, right], view[bottom, left], view[bottom, right]) > 0
    return seen


def _threshold(datapath: Datapath, picture: Array, view: Array, points: Ints) -> int:
    """With parallax the sprite fits its own background badly, and a tight threshold would tear edges apart."""
    config, places = datapath.config, points[:, 1] * view.shape[1] + points[:, 0]
    misfit = abs(widened(picture.take(places)) - view.take(places)).sum()
    return min(config.threshold + int(config.slack * misfit // (datapath.grey * max(len(points), 1))), 256)


def _correction(datapath: Datapath, picture: Array, view: Array, fit: Fit | None) -> Homography:
    """From the frame to the view."""
    if not fit:
        return IDENTITY
    (motion, ok, _), size = settle(datapath, picture, view, fit), size_of(view)
    strayed = STRAY_DIVISOR * motion.distance(fit.start, size, OFFSET_FRAC) > max(size) << OFFSET_FRAC
    return motion if ok and not (strayed and datapath.config.guards) else IDENTITY


def _start(search: Search) -> Found:
    config = search.datapath.config
    if config.start == "vote":
        return search.vote(IDENTITY)
    if config.guards:
        return search.or_relit(search.near(IDENTITY), lambda relit: relit.near(IDENTITY))
    return search.trusting(IDENTITY)


def _decide(datapath: Datapath, frame: Prepared, view: Array, brightness: int) -> tuple[Homography, Registration]:
    """The correction, and the decisions behind it."""
    picture, step = frame.picture, frame.step
    points = frame.points.compress(_in_view(view, frame.points), 0)
    moving = flagged(points, step.flags, frame.flag_shift)
    if datapath.config.brightness:
        brightness = times_gain(brightness, measure_gain(picture[::4, ::4], view[::4, ::4], datapath.grey))
    threshold = _threshold(datapath, picture, view, points.compress(~moving, 0))
    found = _start(Search(datapath, picture, view, points, moving))
    fit = found.fit if found.usable else None
    motion = _correction(datapath, picture, view, fit)
    if step.fit is None and not found.overwhelming and motion != IDENTITY:  # the first pass saw the camera at rest
        rest, corrected = Prediction.at_rest(view), Prediction(*datapath.compensate(view, motion))
        covered = contest(picture, rest, rest, corrected, datapath.grey)
        if covered.challenger <= covered.holder:
            motion, fit = IDENTITY, None
    return motion, Registration(fit, threshold, brightness)


def view_of(datapath: Datapath, luma: Array, pose: Pose, size: Size) -> Array:
    """A sprite's luma plane as a frame sees it, in pixel levels."""
    rendered = datapath.render(luma[None], pose.to_sprite, size)[0]
    return scaled(rendered, pose.brightness, UNCHANGED, datapath.config.pixel_bits)


def register(
    datapath: Datapath, frame: Prepared, view: Array, guess: Pose, replayed: Registration | None
) -> tuple[Pose, Registration]:
    """A better pose than the one that `view` was made for. A replay takes its decisions from another run."""
    if replayed:
        to_view, decided = _correction(datapath, frame.picture, view, replayed.fit), replayed
    else:
        to_view, decided = _decide(datapath, frame, view, guess.brightness)
    return Pose(guess.to_sprite @ to_view, decided.brightness), decided
