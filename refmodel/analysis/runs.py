"""Finished runs, kept on disk so that they can be scored, replayed and set side by side in flat memory."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from refmodel.analysis.quality import Quality, Series, present, quality
from refmodel.analysis.replay import RecordingChip, ReplayingChip, ReplayingFloat, retrack
from refmodel.arrays import Bools
from refmodel.config.extension import without_plugins
from refmodel.config.settings import Config
from refmodel.datapath import Datapath
from refmodel.errors import InputError
from refmodel.fixed.homography import Homography, Size
from refmodel.ideal.datapath import IdealDatapath
from refmodel.sprites.background_psnr import percent_of
from refmodel.sprites.building.registration import Registrar
from refmodel.sprites.decisions import Tape
from refmodel.sprites.parts import registrar_for
from refmodel.sprites.passes import Rebuilt, Tracked, first_pass, moving_pixels, second_pass, third_pass
from refmodel.sprites.result import Plan, Sprite
from refmodel.sprites.spool import Spool
from refmodel.sprites.workable import refuse_unworkable
from refmodel.video.clip import Clip

_CORNER_FRAC = 32


class Scored(NamedTuple):
    """All that is kept of a run whose pictures are not shown."""

    qualities: list[Quality]
    motions: list[Homography | None]
    breaks: int

    def series(self, metric: str) -> Series:
        return [getattr(frame, metric) for frame in self.qualities]


class Run:
    """The sprites of one datapath over a clip."""

    def __init__(self, tracked: Tracked, datapath: Datapath, registrar: Registrar | None = None) -> None:
        self.tracked, self.datapath = tracked, datapath
        self.size = tracked.clip.width, tracked.clip.height
        self._sprites: Spool[Sprite] = Spool()
        self.plans: list[Plan] = []  # as the sprites turned out
        self.motions: list[Homography | None] = []  # from the frame before, as motion.csv would give it
        self.breaks = 0  # frames that are lost or open a shot
        for sprite in second_pass(tracked, datapath, registrar):
            self._sprites.append(sprite)
            self.plans.append(sprite.plan)
            for index, to_sprite in enumerate(sprite.to_sprite):
                step = tracked.steps[sprite.plan.first + index]
                motion = to_sprite.inverse() @ sprite.to_sprite[index - 1] if index else step.motion
                self.motions.append(motion if step.status == "ok" and self.motions else None)
                self.breaks += step.status != "ok"

    def sprites(self) -> Iterator[Sprite]:
        return iter(self._sprites)

    def rebuilt(self) -> Iterator[Rebuilt]:
        return third_pass(self.tracked.clip, self.datapath, self.sprites())

    def scored(self, left_out: Iterable[Bools]) -> Scored:
        frames = zip(self.rebuilt(), left_out, strict=True)
        qualities = [quality(frame.source, frame.background, self.tracked.clip, objects) for frame, objects in frames]
        return Scored(qualities, self.motions, self.breaks)


class ChipRun(Run):
    """The chip's own run, whose decisions can be replayed."""

    def __init__(self, clip: Clip, chip: RecordingChip) -> None:
        self._tape, self._inliers = Tape(), chip.inliers
        super().__init__(first_pass(clip, chip), chip, registrar_for(chip, self._tape.record))

    def replayed(self, config: Config, *, floating: bool = False) -> Run:
        """Other arithmetic on this run's points, inliers, flags, key frames and partition."""
        datapath = ReplayingFloat(config, self._inliers) if floating else ReplayingChip(config, self._inliers)
        steps = Spool(retrack(self.tracked.clip, datapath, self.tracked.steps))
        return Run(replace(self.tracked, steps=steps), datapath, registrar_for(datapath, self._tape.replay()))


class LeftOut:
    """The object pixels of every frame, which no PSNR counts."""

    def __init__(self, masks: Iterable[Bools], size: Size) -> None:
        self._packed, self._width = Spool(np.packbits(mask, axis=1) for mask in masks), size[0]

    def __iter__(self) -> Iterator[Bools]:
        return (np.unpackbits(packed, axis=1, count=self._width).view(np.bool_) for packed in self._packed)

    @property
    def percent(self) -> float:
        return round(fmean(map(percent_of, self)), 3)


class Reference(NamedTuple):
    """The float model's own run. It reads no word length, so it serves every choice of them.

    It takes no plug-in either, so that a plug-in is scored on the pixels that the stock datapath is.
    """

    left_out: LeftOut
    scored: Scored


def reference(clip: Clip, config: Config, masks: Iterable[Bools] | None) -> Reference:
    refuse_unworkable(clip, config)
    model = IdealDatapath(without_plugins(config))
    run = Run(first_pass(clip, model), model)
    left_out = LeftOut(moving_pixels(run.tracked) if masks is None else masks, run.size)
    scored = run.scored(left_out)
    if not present(scored.series("psnr")):
        advice = "give a clip that can be tracked, or masks that are black on the background"
        raise InputError(f"every pixel of {clip.name} is lost, flagged or masked, so none can be compared: {advice}")
    return Reference(left_out, scored)


def corner_errors(first: Iterable[Homography | None], second: Iterable[Homography | None], size: Size) -> Series:
    """For each frame, how many pixels apart two motions put the corner on which they differ most."""
    errors: Series = []
    for pair in zip(first, second, strict=True):
        ours, theirs = (motion.corners(size, _CORNER_FRAC) if motion else None for motion in pair)
        errors.append(math.ldexp(max(map(math.dist, ours, theirs)), -_CORNER_FRAC) if ours and theirs else None)
    return errors
