"""A refining pass: each frame is registered again to its finished sprite, and the mean residual is added to that.

A sprite is resampled twice on its way back to a frame, and was registered to while it was still rough. Adding
back what its frames miss undoes both (Irani and Peleg, Improving Resolution by Image Registration).
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from refmodel.arrays import Array, Bools, Plane
from refmodel.config.cell import COUNT, PROVISIONAL, SPRITE
from refmodel.config.widths import GREY_BITS
from refmodel.datapath import Datapath, size_of, work_shift
from refmodel.fixed.arithmetic import wide
from refmodel.fixed.homography import Homography
from refmodel.jit.kernel import kernel
from refmodel.sprites.brightness import UNCHANGED, scaled
from refmodel.sprites.building.cell_memory import cropped_sprite, pad
from refmodel.sprites.building.frames import Prepared, prepare, stitch_live
from refmodel.sprites.building.registration import register, view_of
from refmodel.sprites.numbers import divided, pixel_step, widened
from refmodel.sprites.result import Fits, Pose, Registration, Sprite, Step
from refmodel.sprites.spool import Spool
from refmodel.sprites.tracking.coverage import Prediction
from refmodel.sprites.tracking.gating import flags_against
from refmodel.stage import work_on
from refmodel.threads import ahead
from refmodel.video.clip import Clip

ROOM = 8  # cells added around a sprite, for the frames that move
SOFTENING = 3  # a sprite fits a frame less well than the frame before does, so the gate sees this part of the residual
GROWTH_DIVISOR = 4  # this part of the threshold's growth softens it further, for blocks that were not flagged before
FLAGGED_LIMIT = 16  # grey levels; clipped to this, the residuals of a cell that is always flagged seek their median
EVERYTHING_MATCHES = 256  # the blender's threshold that makes it average


class _Residual(NamedTuple):
    frame: Prepared  # whose luma is the residual, about mid-grey
    pose: Pose
    decided: Registration


def _flags(datapath: Datapath, frame: Prepared, rendered: Array, view: Array, threshold: int) -> Bools:
    """Against the sprite, the gate sees the whole of a slow object, and not the place that it has left.

    It also sees parallax, which is background. So the worse the sprite fits, the more a block must differ if the
    first pass did not flag it.
    """
    picture = frame.picture
    if shift := work_shift(size_of(picture)):
        picture, view = (datapath.smooth(datapath.decimate(luma, shift)) for luma in (frame.planes[0], rendered))
    current = Prediction.at_rest(picture)
    residual = widened(view[::2, ::2]) - current.samples

    def gated(divisor: int) -> Bools:
        softened = (current.samples + divided(residual, divisor)).astype(picture.dtype)
        return flags_against(datapath, picture, Prediction(softened, current.inside))

    flags, divisor = gated(SOFTENING), (threshold - datapath.config.threshold) // GROWTH_DIVISOR
    return flags & (frame.step.flags | gated(divisor)) if divisor > SOFTENING else flags


@kernel
def _subtract(luma: Plane, rendered: Array, flags: Bools, flag_shift: int, bits: int, out: Array) -> None:
    middle, (rows, columns) = 1 << bits - 1, flags.shape
    for y in range(luma.shape[0]):
        moving = flags[min(y >> flag_shift, rows - 1)]
        for x in range(luma.shape[1]):
            limit = FLAGGED_LIMIT << bits - GREY_BITS if moving[min(x >> flag_shift, columns - 1)] else middle - 1
            out[y, x] = middle + min(max(wide(luma[y, x]) - 1 * rendered[y, x], -limit), limit)


def _residual(
    datapath: Datapath, luma: Array, frame: Prepared, guess: Pose, replayed: Registration | None
) -> _Residual:
    config, size = datapath.config, size_of(frame.picture)
    pose, decided = guess, Registration(None, config.threshold, guess.brightness)
    if frame.step.status == "lost":
        return _Residual(frame, pose, decided)
    rendered = view_of(datapath, luma, guess, size)
    view = datapath.smooth(rendered)
    if config.register:
        pose, decided = register(datapath, frame, view, guess, replayed)
    flags = replayed.flags if replayed else None
    if flags is None:  # the faint ends of a dissolve would pass the gate
        mixed = frame.step.cause == "mixed"
        flags = frame.step.flags if mixed else _flags(datapath, frame, rendered, view, decided.threshold)
    if (unlit := pose._replace(brightness=UNCHANGED)) != guess:
        rendered = view_of(datapath, luma, unlit, size)
    own = scaled(frame.planes[0], UNCHANGED, pose.brightness, config.pixel_bits)
    planes = frame.planes.astype(rendered.dtype, copy=False)
    _subtract(own, rendered, flags, frame.flag_shift, config.pixel_bits, planes[0])
    return _Residual(frame._replace(planes=planes), pose, decided._replace(flags=flags))


def _refined(datapath: Datapath, sprite: Sprite, frames: Iterator[Prepared], replay: Fits | None) -> Sprite:
    config, inward, first = datapath.config, Homography.translation(ROOM, ROOM), sprite.plan.first
    planes, seen = np.pad(sprite.planes, ((0, 0), (ROOM, ROOM), (ROOM, ROOM))), np.pad(sprite.seen, ROOM)
    pad(planes, seen, ROOM)
    one = pixel_step(planes, config)
    # The renderer rounds to whole pixels, so a fixed camera's residual would not know of the sprite's fractions.
    planes[SPRITE] = datapath.to_pixels(planes[SPRITE]) * one
    passes_done = len(sprite.fits[0].refinements)

    def residuals() -> Iterator[_Residual]:
        for index, frame in enumerate(islice(frames, len(sprite.to_sprite))):
            work_on("refining", first + index)
            guess = Pose(inward @ sprite.to_sprite[index], sprite.brightness[index])
            replayed = None if replay is None else replay[index].refinements[passes_done]
            yield _residual(datapath, planes[SPRITE], frame, guess, replayed)

    cells, fits = datapath.new_cells(size_of(seen)), Spool[Registration]()
    poses: list[Pose] = []
    for earlier, (frame, pose, decided) in zip(sprite.fits, ahead(residuals()), strict=True):
        work_on("refining", first + len(poses))
        if decided.flags is not None:
            stitch_live(datapath, cells, frame, decided.flags, pose.to_sprite, EVERYTHING_MATCHES)
        poses.append(pose)
        fits.append(earlier._replace(refinements=(*earlier.refinements, decided)))

    # Chroma is blended afresh, except where it would be an average of objects.
    reached, middle = cells[COUNT] > 0, one << config.pixel_bits - 1
    corrected = np.clip(widened(planes[SPRITE]) + cells[SPRITE] - middle, 0, 2 * middle - one)
    np.copyto(planes[SPRITE], corrected, "unsafe", reached)
    np.copyto(planes[SPRITE + 1 :], cells[SPRITE + 1 : COUNT], where=reached & ~(seen & (cells[PROVISIONAL] != 0)))
    seen |= reached
    planes *= seen
    return cropped_sprite(planes, seen, sprite.plan, poses, fits)


def refine_sprites(
    clip: Clip, datapath: Datapath, steps: Iterable[Step], sprites: Iterable[Sprite], replay: Sequence[Fits] | None
) -> Iterator[Sprite]:
    """One pass. It reads the clip once, so passes can be chained and still hold only a sprite each."""
    frames = prepare(clip, datapath, steps, "refining", replaying=bool(replay))
    for number, sprite in enumerate(sprites):
        yield _refined(datapath, sprite, frames, replay[number] if replay else None)
