"""When a clip's frames are shown, and the constant rate that stands for that. The clip must have been read through."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count

from refmodel.video.clip import Clip

_STAMP_ERROR = 0.0015  # seconds; Matroska and FLV round their timestamps to milliseconds
_DRIFT_FRAMES = 1.5  # so that one dropped frame leaves a clip its nominal rate


def frame_time(clip: Clip, index: int) -> float:
    """The seconds from the source's frame 0 to one of the clip's frames, which must have been read."""
    return clip.timestamps[clip.first + index] if clip.timestamps else float((clip.first + index) / clip.rate)


def frame_times(clip: Clip) -> Iterator[float]:
    indices = range(len(clip.timestamps) - clip.first) if clip.timestamps else count()
    return (frame_time(clip, index) for index in indices)


def _drift(clip: Clip, rate: Fraction) -> float:
    """The most seconds by which playing at `rate` misplaces a frame."""
    times, period = clip.timestamps[clip.first :], float(1 / rate)
    return max((abs(time - times[0] - number * period) for number, time in enumerate(times)), default=0)


def is_steady(clip: Clip) -> bool:
    return _drift(clip, clip.rate) <= _STAMP_ERROR


def constant_rate(clip: Clip, file_kind: str) -> Fraction:
    """The rate for a file without timestamps: the nominal one if it fits, else the mean, which keeps the length."""
    if _drift(clip, clip.rate) * clip.rate <= _DRIFT_FRAMES:
        return clip.rate
    times = clip.timestamps[clip.first :]
    mean = Fraction((len(times) - 1) / (times[-1] - times[0]))
    mean = mean.limit_denominator(1001 * (1 + int(1 / mean)))
    if _drift(clip, mean) * mean > _DRIFT_FRAMES:
        clip.warn(
            f"{clip.name} has a variable frame rate, which {file_kind} cannot hold:"
            f" it plays at the mean, {float(mean):.3f} frames a second"
        )
    return mean
