"""The core's two halves as passes over a clip, with the host's stages between them, and a pass for backgrounds.

With the key `live` the host does nothing, and they give what the core gives in one pass.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from refmodel.arrays import Bools
from refmodel.config.extension import without_plugins
from refmodel.config.settings import Config
from refmodel.datapath import Datapath
from refmodel.progress import progress
from refmodel.sprites.background import background
from refmodel.sprites.background_psnr import flagged_pixels
from refmodel.sprites.building.builder import Builder
from refmodel.sprites.building.draft import Draft, Steps, count_in
from refmodel.sprites.building.frames import Prepared
from refmodel.sprites.building.registration import Registrar
from refmodel.sprites.decisions import freely
from refmodel.sprites.host.partition.planner import plan
from refmodel.sprites.host.refining import refine_sprites
from refmodel.sprites.host.seams import with_seams
from refmodel.sprites.host.transitions import with_transitions
from refmodel.sprites.parts import ShowWeights, parts_for, registrar_for, tracking_method
from refmodel.sprites.result import Plan, Sprite, Step
from refmodel.sprites.spool import Spool
from refmodel.sprites.tracking.tracker import Seen, Tracker
from refmodel.sprites.workable import refuse_unfit
from refmodel.stage import work_on
from refmodel.threads import ahead, side_by_side
from refmodel.video.clip import Clip, Frame
from refmodel.video.filtered import filtered

F = TypeVar("F", Frame, Frame | None)


@dataclass(frozen=True)
class Tracked:
    """A clip after the first pass and the host's planning."""

    clip: Clip
    steps: Spool[Step]
    plans: list[Plan]  # none if the core is to choose


class Rebuilt(NamedTuple):
    """One frame after the third pass."""

    number: int  # in the clip
    sprite: Sprite
    source: Frame
    background: Frame


def datapath_for(config: Config, *, floating: bool = False) -> Datapath:
    """The chip, or the float model if that is asked for or the blend is one that the chip lacks."""
    if floating or config.blend != "counter":
        from refmodel.ideal.datapath import IdealDatapath

        return IdealDatapath(config)
    from refmodel.chip.datapath import ChipDatapath

    return ChipDatapath(config)


def followed(tracker: Tracker, frames: Iterable[Frame]) -> Iterator[Seen]:
    for frame in frames:
        yield from tracker.push(frame)
    yield from tracker.flush()


def track(clip: Clip, datapath: Datapath) -> Iterator[Step]:
    config = datapath.config
    seen = followed(Tracker(datapath, tracking_method(config)), ahead(clip.frames()))
    if config.guards and not config.live:
        return with_transitions(((each.step, each.picture) for each in seen), (clip.width, clip.height), datapath.grey)
    return (each.step for each in seen)


def planned(clip: Clip, steps: Spool[Step], datapath: Datapath) -> Tracked:
    """With `max_residual`, the builder first runs by itself, and the host plans between the sprites that it ends."""
    config, alone, breaks = datapath.config, Tracked(clip, steps, []), set[int]()
    if config.live:
        return alone
    if config.max_residual:
        builder = Builder(datapath, Steps(registrar_for(datapath).place, count_in, freely))
        frames = progress(prepared(alone, datapath, "building", every=config.stride == 1), "residuals", len(steps))
        breaks = {frame.number for frame in frames if builder.push(frame) and builder.ending == "residual"}
    return Tracked(clip, steps, plan(steps, (clip.width, clip.height), config, breaks))


def first_pass(clip: Clip, datapath: Datapath) -> Tracked:
    refuse_unfit(clip, datapath)
    return planned(clip, Spool(progress(track(clip, datapath), "motion", clip.expected_frames)), datapath)


def prepared(tracked: Tracked, datapath: Datapath, stage: str, *, every: bool) -> Iterator[Prepared]:
    """The frames again. If `every` one will be a key frame, another thread gets them ready."""
    clip, select = tracked.clip, tracking_method(datapath.config).select

    def frames() -> Iterator[Prepared]:
        for number, (source, step) in enumerate(zip(clip.frames(), tracked.steps, strict=True)):
            work_on(stage, number)
            frame = Prepared(datapath, clip, select, number, filtered(source, datapath.config), step)
            if every and step.status != "lost":
                _ = frame.scene().planes
                if datapath.config.register:
                    _ = frame.picture(), frame.points()
            yield frame

    return ahead(frames())


def second_pass(
    tracked: Tracked,
    datapath: Datapath,
    registrar: Registrar | None = None,
    *,
    masks: Iterable[Bools] | None = None,
    show_weights: ShowWeights | None = None,
) -> Iterator[Sprite]:
    """The sprites in order. The next is built while the caller uses this one."""
    config, registrar = datapath.config, registrar or registrar_for(datapath)
    builder = Builder(datapath, parts_for(datapath, registrar, masks, show_weights).building, tracked.plans)
    frames = prepared(tracked, datapath, "building", every=config.stride == 1)
    sprites = map(Draft.finish, builder.drafts(frames)) if config.live else with_seams(builder, frames)
    if config.refine:
        sprites = refine_sprites(sprites, registrar, lambda: prepared(tracked, datapath, "refining", every=True))
    return ahead(sprites, depth=1)


def rebuilt_from(clip: Clip, datapath: Datapath, sprite: Sprite, sources: Iterator[F]) -> Iterator[tuple[F, Frame]]:
    """One sprite's backgrounds, each beside the next of `sources`."""

    def rebuilt(work: tuple[int, F]) -> tuple[F, Frame]:
        index, source = work
        return source, background(clip, datapath, sprite, index, source)

    return side_by_side(rebuilt, zip(range(len(sprite.to_sprite)), sources, strict=False))


def third_pass(clip: Clip, datapath: Datapath, sprites: Iterable[Sprite]) -> Iterator[Rebuilt]:
    sources = clip.frames()
    for sprite in sprites:
        for number, frames in enumerate(rebuilt_from(clip, datapath, sprite, sources), sprite.plan.first):
            yield Rebuilt(number, sprite, *frames)


def stock_flags(clip: Clip, datapath: Datapath) -> Iterator[Bools]:
    """The pixels that a run with no plug-in leaves out of its score."""
    stock = datapath_for(without_plugins(datapath.config), floating=datapath.name == "float")
    return (flagged_pixels(step.flags, (clip.width, clip.height)) for step in track(clip, stock))


def moving_pixels(tracked: Tracked) -> Iterator[Bools]:
    return (flagged_pixels(step.flags, (tracked.clip.width, tracked.clip.height)) for step in tracked.steps)
