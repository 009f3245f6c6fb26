"""Camera motion alone, for each frame as soon as it is known."""

from collections.abc import Iterator

from refmodel.datapath import Datapath
from refmodel.fixed.homography import Homography
from refmodel.sprites.parts import tracking_method
from refmodel.sprites.passes import followed
from refmodel.sprites.result import Step
from refmodel.sprites.tracking.tracker import Seen, Tracker
from refmodel.sprites.workable import refuse_untrackable, refuse_unworkable
from refmodel.threads import ahead
from refmodel.video.clip import Clip


def tracked_frames(clip: Clip, datapath: Datapath, *, piped: bool = False) -> Iterator[Seen]:
    refuse_unworkable(clip, datapath.config)
    refuse_untrackable(clip, datapath.config)
    tracker = Tracker(datapath, tracking_method(datapath.config), prompt=True)
    return followed(tracker, clip.frames() if piped else ahead(clip.frames()))


def to_previous(step: Step, clip: Clip) -> Homography:
    """From a pixel of the source's frame, bars included, to the last frame that was not lost."""
    with_bars = Homography.translation(clip.bars.left, clip.bars.top)
    return with_bars @ step.motion.inverse() @ with_bars.inverse()
