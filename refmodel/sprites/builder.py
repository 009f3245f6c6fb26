"""The second pass: one sprite at a time, each frame registered to it and then blended in."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from refmodel.arrays import Array, Ints, Plane
from refmodel.config.widths import FLAG_SHIFT
from refmodel.datapath import Datapath, work_shift
from refmodel.fixed.homography import Homography, Size
from refmodel.sprites.canvas import Canvas
from refmodel.sprites.chroma import full_planes
from refmodel.sprites.follower import fresh_points
from refmodel.sprites.points import flagged
from refmodel.sprites.registration import correction, register
from refmodel.sprites.result import Fits, Plan, Registration, Sprite, Step
from refmodel.sprites.spool import Spool
from refmodel.threads import ahead
from refmodel.video.clip import Clip

if TYPE_CHECKING:
    from refmodel.sprites.baselines import Baselines


class Prepared(NamedTuple):
    """What can be worked out for a frame before its turn comes."""

    step: Step
    planes: Plane
    picture: Array
    points: Ints


def prepare(clip: Clip, datapath: Datapath, steps: Iterable[Step]) -> Iterator[Prepared]:
    for frame, step in zip(clip.frames(), steps, strict=True):
        picture = datapath.smooth(frame.y)
        yield Prepared(step, full_planes(frame, clip.chroma_shift), picture, fresh_points(datapath, picture))


def build_sprite(
    datapath: Datapath,
    plan: Plan,
    size: Size,
    frames: Iterable[Prepared],
    replay: Fits | None,
    baselines: "Baselines | None",
) -> Sprite:
    canvas, flag_shift = Canvas(datapath, plan.size, size), FLAG_SHIFT + work_shift(size)
    placed: list[Homography] = []
    fits: Fits = Spool()
    planned, empty = plan.to_sprite, True
    for number, (step, planes, picture, points) in enumerate(frames, plan.first):
        to_plan, decided = planned, Registration(None, datapath.config.threshold)
        if placed:
            back = step.motion.inverse()
            planned, to_plan = planned @ back, placed[-1] @ back
        if baselines and datapath.config.motion == "poc" and step.status == "ok":
            to_plan = baselines.locate(canvas, planes[0]) or to_plan
        elif not empty and datapath.config.register and step.status == "ok":
            view = datapath.smooth(datapath.render(canvas.cells[:1], canvas.to_cells(to_plan), size)[0])
            if replay is None:
                moving = flagged(points, step.flags, flag_shift)
                to_view, decided = register(datapath, picture, view, points, moving, still=step.fit is None)
            else:
                decided = replay[len(placed)]
                to_view = correction(datapath, picture, view, decided.fit)
            to_plan = to_plan @ to_view
        if not canvas.make_room(to_plan):
            to_plan = planned
        used = step.status != "lost" or (empty and number == plan.stop - 1)
        if used and datapath.config.blend == "counter":
            datapath.stitch(canvas.cells, planes, step.flags, flag_shift, canvas.to_cells(to_plan), decided.threshold)
        if baselines:
            baselines.add(canvas, planes, to_plan, used)
        empty = empty and not used
        placed.append(to_plan)
        fits.append(decided)
    planes, seen, from_plan = canvas.finish()
    return Sprite(plan, planes, seen, [from_plan @ to_plan for to_plan in placed], fits)


def build_sprites(
    clip: Clip,
    datapath: Datapath,
    steps: Iterable[Step],
    plans: list[Plan],
    replay: Sequence[Fits] | None = None,
    baselines: "Baselines | None" = None,
) -> Iterator[Sprite]:
    frames = ahead(prepare(clip, datapath, steps))
    for number, plan in enumerate(plans):
        own = islice(frames, plan.stop - plan.first)
        if baselines:
            baselines.start_sprite()
        yield build_sprite(
            datapath, plan, (clip.width, clip.height), own, replay[number] if replay else None, baselines
        )
