"""Refining: each frame is registered again to its finished sprite, and the mean residual is added to that.

A sprite is resampled twice on its way back to a frame, and was registered to while it was still rough. Adding
back what its frames miss undoes both (Irani and Peleg, Improving Resolution by Image Registration). It can also
amplify what no frame constrains, so every version is scored, and the best is the one that is kept.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from refmodel.arrays import Array, Bools, Plane
from refmodel.config.cell import COUNT, PROVISIONAL, SPRITE
from refmodel.config.widths import GREY_BITS
from refmodel.datapath import size_of, work_shift
from refmodel.fixed.arithmetic import wide
from refmodel.fixed.homography import Homography
from refmodel.jit.kernel import kernel
from refmodel.sprites.background import with_dead_edges
from refmodel.sprites.background_psnr import BackgroundPsnr, flagged_pixels
from refmodel.sprites.brightness import UNCHANGED, scaled
from refmodel.sprites.building.cell_memory import ROOM
from refmodel.sprites.building.finishing import cropped_sprite, pad
from refmodel.sprites.building.frames import Prepared
from refmodel.sprites.building.registration import Placement, Registrar, threshold_for, view_of
from refmodel.sprites.constants import FLAGGED_LIMIT, GROWTH_DIVISOR, SOFTENING
from refmodel.sprites.numbers import divided, pixel_step, whole_pixels, widened
from refmodel.sprites.result import Pose, Sprite
from refmodel.sprites.spool import Spool
from refmodel.sprites.tracking.coverage import Prediction
from refmodel.sprites.tracking.gating import flags_against
from refmodel.stage import work_on
from refmodel.threads import ahead

EVERYTHING_MATCHES = 256  # the blender's threshold that makes it average


class _Residual(NamedTuple):
    frame: Prepared
    pose: Pose
    planes: Array | None = None  # whose luma is the residual, about mid-grey; none for a lost frame
    flags: Bools | None = None


def _flags(frame: Prepared, rendered: Array, view: Array, placed: Placement) -> Bools:
    """Against the sprite, the gate sees the whole of a slow object, and not the place that it has left.

    It also sees parallax, which is background. So the worse the sprite fits, the more a block must differ if the
    first pass did not flag it.
    """
    datapath, picture = frame.datapath, frame.picture()
    if frame.step.cause == "mixed":  # the faint ends of a dissolve would pass the gate
        return frame.step.flags
    if shift := work_shift(frame.size):
        picture, view = (datapath.smooth(datapath.decimate(luma, shift)) for luma in (frame.source.y, rendered))
    current = Prediction.at_rest(picture)
    residual = widened(view[::2, ::2]) - current.samples

    def gated(divisor: int) -> Bools:
        softened = (current.samples + divided(residual, divisor)).astype(picture.dtype)
        return flags_against(datapath, picture, Prediction(softened, current.inside))

    flags, divisor = gated(SOFTENING), (threshold_for(datapath, placed) - datapath.config.threshold) // GROWTH_DIVISOR
    return flags & (frame.step.flags | gated(divisor)) if divisor > SOFTENING else flags


@kernel
def _subtract(luma: Plane, rendered: Array, flags: Bools, flag_shift: int, bits: int, out: Array) -> None:
    middle, (rows, columns) = 1 << bits - 1, flags.shape
    for y in range(luma.shape[0]):
        moving = flags[min(y >> flag_shift, rows - 1)]
        for x in range(luma.shape[1]):
            limit = FLAGGED_LIMIT << bits - GREY_BITS if moving[min(x >> flag_shift, columns - 1)] else middle - 1
            out[y, x] = middle + min(max(wide(luma[y, x]) - 1 * rendered[y, x], -limit), limit)


def _scored_view(frame: Prepared, luma: Array, pose: Pose, score: BackgroundPsnr) -> Array:
    work_on("refining", frame.number)
    rendered = view_of(frame.datapath, luma, pose, frame.size)
    shown = with_dead_edges(whole_pixels(rendered).copy(), frame.source.y, frame.scene().crop)
    score.add(frame.source.y, shown, flagged_pixels(frame.step.flags, frame.size))
    return rendered


def _residual(registrar: Registrar, frame: Prepared, guess: Pose, rendered: Array, rounded: Array) -> _Residual:
    """`rendered` is the sprite at the guess, and `rounded` its luma in whole pixel values."""
    if frame.step.status == "lost":
        return _Residual(frame, guess)
    datapath, bits = registrar.datapath, frame.clip.bits
    view = datapath.smooth(rendered)
    placed = registrar.register(frame, view, guess) if datapath.config.register else Placement(guess)
    flags, pose = registrar.decide(lambda: _flags(frame, rendered, view, placed)), placed.pose
    residual = view_of(datapath, rounded, pose._replace(brightness=UNCHANGED), frame.size)
    _subtract(
        scaled(frame.source.y, UNCHANGED, pose.brightness, bits), residual, flags, frame.flag_shift, bits, residual
    )
    planes, (left, top, _, _) = frame.scene().planes.astype(residual.dtype), frame.scene().crop
    planes[0] = residual[top:, left:][: planes.shape[1], : planes.shape[2]]
    return _Residual(frame, pose, planes, flags)


def _refined(registrar: Registrar, sprite: Sprite, frames: Iterator[Prepared], score: BackgroundPsnr) -> Sprite:
    """The next version of a sprite. `score` gets this one's."""
    datapath, inward = registrar.datapath, Homography.translation(ROOM, ROOM)
    planes, seen = np.pad(sprite.planes, ((0, 0), (ROOM, ROOM), (ROOM, ROOM))), np.pad(sprite.seen, ROOM)
    pad(planes, planes.any(0) | seen, ROOM)
    luma, one = planes[SPRITE].copy(), pixel_step(planes, datapath.config)
    # The renderer rounds to whole pixels, so a fixed camera's residual would not know of the sprite's fractions.
    planes[SPRITE] = datapath.to_pixels(luma) * one

    def residuals() -> Iterator[_Residual]:
        for frame, pose in zip(frames, sprite.poses, strict=True):
            guess = pose.through(inward)
            yield _residual(registrar, frame, guess, _scored_view(frame, luma, guess, score), planes[SPRITE])

    cells, poses = datapath.new_cells(size_of(seen)), list[Pose]()
    for frame, pose, residual, flags in ahead(residuals()):
        work_on("refining", frame.number)
        if residual is not None and flags is not None:
            frame.lay(residual, flags, cells, pose.to_sprite, EVERYTHING_MATCHES)
        poses.append(pose)

    # Chroma is blended afresh, except where it would be an average of objects.
    reached, middle = cells[COUNT] > 0, one << datapath.config.pixel_bits - 1
    corrected = np.clip(widened(planes[SPRITE]) + cells[SPRITE] - middle, 0, 2 * middle - one)
    np.copyto(planes[SPRITE], corrected, "unsafe", reached)
    np.copyto(planes[SPRITE + 1 :], cells[SPRITE + 1 : COUNT], where=reached & ~(seen & (cells[PROVISIONAL] != 0)))
    seen |= reached
    planes *= seen
    return cropped_sprite(planes, seen, sprite.plan, poses, frame.size, 0)


