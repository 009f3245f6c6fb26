"""The firmware for programs: push frames and get their motion, or make sprites from arrays or a file."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from refmodel.arrays import Bools, Floats, Plane
from refmodel.config.files import load_config, with_settings
from refmodel.config.settings import Config
from refmodel.config.widths import FLAG_SHIFT
from refmodel.datapath import Datapath, work_shift
from refmodel.errors import InputError
from refmodel.progress import quietly
from refmodel.sprites.background import background, source_matrices, sprite_picture
from refmodel.sprites.brightness import UNCHANGED
from refmodel.sprites.core import Core
from refmodel.sprites.motion import to_previous
from refmodel.sprites.numbers import whole_pixels
from refmodel.sprites.parts import parts_for
from refmodel.sprites.passes import datapath_for, first_pass, second_pass
from refmodel.sprites.result import Sprite, Status
from refmodel.sprites.tracking.tracker import Seen
from refmodel.sprites.workable import refuse_unfit, refuse_unworkable
from refmodel.video.clip import Clip, Frame, chroma_shape
from refmodel.video.memory import MemoryClip
from refmodel.video.sources import open_source

Picture = ArrayLike | Sequence[ArrayLike]  # luma alone, or Y, U and V
_SUBSAMPLINGS = [(1, 1), (1, 0), (0, 0)]


class Yuv(NamedTuple):
    y: Plane
    u: Plane
    v: Plane


@dataclass(frozen=True, eq=False)
class TrackedFrame:
    frame: int
    status: Status
    motion: Floats  # takes a pixel of this frame to the last frame that was not lost
    flags: Bools  # moving blocks
    flag_size: int  # a block's side, in pixels
    sprite: int
    background: Yuv  # from the sprite so far


@dataclass(frozen=True, eq=False)
class FinishedSprite:
    frames: range
    yuv: Yuv  # 4:4:4, in the frames' own levels
    rgba: NDArray[np.uint8]  # transparent where the sprite was never seen
    to_sprite: Floats  # for each frame, a matrix that takes its pixels to the sprite's
    brightness: Floats  # for each frame, the factor on the sprite's luma


def _config(config: Config | str | Path, settings: dict[str, object]) -> Config:
    if not isinstance(config, Config | str | os.PathLike):
        raise InputError(f"config must be a preset's name, a file or a Config, not {type(config).__name__}")
    return with_settings(config, settings) if isinstance(config, Config) else load_config(config, **settings)


def _plane(given: object) -> Plane:
    try:
        plane = np.asarray(given)
    except ValueError:
        plane = np.empty(0)
    if plane.ndim != 2 or plane.dtype.kind not in "iu":
        raise InputError(
            f"a plane is a 2-D array of whole numbers, not {plane.dtype} of shape {plane.shape}:"
            " give luma alone, or a tuple (y, u, v)"
        )
    return plane


def _clip_of(pictures: Iterable[Picture], config: Config) -> MemoryClip:
    """The first picture's chroma shows the subsampling."""
    frames: list[Frame | Plane] = [
        Frame(*map(_plane, each)) if isinstance(each, tuple | list) and len(each) == 3 else _plane(each)
        for each in pictures
    ]
    shifts = _SUBSAMPLINGS
    if frames and isinstance(first := frames[0], Frame):
        shifts = [each for each in shifts if chroma_shape(first.y.shape, each) == first.u.shape]
        if not shifts:
            raise InputError(f"chroma of shape {first.u.shape} is not 4:2:0, 4:2:2 or 4:4:4 of {first.y.shape}")
    return MemoryClip.of(frames, bits=config.pixel_bits, chroma_shift=shifts[0], name="the input")


def _finished(sprite: Sprite, clip: Clip, datapath: Datapath) -> FinishedSprite:
    return FinishedSprite(
        range(clip.first + sprite.plan.first, clip.first + sprite.plan.stop),
        Yuv(*whole_pixels(datapath.to_pixels(sprite.planes))),
        sprite_picture(clip, datapath, sprite),
        source_matrices(clip, sprite),
        np.array(sprite.brightness) / UNCHANGED,
    )


class Firmware:
    """The causal core, on the chip's arithmetic. `on_sprite` gets each sprite as soon as it is finished."""

    def __init__(
        self,
        config: Config | str | Path = "live",
        on_sprite: Callable[[FinishedSprite], object] | None = None,
        **settings: object,
    ) -> None:
        if not (on_sprite is None or callable(on_sprite)):
            raise InputError(f"on_sprite must be a function, not {type(on_sprite).__name__}")
        self.config = with_settings(_config(config, settings), {"live": True})
        self._datapath, self._on_sprite = datapath_for(self.config), on_sprite
        self._running: tuple[Clip, Core] | None = None
        self._sprites = 0

    def _deliver(self, sprite: Sprite | None, clip: Clip) -> None:
        self._sprites += bool(sprite)
        if sprite and self._on_sprite:
            self._on_sprite(_finished(sprite, clip, self._datapath))

    def _built(self, seen: Seen, clip: Clip, core: Core) -> TrackedFrame:
        self._deliver(core.build(seen), clip)
        rebuilt = Yuv(*background(clip, self._datapath, core.sprite_so_far(), 0, seen.frame))
        step, flag_size = seen.step, 1 << FLAG_SHIFT + work_shift((clip.width, clip.height))
        motion = to_previous(step, clip).to_floats()
        return TrackedFrame(seen.number, step.status, motion, step.flags.copy(), flag_size, self._sprites, rebuilt)

    def push(self, picture: Picture) -> list[TrackedFrame]:
        """The frames whose motion is now known, in order. That is usually this one, and is never over 4 frames late."""
        given = _clip_of([picture], self.config)
        if not self._running:
            refuse_unworkable(given, self.config)
            refuse_unfit(given, self._datapath)
            self._running = given, Core(self._datapath, given, parts_for(self._datapath))
        (clip, core), (frame,) = self._running, given.frames()
        if (given.source_size, given.chroma_shift) != (clip.source_size, clip.chroma_shift):
            raise InputError("a frame must have the first one's size and subsampling: call finish() to start anew")
        return [self._built(seen, clip, core) for seen in core.tracker.push(frame)]

    def finish(self) -> list[TrackedFrame]:
        """End the clip: the frames that were held back, and the last sprite. The next push starts another clip."""
        if not self._running:
            return []
        (clip, core), self._running = self._running, None
        held = [self._built(seen, clip, core) for seen in core.tracker.flush()]
        self._deliver(core.last_sprite(), clip)
        self._sprites = 0
        return held


def make_sprites(
    source: str | Path | Iterable[Picture], config: Config | str | Path = "default", **settings: object
) -> list[FinishedSprite]:
    """The sprites that `refmodel sprite` makes, of a video or of pictures in memory."""
    chosen = _config(config, settings)
    if not isinstance(source, str | os.PathLike | Iterable):
        raise InputError(f"source must be a video's path or pictures, not {type(source).__name__}")
    clip = open_source(source, chosen) if isinstance(source, str | os.PathLike) else _clip_of(source, chosen)
    refuse_unworkable(clip, chosen)
    datapath = datapath_for(chosen)
    with quietly():
        return [_finished(sprite, clip, datapath) for sprite in second_pass(first_pass(clip, datapath), datapath)]
