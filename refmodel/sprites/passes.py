"""The three passes, each of which streams."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from refmodel.config.settings import Config
from refmodel.datapath import Datapath, work_shift
from refmodel.errors import InputError
from refmodel.progress import progress
from refmodel.sprites.background import background
from refmodel.sprites.builder import build_sprites
from refmodel.sprites.planner import plan
from refmodel.sprites.points import block_count, block_shift
from refmodel.sprites.result import Fits, Plan, Sprite, Step
from refmodel.sprites.spool import Spool
from refmodel.sprites.tracker import track
from refmodel.threads import ahead
from refmodel.video.clip import Clip, Frame


@dataclass(frozen=True)
class Tracked:
    """A clip after the first pass and the host's planning."""

    clip: Clip
    steps: Spool[Step]
    plans: list[Plan]


class Rebuilt(NamedTuple):
    """One frame after the third pass."""

    number: int  # in the clip
    sprite: Sprite
    source: Frame
    background: Frame


def datapath_for(config: Config, *, floating: bool = False) -> Datapath:
    if floating:
        from refmodel.ideal.datapath import IdealDatapath

        return IdealDatapath(config)
    from refmodel.chip.datapath import ChipDatapath

    return ChipDatapath(config)


def _refuse_unfit(clip: Clip, config: Config) -> None:
    if clip.bits != config.pixel_bits:
        raise InputError(f"{clip.name} was opened at {clip.bits} bits, but pixel_bits is {config.pixel_bits}")
    size = clip.width, clip.height
    if max(size) > config.max_side:
        raise InputError(f"{clip.name} is {size[0]}x{size[1]}, over max_side = {config.max_side}: raise it")
    shrink = work_shift(size)
    work = size[0] >> shrink, size[1] >> shrink
    if not block_count(work, shift := block_shift(work, config), config):
        least = ((1 << shift) + 2 * config.border) << shrink
        raise InputError(
            f"{clip.name} is {size[0]}x{size[1]}, too small to hold a block inside its border:"
            f" give frames of at least {least} pixels each way"
        )


def first_pass(clip: Clip, datapath: Datapath) -> Tracked:
    _refuse_unfit(clip, datapath.config)
    steps = Spool(progress(track(clip, datapath), "motion", clip.expected_frames))
    return Tracked(clip, steps, plan(steps, (clip.width, clip.height), datapath.config))


def second_pass(tracked: Tracked, datapath: Datapath, replay: Sequence[Fits] | None = None) -> Iterator[Sprite]:
    """The sprites in order. The next is built while the caller uses this one."""
    return ahead(build_sprites(tracked.clip, datapath, tracked.steps, tracked.plans, replay), depth=1)


def third_pass(clip: Clip, datapath: Datapath, sprites: Iterable[Sprite]) -> Iterator[Rebuilt]:
    sources = clip.frames()
    for sprite in sprites:
        for number, to_sprite in enumerate(sprite.to_sprite, sprite.plan.first):
            yield Rebuilt(number, sprite, next(sources), background(clip, datapath, sprite, to_sprite))
