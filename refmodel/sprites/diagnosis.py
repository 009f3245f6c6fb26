"""Warnings about a run that finished but should not be trusted.

PSNR cannot tell: a large object lowers it in a correct run, and a sprite of one frame rebuilds that frame exactly.
So this asks how much of each frame's detail is in its background at all.
"""

from array import array
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import Literal

import numpy as np

from refmodel.arrays import Array, Bools
from refmodel.config.settings import Config
from refmodel.config.widths import GREY_BITS
from refmodel.datapath import work_shift
from refmodel.fixed.homography import IDENTITY
from refmodel.sprites.brightness import GAIN_ONE, measure_gain
from refmodel.sprites.constants import (
    ALL_FLAGGED,
    CLOSE,
    DARK,
    DARK_CHANGE,
    EXPLAINED,
    FIXED_CHANGE,
    FIXED_PERCENT,
    FLICKER_DIVISOR,
    SHORTEST_BREAKDOWN,
    SHORTEST_FAILURE,
    SPANS,
)
from refmodel.sprites.numbers import widened
from refmodel.sprites.result import Cause, Note, Status
from refmodel.sprites.tracking.thumbnails import SHIFT, likeness, thumbnail
from refmodel.video.clip import Clip, Frame

MOST_RANGES = 6  # that a warning lists

Failure = Literal["light", "fixed", "dark", "crowded", "drift", "mismatched"]

_FAILURES: dict[Failure, str] = {
    "light": "they are much brighter or darker than it, as in a fade or under a strobe: try --set brightness=true",
    "fixed": "part of the view stays in place while the camera moves, and has got into the sprite. The likely cause is"
    " a field stop, a bar or a panel, which you can crop away, or an object that the camera follows",
    "dark": "they are dark, and much of the view has changed. A sensor's fixed noise can hold a moving camera still:"
    " subtract a dark frame, or denoise",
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


class _Fixtures:
    """Finds what is fixed to the frame: places where the source never changes, although its background does."""

    def __init__(self) -> None:
        self._since: int | None = None

    def percent(self, number: int, source: Array, background: Array, flags: Bools, grey: int) -> int:
        """Of the view, outside the flags, which keep a detailed caption out of the sprite. It takes thumbnails."""
        pair = np.stack([source, background])
        if self._since is None or number - self._since >= SPANS[0]:
            self._since, self._least, self._most = number, pair, pair
        self._least, self._most = np.minimum(self._least, pair), np.maximum(self._most, pair)
        theirs, ours = self._most - self._least
        fixed = ((ours > FIXED_CHANGE * grey) & (theirs < FIXED_CHANGE * grey // 2))[::2, ::2]
        rows, columns = map(min, fixed.shape, flags.shape)
        return 100 * int(np.count_nonzero(fixed[:rows, :columns] & ~flags[:rows, :columns])) // flags.size


def _much_has_changed(source: Array, background: Array, grey: int) -> bool:
    """Means of 16×16 pixels have lost the sensor's noise, and still show the scene."""
    rows, columns = (side // 4 for side in source.shape)
    sums = (widened(source) - background)[: 4 * rows, : 4 * columns].reshape(rows, 4, columns, 4).sum((1, 3))
    return bool(3 * np.count_nonzero(abs(sums) > 16 * DARK_CHANGE * grey) > sums.size)


class Diagnosis:
    """Sees every frame in order, beside its background."""

    def __init__(self, clip: Clip, config: Config) -> None:
        self._clip, self._config, self._shift = clip, config, work_shift((clip.width, clip.height))
        self.breaks, self._fixtures = Breaks(clip, config), _Fixtures()
        self._failures: dict[int, Failure] = {}
        self._all_flagged = array("q")
        self._gain = GAIN_ONE  # of the last frame examined, against its background

    def add(self, note: Note, source: Frame | None, background: Frame) -> None:
        index, flags = self.breaks.frames, note.flags
        self.breaks.add(note.status, note.cause)
        flagged, number = 100 * int(np.count_nonzero(flags)) // flags.size, self._clip.first + index
        if flagged >= ALL_FLAGGED and not note.cause:
            self._all_flagged.append(number)
        if note.status == "cut":
            self._fixtures = _Fixtures()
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
        if self._fixtures.percent(self.breaks.frames, theirs, ours, note.flags, grey) >= FIXED_PERCENT:
            return "fixed"
        dark = not (note.cause and self._config.brightness) and theirs.sum() < DARK * grey * theirs.size
        if dark and (flagged > 50 or _much_has_changed(theirs, ours, grey)):
            return "dark"
        everywhere = np.zeros(note.flags_shape, np.bool_)
        kept = likeness(ours, theirs, IDENTITY, (everywhere, everywhere), grey)
        if kept is None or kept >= CLOSE:
            return None
        if flagged >= ALL_FLAGGED and not note.cause and steady_light:
            return "mismatched"
        if kept >= EXPLAINED:
            return None
        return "crowded" if flagged > 50 else "drift"

    def _reported(self, kind: Failure) -> list[int]:
        frames = [at for at, failure in self._failures.items() if failure == kind]
        if kind == "mismatched":  # one wrong match misplaces all that follows it
            return frames
        if kind not in ("crowded", "drift"):  # these need not be in a row, since a strobe leaves frames between
            return frames if len(frames) >= SHORTEST_FAILURE else []
        return sorted(set(_in_runs(list(self._failures), SHORTEST_FAILURE)).intersection(frames))

    def warnings(self) -> Iterator[str]:
        yield from self.breaks.warnings()
        for kind, why in _FAILURES.items():
            if frames := self._reported(kind):
                yield f"the sprite does not explain frames {_ranges(frames)}: {why}"
        unexplained = [at for at in self._all_flagged if at not in self._failures]
        if 3 * len(unexplained) > self.breaks.frames:
            yield (
                f"nearly all of the view is flagged as moving in frames {_ranges(unexplained)}, so objects"
                " are not kept out of the sprite, and the PSNR counts little or nothing. Under flickering light try"
                " --set brightness=true, and under noise a higher gate_level"
            )
