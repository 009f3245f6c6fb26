"""Ends a shot at a dissolve or a wipe.

Each frame of one matches the frame before, so the tracker follows it through. It shows over a longer span: the
view keeps nothing of what it held a while ago, although the camera is still pointed there.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from refmodel.arrays import Array
from refmodel.fixed.homography import IDENTITY, Homography, Size
from refmodel.sprites.brightness import GAIN_ONE
from refmodel.sprites.constants import AKIN, GONE, INTACT, SPANS, SUDDEN
from refmodel.sprites.result import Step, lost_step
from refmodel.sprites.tracking.thumbnails import likeness, thumbnail
from refmodel.sprites.tracking.tracker import from_work_picture

HELD_BACK = SPANS[0] + SUDDEN  # frames whose steps may still change


@dataclass
class _Held:
    step: Step
    thumbnail: Array
    to_shot: Homography  # from the picture that motion is searched on
    mixed: bool = False  # may still show some of the other shot

    def finished(self) -> Step:
        """Under flags, a frame only fills the cells that no clean frame reaches."""
        if not self.mixed:
            return self.step
        return self.step._replace(flags=np.ones_like(self.step.flags), cause=self.step.cause or "mixed")


def _likeness(earlier: _Held, later: _Held, grey: int, *, everywhere: bool = False) -> int | None:
    flags = earlier.step.flags, later.step.flags
    if everywhere:  # the gate flags the whole of a quick transition
        flags = np.zeros_like(flags[0]), np.zeros_like(flags[1])
    return likeness(earlier.thumbnail, later.thumbnail, earlier.to_shot.inverse() @ later.to_shot, flags, grey)


def _forgotten_span(shot: list[_Held], grey: int) -> int:
    """The shortest span over which the last frame has kept nothing; 0 if it has kept something over the longest."""
    forgotten = 0
    for span in dict.fromkeys(min(span, len(shot) - 1) for span in SPANS):
        if (kept := _likeness(shot[-1 - span], shot[-1], grey)) is not None:
            # A few unflagged blocks may be unlike by chance, so the whole view must agree.
            if kept >= GONE or (_likeness(shot[-1 - span], shot[-1], grey, everywhere=True) or 0) >= GONE:
                break
            forgotten = span
    return forgotten


def _wore_as_fast(before: list[_Held], frames: int, kept: int, grey: int) -> bool:
    """Whether the view kept little more than `kept` over as many frames, just before the span."""
    usual = _likeness(before[-1 - frames], before[-1], grey, everywhere=True) if len(before) > frames else None
    return usual is not None and usual < min(2 * AKIN, kept * 5 // 4)


def _transition(shot: list[_Held], span: int, grey: int) -> tuple[int, int] | None:
    """Where mixing starts and stops, within a span. None if the view has only worn away, as parallax wears it."""
    frames, offset = shot[-1 - span :], len(shot) - 1 - span
    of_first = [_likeness(frames[0], frame, grey, everywhere=True) or 0 for frame in frames[:-1]]
    of_last = [_likeness(frame, frames[-1], grey, everywhere=True) or 0 for frame in frames[1:]]
    akin = list(map(min, of_first, of_last))
    if span > SUDDEN and (max(akin) < AKIN or _wore_as_fast(shot[: offset + 1], span // 2, max(akin), grey)):
        return None
    before = sorted(of_first[: akin.index(max(akin)) + 1])
    intact = min(INTACT, before[len(before) // 2] * 7 // 8)  # a shot's own likeness may be low
    start = 1 + max((n for n in range(span) if of_first[n] >= intact), default=0)
    return offset + start, offset + next((n for n in range(start, span) if of_first[n] < GONE), span)


def _relabel(shot: list[_Held], start: int, stop: int) -> int:
    """Returns the first clean frame after it. A transition's faint ends cannot be placed, so they get a margin."""
    margin = stop - start
    for frame in shot[max(start - margin, 0) : stop + margin]:
        frame.mixed = True
    for frame in shot[start:stop]:
        frame.step = lost_step(frame.step.flags, "mixed")
    shot[stop].step = shot[stop].step._replace(status="cut", motion=IDENTITY, fit=None, cause="mixed", gain=GAIN_ONE)
    return stop + margin


def with_transitions(tracked: Iterable[tuple[Step, Array]], size: Size, grey: int) -> Iterator[Step]:
    """The steps of (step, picture) pairs, with a transition's frames lost and the one after them a cut."""
    held: deque[_Held] = deque()
    shot: list[_Held] = []  # the latest frames of this shot that are neither lost nor mixed
    to_shot, clean_from, up = IDENTITY, 0, from_work_picture(size)
    for number, (step, picture) in enumerate(tracked):
        if step.status == "cut":
            shot, to_shot, clean_from = [], IDENTITY, 0
        to_shot @= step.motion.inverse()
        held.append(frame := _Held(step, thumbnail(picture), to_shot @ up, number < clean_from))
        if step.status != "lost" and not frame.mixed:
            shot.append(frame)
            span = _forgotten_span(shot, grey) if number % 2 else 0
            if span and (middle := _transition(shot, span, grey)):
                clean = _relabel(shot, *middle)
                shot, clean_from = shot[clean:], number + 1 + clean - len(shot)
        if len(held) > HELD_BACK:
            if shot and shot[0] is held[0]:
                del shot[0]
            yield held.popleft().finished()
    yield from (frame.finished() for frame in held)
