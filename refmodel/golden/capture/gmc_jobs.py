"""gmc's jobs on a clip. The sprite firmware never calls it, so they come from the clip's warping points."""

from collections.abc import Iterator

from refmodel.chip.datapath import ChipDatapath
from refmodel.chip.gmc import Planes, Warp, padded
from refmodel.config.settings import Config
from refmodel.golden.blocks.gmc import job_of, stacked
from refmodel.golden.streams import Job
from refmodel.mpeg4.frames import MotionChooser, source_picture
from refmodel.mpeg4.stream import Coder
from refmodel.sprites.motion import tracked_frames
from refmodel.video.clip import Clip


def gmc_jobs(clip: Clip, config: Config, *, with_stream: bool = False) -> Iterator[list[Job]]:
    """For each frame that has points, its prediction from the source's frame before.

    `with_stream` adds its S-VOP in the stream of `refmodel motion`. That depends on FFmpeg's version, so no stored
    case holds it.
    """
    chooser, coder = MotionChooser(clip), Coder(clip)
    references: list[Planes] = []
    for _, frame, _, step in tracked_frames(clip, ChipDatapath(config)):
        motion = chooser.choose(frame, step)
        trajectory = motion.trajectory if motion.from_previous else None
        yield [job_of(stacked(each), Warp(clip.source_size, trajectory)) for each in references] if trajectory else []
        references = [padded(source_picture(frame, clip))]
        if with_stream:
            references.append(coder.code(frame, motion).decoded)
