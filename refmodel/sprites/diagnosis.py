"""Warnings about a run that finished but should not be trusted.

PSNR cannot tell: a large object lowers it in a correct run, and a sprite of one frame rebuilds that frame exactly.
So this asks how much of each frame's detail is in its background at all.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import Literal

import numpy as np

from refmodel.config.settings import Config
from refmodel.config.widths import GREY_BITS
from refmodel.datapath import work_shift
from refmodel.fixed.homography import IDENTITY
from refmodel.sprites.brightness import GAIN_ONE, measure_gain
from refmodel.sprites.result import Cause, Note, Status
from refmodel.sprites.tracking.thumbnails import SHIFT, likeness, thumbnail
from refmodel.video.clip import Clip, Frame

EXPLAINED = 25  # the least likeness of a frame to its background
CLOSE = 85  # a likeness that needs no more proof
ALL_FLAGGED = 93  # percent of the view
FLICKER_DIVISOR = 50  # a step of this part in brightness may flag the whole view by itself
SHORTEST_FAILURE = 3  # frames in a row
SHORTEST_BREAKDOWN = 8  # frames in a row that match nothing
MOST_RANGES = 6  # that a warning lists

Failure = Literal["light", "crowded", "drift", "mismatched"]

_FAILURES: dict[Failure, str] = {
    "light": "they are much brighter or darker than it, as in a fade: try --set brightness=true",
    "crowded": "most of the view does not move with the camera, so an object may fill it",
    "drift": "each frame matches the one before, but not the sprite. The likely cause is parallax, or a scene"
    " that changes slowly",
    "mismatched": "the motion that was found explains almost none of the view. The likely cause is a repeating"
    " pattern that was matched in the wrong place, or noise over gate_level",
}


def _runs(frames: list[int]) -> list[list[int]]:
    return [[frame for _, frame in run] for _, run in groupby(enumerate(frames), lambda pair: pair[1] - pair[0])]


def _ranges(frames: list[int]) -> str:
    runs = _runs(frames)
    named = [str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs]
    more = f" and {sum(map(len, runs[MOST_RANGES:]))} more" if len(runs) > MOST_RANGES else ""
    return ", ".join(named[:MOST_RANGES]) + more


def _in_runs(marked: list[int], shortest: int) -> list[int]:
    return [frame for run in _runs(marked) if len(run) >= shortest for frame in run]


class Breaks:
    """The cuts and the lost frames, by their numbers in the source."""

    def __init__(self, clip: Clip, config: Config) -> None:
        self._first, self._reach = clip.first, config.wide_reach << SHIFT + work_shift((clip.width, clip.height))
        self._causes: dict[int, Cause | None] = {}
        self.frames, self.cuts, self.lost = 0, list[int](), list[int]()

    def add(self, status: Status, cause: Cause | None) -> None:
        if status != "ok":
            self._causes[number := self._first + self.frames] = cause
            (self.cuts if status == "cut" else self.lost).append(number)
        self.frames += 1

    def _why(self, cause: Cause | None) -> str:
        if cause == "blank":
            return "they have too little texture to follow: for faint footage, lower variance_floor"
        if cause == "mixed":
            return "they belong to dissolves or wipes"
        return (
            "they do not match the frames before. The pictures may be unrelated or very noisy, or the camera may"
            f" move over {self._reach} pixels a frame. A sprite of one frame is only that frame, whatever its PSNR"
        )

    def warnings(self) -> Iterator[str]:
        broken = list(self._causes)
        if 2 * len(broken) <= self.frames:
            broken = _in_runs([at for at in broken if self._causes[at] == "unmatched"], SHORTEST_BREAKDOWN)
        if broken:
            why = self._why(Counter(self._causes[at] for at in broken).most_common(1)[0][0])
            yield f"{len(broken)} of {self.frames} frames are cuts or lost ({_ranges(broken)}): {why}"


class Diagnosis:
    """Sees every frame in order, beside its background."""

    def __init__(self, clip: Clip, config: Config) -> None:
        self._clip, self._config, self._shift = clip, config, work_shift((clip.width, clip.height))
        self.breaks = Breaks(clip, config)
        self._failures: dict[int, Failure] = {}
        self._gain = GAIN_ONE  # of the last frame examined, against its background

    def add(self, note: Note, source: Frame | None, background: Frame) -> None:
        index, flags = self.breaks.frames, note.flags
        self.breaks.add(note.status, note.cause)
        flagged, number = 100 * int(np.count_nonzero(flags)) // flags.size, self._clip.first + index
        # While all is well, every second frame is enough.
        due = index % 2 == 0 or number - 1 in self._failures or flagged >= ALL_FLAGGED
        if source and due and note.status != "lost" and (failure := self._failure(note, source, background, flagged)):
            self._failures[number] = failure

    def _failure(self, note: Note, source: Frame, background: Frame, flagged: int) -> Failure | None:
        stride, grey = 1 << self._shift, 1 << self._clip.bits - GREY_BITS
        ours, theirs = (thumbnail(frame.y[::stride, ::stride]) for frame in (background, source))
        gain = measure_gain(theirs[::2, ::2], ours[::2, ::2], grey)
        steady_light, self._gain = FLICKER_DIVISOR * abs(gain - self._gain) < GAIN_ONE, gain
        if 3 * min(gain, GAIN_ONE) < 2 * max(gain, GAIN_ONE) and not self._config.brightness:
            return "light"
        everywhere = np.zeros(note.flags_shape, np.bool_)
        kept = likeness(ours, theirs, IDENTITY, (everywhere, everywhere), grey)
        if kept is None or kept >= CLOSE:
            return None
        if flagged >= ALL_FLAGGED and not note.cause and steady_light:
            return "mismatched"
        if kept >= EXPLAINED:
            return None
        return "crowded" if flagged > 50 else "drift"

    def warnings(self) -> Iterator[str]:
        yield from self.breaks.warnings()
        lasting = set(_in_runs(list(self._failures), SHORTEST_FAILURE))
        for kind, why in _FAILURES.items():
            # One wrong match misplaces all that follows it.
            frames = [at for at, failure in self._failures.items() if failure == kind]
            if frames := frames if kind == "mismatched" else sorted(lasting.intersection(frames)):
                yield f"the sprite does not explain frames {_ranges(frames)}: {why}"
