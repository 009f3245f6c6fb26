"""Runs the firmware over a clip for `refmodel sprite`: the core alone in one pass, or the host's passes around it."""

from collections import deque
from collections.abc import Iterable
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from refmodel.arrays import Bools, Floats
from refmodel.datapath import Datapath
from refmodel.progress import progress
from refmodel.sprites.core import Core
from refmodel.sprites.delivery import Delivery, Glimpses, Place, SpriteRun, write_summary
from refmodel.sprites.parts import ShowWeights, check_masks, parts_for
from refmodel.sprites.passes import first_pass, followed, second_pass
from refmodel.sprites.result import Note, Sprite
from refmodel.sprites.spool import Spool
from refmodel.sprites.tracking.tracker import Seen
from refmodel.sprites.workable import refuse_unfit, refuse_unworkable
from refmodel.threads import ahead, meanwhile
from refmodel.video.clip import Clip
from refmodel.video.png import write_png

_QUEUED = 8  # frames by which tracking may lead building, which evens out the cost of key frames


class _WeightMaps:
    """A picture for every frame. One that was not blended has no weight anywhere."""

    def __init__(self, clip: Clip, place: Place) -> None:
        self._clip, self._place, self._count = clip, place, 0

    def _write(self, weights: Floats) -> None:
        (path := self._place(f"weights/{self._clip.first + self._count:06d}.png")).parent.mkdir(exist_ok=True)
        write_png(path, np.rint(255 * weights).astype(np.uint8), self._clip.tags)
        self._count += 1

    def fill_to(self, number: int) -> None:
        while self._count < number:
            self._write(np.zeros((self._clip.height, self._clip.width)))

    def show(self, number: int, weights: Floats) -> None:
        self.fill_to(number)
        self._count = number
        self._write(weights)


def _in_one_pass(clip: Clip, core: Core, delivery: Delivery, glimpses: Glimpses, *, piped: bool) -> None:
    """This thread reads and tracks, a second builds, and a third writes the finished sprites."""
    notes: deque[Note] = deque()

    with meanwhile() as write:

        def deliver(sprite: Sprite | None) -> None:
            if sprite:
                write(partial(delivery.add, sprite, [notes.popleft() for _ in sprite.to_sprite]))

        def build(seen: Seen) -> None:
            deliver(core.build(seen))
            notes.append(glimpses.add(seen.number, seen.step))

        frames = clip.frames() if piped else ahead(clip.frames())  # Ctrl-C cannot reach a thread that waits on a pipe
        with meanwhile(_QUEUED) as start:
            for seen in progress(followed(core.tracker, frames), "sprites", clip.expected_frames):
                start(partial(build, seen))
        deliver(core.last_sprite())


def write_sprites(
    clip: Clip,
    datapath: Datapath,
    folder: Path,
    masks: Iterable[Bools] | None = None,
    *,
    place: Place | None = None,
    piped: bool = False,
) -> SpriteRun:
    """Write the sprites, motion.csv, warping-points.csv, background.y4m and summary.json into `folder`.

    A `piped` clip is read only once, which needs the key `live`.
    """
    config, place, glimpses = datapath.config, place or folder.joinpath, Glimpses()
    check_masks(config, masks is not None)
    refuse_unworkable(clip, config)
    refuse_unfit(clip, datapath)
    masks = None if masks is None else Spool(masks)  # the blend and the score each read them
    weights = _WeightMaps(clip, place) if config.blend == "weighted" else None
    show: ShowWeights | None = weights.show if weights else None
    with Delivery(clip, datapath, place, None if piped else clip.frames(), masks) as delivery:
        if config.live:
            core = Core(datapath, clip, parts_for(datapath, masks=masks, show_weights=show))
            _in_one_pass(clip, core, delivery, glimpses, piped=piped)
        else:
            tracked = first_pass(clip, datapath)
            steps = enumerate(progress(tracked.steps, "sprites", len(tracked.steps)))
            for sprite in second_pass(tracked, datapath, masks=masks, show_weights=show):
                delivery.add(sprite, (glimpses.add(*each) for each in islice(steps, len(sprite.to_sprite))))
    summary = delivery.summary()
    if weights:
        weights.fill_to(summary["frames"])
    write_summary(summary, place("summary.json"))
    return SpriteRun(clip, folder, glimpses.steps, summary)
