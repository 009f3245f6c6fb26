"""Tracking: the motion between neighbouring frames, moving flags and cuts, at most PATIENCE frames late."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from refmodel.arrays import Array, Plane
from refmodel.datapath import FEWEST_MATCHES, Datapath, size_of, work_shift
from refmodel.fixed.homography import IDENTITY, Homography, Size
from refmodel.sprites.constants import PATIENCE, REUSABLE
from refmodel.sprites.result import Step, lost_step
from refmodel.sprites.tracking.anchor import Anchor
from refmodel.sprites.tracking.coverage import Prediction
from refmodel.sprites.tracking.follower import Method, follow
from refmodel.sprites.tracking.gating import flags_against, gain_over, no_flags
from refmodel.sprites.tracking.points import leaders
from refmodel.stage import work_on
from refmodel.video.clip import Frame
from refmodel.video.filtered import filtered


class Seen(NamedTuple):
    """A frame that has been tracked."""

    number: int  # in the clip
    frame: Frame
    picture: Array  # on which its motion was searched
    step: Step


class _Arrival(NamedTuple):
    number: int
    frame: Frame
    picture: Array


def work_picture(datapath: Datapath, luma: Plane) -> Array:
    return datapath.smooth(datapath.decimate(luma, work_shift(size_of(luma))))


def from_work_picture(size: Size) -> Homography:
    """From a pixel of the picture on which motion is searched, to the frame."""
    return Homography.upsampling(shift, shift) if (shift := work_shift(size)) else IDENTITY


def at_full_size(motion: Homography, size: Size) -> Homography:
    up = from_work_picture(size)
    return motion if IDENTITY in (motion, up) else up @ motion @ up.inverse()


class Tracker:
    """Takes frames one at a time, and gives each back with its step, in order.

    A shot's first frame has no frame before it, so it waits to be gated against the second. A `prompt` tracker gives
    it at once, with no flags.
    """

    def __init__(self, datapath: Datapath, method: Method, *, prompt: bool = False) -> None:
        self._datapath, self._method, self._prompt = datapath, method, prompt
        self._arrivals = 0
        self._anchor: Anchor | None = None  # none between shots
        self._opening: Seen | None = None
        self._missed: list[_Arrival] = []  # the frames since the anchor, none of which matched it
        self._after_a_shot = False

    def push(self, frame: Frame) -> list[Seen]:
        work_on("tracking", number := self._arrivals)
        self._arrivals += 1
        frame = filtered(frame, self._datapath.config)
        return list(self._take(_Arrival(number, frame, work_picture(self._datapath, frame.y))))

    def flush(self) -> list[Seen]:
        """The frames that are still held when the input ends."""
        held: list[Seen] = []
        while self._anchor:
            held += self._end_shot()
        return held

    def _take(self, arrival: _Arrival) -> Iterator[Seen]:
        work_on("tracking", arrival.number)
        if not self._anchor:
            yield from self._open_shot(arrival)
        elif followed := follow(self._datapath, self._method, self._anchor, arrival.picture):
            yield from self._advance(arrival, followed)
        else:
            self._missed.append(arrival)
            if len(self._missed) == PATIENCE:
                yield from self._release_opening()
            if len(self._missed) > PATIENCE:
                yield from self._end_shot()

    def _open_shot(self, arrival: _Arrival) -> Iterator[Seen]:
        points, flags = self._method.select(self._datapath, arrival.picture), no_flags(arrival.picture)
        if len(leaders(points)) < FEWEST_MATCHES:
            yield Seen(*arrival, lost_step(flags, "blank"))
            return
        step = Step("ok", IDENTITY, flags, points * np.array([1, 1, 1, 0]))
        self._opening = Seen(*arrival, step._replace(status="cut", cause="unmatched") if self._after_a_shot else step)
        self._anchor = Anchor(arrival.picture, points, flags)
        if self._prompt:
            yield from self._release_opening()

    def _release_opening(self, second: Anchor | None = None) -> Iterator[Seen]:
        datapath, first, self._opening = self._datapath, self._opening, None
        if first and second:
            prediction = Prediction(*datapath.compensate(second.picture, second.guess))
            flags = flags_against(datapath, first.picture, prediction, gain_over(datapath, first.picture, prediction))
            first = first._replace(step=first.step._replace(flags=flags))
        if first:
            yield first

    def _advance(self, arrival: _Arrival, anchor: Anchor) -> Iterator[Seen]:
        yield from self._release_opening(anchor)
        yield from (Seen(*missed, lost_step(anchor.flags, "unmatched")) for missed in self._missed)
        self._anchor, self._missed, size = anchor, [], size_of(arrival.frame.y)
        fits_well = self._datapath.config.guards and not work_shift(size) and anchor.watch.percent <= REUSABLE
        motion, reusable = at_full_size(anchor.guess, size), anchor.watch.thinned or fits_well
        yield Seen(*arrival, Step("ok", motion, anchor.flags, anchor.points, anchor.fit, None, anchor.gain, reusable))

    def _end_shot(self) -> Iterator[Seen]:
        """The frames that missed the anchor are looked at once more, as the start of the next shot."""
        yield from self._release_opening()
        missed, self._missed, self._anchor, self._after_a_shot = self._missed, [], None, True
        for arrival in missed:
            yield from self._take(arrival)
