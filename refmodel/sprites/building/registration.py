"""Registers a frame to its sprite, so that the errors of frame-to-frame motion do not add up.

The view is the sprite as the frame is predicted to see it, smoothed like the frame. It is zero where the
sprite is still empty.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from refmodel.arrays import Array, Bools, Ints
from refmodel.config.cell import SPRITE
from refmodel.datapath import OFFSET_FRAC, Datapath, size_of
from refmodel.fixed.homography import IDENTITY, Homography, Size
from refmodel.jit.kernel import inline, kernel
from refmodel.sprites.brightness import UNCHANGED, measure_gain, scaled, times_gain
from refmodel.sprites.building.cell_memory import CellMemory
from refmodel.sprites.building.frames import Prepared
from refmodel.sprites.constants import CLEARANCE, CORRECTION_DIVISOR
from refmodel.sprites.decisions import Decide
from refmodel.sprites.numbers import widened
from refmodel.sprites.result import Fit, Pose
from refmodel.sprites.tracking.follower import Find
from refmodel.sprites.tracking.points import flagged
from refmodel.sprites.tracking.search import Found, Search, settle

RESIDUAL_FRAC = 8


class Placement(NamedTuple):
    pose: Pose
    residual: int = 0  # the mean difference of frame and view at unflagged points, in 256ths of a grey level


class _Survey(NamedTuple):
    """What firmware makes of a frame beside its view, before gme runs."""

    fit: Fit | None
    residual: int
    brightness: int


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


def _residual(picture: Array, view: Array, points: Ints, grey: int) -> int:
    places = points[:, 1] * view.shape[1] + points[:, 0]
    total = abs(widened(picture.take(places)) - view.take(places)).sum()
    return int(total * (1 << RESIDUAL_FRAC) // (grey * max(len(points), 1)))


def threshold_for(datapath: Datapath, placed: Placement) -> int:
    """With parallax the sprite fits its own background badly, and a tight threshold would tear edges apart."""
    return min(datapath.config.threshold + (datapath.config.slack * placed.residual >> RESIDUAL_FRAC), 256)


def view_of(datapath: Datapath, luma: Array, pose: Pose, size: Size) -> Array:
    """A sprite's luma plane as a frame sees it, in pixel levels."""
    rendered = datapath.render(luma[None], pose.to_sprite, size)[0]
    return scaled(rendered, pose.brightness, UNCHANGED, datapath.config.pixel_bits)


@inline
def _curvature(picture: Array, x: int, y: int) -> int:
    around = 1 * picture[y, x - 1] + picture[y, x + 1] + picture[y - 1, x] + picture[y + 1, x]
    curvature: int = abs(around - 4 * picture[y, x])
    return curvature


@kernel
def on_flanks(picture: Array, points: Ints) -> Ints:
    """Each point, moved by up to a pixel to where the picture curves least.

    A view has been resampled twice, so it is softer than its frame. Softening moves a level by the curvature there,
    and the selector's points lie where that is greatest, so gme would take the softness for motion.
    """
    (height, width), moved = picture.shape, points.copy()
    for n in range(len(points)):
        column, row = min(max(points[n, 0], 2), width - 3), min(max(points[n, 1], 2), height - 3)
        least = _curvature(picture, column, row)
        for y in range(row - 1, row + 2):
            for x in range(column - 1, column + 2):
                curvature = _curvature(picture, x, y)
                if curvature < least:
                    least, moved[n, 0], moved[n, 1] = curvature, x, y
    return moved


def guarded_start(search: Search, guess: Homography) -> Found:
    found = search.or_relit(search.near(guess), lambda relit: relit.near(guess))
    return found._replace(fit=found.fit._replace(points=on_flanks(search.template, found.fit.points)))


@dataclass(frozen=True)
class Registrar:
    datapath: Datapath
    start: Find | None  # with none, the guess stands, and only its residual is measured
    decide: Decide

    def _survey(self, frame: Prepared, view: Array, brightness: int) -> _Survey:
        datapath, picture, step = self.datapath, frame.picture(), frame.step
        points = frame.points().compress(_in_view(view, frame.points()), 0)
        moving = flagged(points, step.flags, frame.flag_shift)
        if datapath.config.brightness:
            brightness = times_gain(brightness, measure_gain(picture[::4, ::4], view[::4, ::4], datapath.grey))
        residual = _residual(picture, view, points.compress(~moving, 0), datapath.grey)
        found = self.start(Search(datapath, picture, view, points, moving), IDENTITY) if self.start else None
        return _Survey(found.fit if found and found.usable else None, residual, brightness)

    def _correction(self, picture: Array, view: Array, fit: Fit) -> Homography:
        """From the frame to the view."""
        (motion, ok, _), size = settle(self.datapath, picture, view, fit), size_of(view)
        strayed = CORRECTION_DIVISOR * motion.distance(fit.start, size, OFFSET_FRAC) > max(size) << OFFSET_FRAC
        return motion if ok and not (strayed and self.datapath.config.guards) else IDENTITY

    def register(self, frame: Prepared, view: Array, guess: Pose) -> Placement:
        """A better pose than the one that `view` was made for."""
        fit, residual, brightness = self.decide(lambda: self._survey(frame, view, guess.brightness))
        to_view = self._correction(frame.picture(), view, fit) if fit else IDENTITY
        return Placement(Pose(guess.to_sprite @ to_view, brightness), residual)

    def place(self, memory: CellMemory, frame: Prepared, guess: Pose) -> Placement:
        view = view_of(self.datapath, memory.cells[SPRITE], guess.through(memory.from_plan), frame.size)
        return self.register(frame, self.datapath.smooth(view), guess)


def chained(_memory: CellMemory, _frame: Prepared, guess: Pose) -> Placement:
    """No registration: each frame goes where the motions so far put it."""
    return Placement(guess)
