"""A clip's luma as jobs, for a block that the firmware does not call."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from refmodel.arrays import Ints, Plane
from refmodel.config.settings import Config
from refmodel.golden.drawn.extremes import sized_job
from refmodel.golden.drawn.sized import real_size_of
from refmodel.golden.packing import limits
from refmodel.golden.streams import Block, Field, Job, Stream
from refmodel.video.clip import Clip


def takes_video(block: Block, config: Config) -> bool:
    return not block.random_jobs and bool(real_size_of(block, config).frame_jobs)


def clip_jobs(block: Block, config: Config, clip: Clip) -> Iterator[Job]:
    """A job for each frame. Every field spans its range with luma, and each input lags the one before by a frame."""
    ports, rng = block.ports(config), np.random.default_rng(0)
    recent = deque[Plane](maxlen=len(ports.inputs))

    def values(stream: Stream, item: Field, shape: tuple[int, int]) -> Ints:
        luma = recent[min(ports.inputs.index(stream), len(recent) - 1)]
        least, most = limits(item)
        scale = [least + (level * (most - least + 1) >> clip.bits) for level in range(1 << clip.bits)]
        rows, columns = (np.arange(size) % side for size, side in zip(shape, luma.shape, strict=True))
        return np.asarray(np.take(scale, luma[np.ix_(rows, columns)]), np.int64)

    for frame in clip.frames():
        recent.appendleft(frame.y)
        if job := sized_job(ports, rng, values, clip.height, clip.width):
            yield job
