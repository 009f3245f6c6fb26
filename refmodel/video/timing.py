"""When a clip's frames are shown, and the constant rate that stands for that. The clip must have been read through."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count, pairwise

from refmodel.video.clip import Clip

_STAMP_ERROR = 0.0015  # seconds; Matroska and FLV round their timestamps to milliseconds
_DRIFT_FRAMES = 1.5  # so that one dropped frame leaves a clip its nominal rate
_HELD = 1.5  # frame times


def frame_time(clip: Clip, index: int) -> float:
    """The seconds from the source's frame 0 to one of the clip's frames, which must have been read."""
    return clip.timestamps[clip.first + index] if clip.timestamps else float((clip.first + index) / clip.rate)


def frame_times(clip: Clip) -> Iterator[float]:
    indices = range(len(clip.timestamps) - clip.first) if clip.timestamps else count()
    return (frame_time(clip, index) for index in indices)


def frame_durations(clip: Clip) -> Iterator[float]:
    """For each frame of a clip that has timestamps, the seconds for which it is shown."""
    yield from (later - earlier for earlier, later in pairwise(clip.timestamps[clip.first :]))
    yield clip.last_duration or float(1 / clip.rate)


def holds_last_frame(clip: Clip) -> bool:
    return clip.last_duration * clip.rate > _HELD


def _changes(clip: Clip) -> list[float]:
    """When each frame appears, and when the last goes if it is held."""
    times = list(clip.timestamps[clip.first :])
    return [*times, times[-1] + clip.last_duration] if holds_last_frame(clip) else times


def _drift(clip: Clip, rate: Fraction) -> float:
    """The most seconds by which playing at `rate` misplaces a frame."""
    times, period = _changes(clip), float(1 / rate)
    return max((abs(time - times[0] - number * period) for number, time in enumerate(times)), default=0)


def is_steady(clip: Clip) -> bool:
    return _drift(clip, clip.rate) <= _STAMP_ERROR


def constant_rate(clip: Clip, file_kind: str) -> Fraction:
    """The rate for a file without timestamps: the nominal one if it fits, else the mean, which keeps the length."""
    if _drift(clip, clip.rate) * clip.rate <= _DRIFT_FRAMES:
        return clip.rate
    times = _changes(clip)
    mean = Fraction((len(times) - 1) / (times[-1] - times[0]))
    mean = mean.limit_denominator(1001 * (1 + int(1 / mean)))
    if _drift(clip, mean) * mean > _DRIFT_FRAMES:
        clip.warn(
            f"{clip.name} has a variable frame rate, which {file_kind} cannot hold:"
            f" it plays at the mean, {float(mean):.3f} frames a second"
        )
    return mean
