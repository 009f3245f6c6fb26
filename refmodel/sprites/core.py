"""The firmware's core. It sees each frame once, in order, computes in integers, and holds a bounded state.

    frame ─► track ─► gate ─► key frame? ─► register ─► stitch ─► the sprite so far

Its two halves share nothing, so they may run in two threads, or in two passes with the host's stages between them.
"""

from typing import NamedTuple

from refmodel.datapath import Datapath, work_shift
from refmodel.sprites.building.builder import Builder
from refmodel.sprites.building.draft import Steps
from refmodel.sprites.building.frames import Prepared
from refmodel.sprites.result import Sprite
from refmodel.sprites.tracking.follower import Method
from refmodel.sprites.tracking.tracker import Seen, Tracker
from refmodel.video.clip import Clip


class Parts(NamedTuple):
    tracking: Method
    building: Steps


class Core:
    """`tracker.push` takes a frame and gives those whose motion is now known. `build` takes each of those."""

    def __init__(self, datapath: Datapath, clip: Clip, parts: Parts) -> None:
        """`clip` gives only the frames' format."""
        self._datapath, self._clip, self._select = datapath, clip, parts.tracking.select
        self.tracker = Tracker(datapath, parts.tracking)
        self.builder = Builder(datapath, parts.building)

    def build(self, seen: Seen) -> Sprite | None:
        """The sprite that ended before this frame, if one did."""
        smoothed = None if work_shift((self._clip.width, self._clip.height)) else seen.picture
        frame = Prepared(self._datapath, self._clip, self._select, seen.number, seen.frame, seen.step, smoothed)
        ended = self.builder.push(frame)
        return ended.finish() if ended else None

    def last_sprite(self) -> Sprite | None:
        ended = self.builder.flush()
        return ended.finish() if ended else None

    def sprite_so_far(self) -> Sprite:
        """What the frame that was built last sees of it."""
        assert self.builder.draft, "no frame has been built"
        return self.builder.draft.so_far()