def _best(scores: list[float]) -> int:
    return scores.index(max(scores))


def refine_sprites(
    sprites: Iterable[Sprite], registrar: Registrar, read: Callable[[], Iterator[Prepared]]
) -> Iterator[Sprite]:
    """Each pass calls `read` for the clip's frames. The versions wait on disk, so passes add nothing to memory."""
    config, versions = registrar.datapath.config, [Spool(sprites)]
    scores: list[list[float]] = [[] for _ in range(len(versions[0]))]  # for each sprite, those of its versions
    for _ in range(config.refine):
        frames, refined = read(), Spool[Sprite]()
        for sprite, own in zip(versions[-1], scores, strict=True):
            score = BackgroundPsnr(config.pixel_bits)
            refined.append(_refined(registrar, sprite, islice(frames, len(sprite.poses)), score))
            own.append(score.decibels or 0)
        versions.append(refined)
    frames = read()
    for number, (sprite, own) in enumerate(zip(versions[-1], scores, strict=True)):
        score = BackgroundPsnr(config.pixel_bits)
        for pose, frame in zip(sprite.poses, frames, strict=False):
            _scored_view(frame, sprite.planes[SPRITE], pose, score)
        yield versions[registrar.decide(partial(_best, [*own, score.decibels or 0]))][number]
