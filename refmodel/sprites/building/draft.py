"""A sprite while it is being built. Each key frame is registered to it, and then blended in."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from refmodel.config.cell import COUNT
from refmodel.datapath import OFFSET_FRAC, Datapath, footprint, size_of
from refmodel.fixed.homography import IDENTITY, Homography, Size
from refmodel.sprites.building.cell_memory import CellMemory
from refmodel.sprites.building.finishing import cropped_sprite
from refmodel.sprites.building.frames import Prepared
from refmodel.sprites.building.registration import Placement, threshold_for
from refmodel.sprites.constants import KEY_DIVISOR, REST
from refmodel.sprites.decisions import Decide
from refmodel.sprites.result import Plan, Pose, Sprite
from refmodel.stage import work_on


class Steps(NamedTuple):
    """The parts that put a key frame on a sprite."""

    place: Callable[[CellMemory, Prepared, Pose], Placement]
    blend: Callable[[CellMemory, Prepared, Placement], None]
    decide: Decide


def count_in(memory: CellMemory, frame: Prepared, placed: Placement) -> None:
    """The chip's blend."""
    scene, to_cells = frame.scene(placed.pose.brightness), memory.from_plan @ placed.pose.to_sprite
    frame.lay(scene, frame.step.flags, memory.cells, to_cells, threshold_for(frame.datapath, placed))


def unstitched_reach(datapath: Datapath, size: Size) -> int:
    """How far past the stitched cells a background may be rendered."""
    config = datapath.config
    return max(size) // KEY_DIVISOR if config.stride > 1 or config.live else 0


def _share_of(correction: Homography, part: int, whole: int) -> Homography:
    unit = (whole - part) * correction.entries[8]
    return Homography.of(
        tuple(part * own + unit * one for own, one in zip(correction.entries, IDENTITY.entries, strict=True))
    )


class Draft:
    def __init__(self, datapath: Datapath, plan: Plan, first: Prepared, steps: Steps) -> None:
        self.datapath, self._steps, self.size = datapath, steps, first.size
        self.plan, self.opening = plan, first.step
        self.memory = CellMemory(datapath, plan.size, self.size)
        self.poses = [Pose(plan.to_sprite, plan.brightness)]  # from each frame to the plan
        self._on_grid = plan.to_sprite.is_whole_shift
        self._key: int | None = None  # the index of the last key frame
        self._spare = first  # the latest frame that could still become one
        if first.step.status != "lost":
            self._stitch(first, Placement(self.poses[0]))

    def _at_rest(self, pose: Pose) -> Pose:
        """A camera that has hardly left its first pose keeps it exactly, and so stays on the sprite's grid."""
        home = self.plan.to_sprite
        near = self._on_grid and self._steps.decide(
            lambda: pose.to_sprite.distance(home, self.size, OFFSET_FRAC) < REST
        )
        return pose._replace(to_sprite=home) if near else pose

    def guess(self, frame: Prepared) -> Pose:
        return self._at_rest(self.poses[-1].after(frame.step))

    def is_key(self, frame: Prepared, guess: Pose) -> bool:
        if frame.step.status == "lost":
            return False
        if self._key is None or len(self.poses) - self._key >= self.datapath.config.stride:
            return True
        moved = self.poses[self._key].to_sprite.inverse() @ guess.to_sprite
        return self._steps.decide(lambda: KEY_DIVISOR * moved.distance(IDENTITY, self.size) >= max(self.size))

    def place(self, frame: Prepared, guess: Pose) -> Placement:
        if self._key is None:
            return Placement(guess)
        pose, residual = self._steps.place(self.memory, frame, guess)
        pose = self._at_rest(pose)
        return Placement(pose if self.memory.make_room(pose.to_sprite) else guess, residual)

    def _stitch(self, frame: Prepared, placed: Placement) -> None:
        """The frames since the last key frame share this one's correction, each by how far along it is."""
        index, key = frame.number - self.plan.first, self._key or 0
        if len(self.poses) > key + 2 and placed.pose.to_sprite != self.poses[index].to_sprite:
            correction = placed.pose.to_sprite @ self.poses[index].to_sprite.inverse()
            for at in range(key + 1, len(self.poses)):
                self.poses[at] = self.poses[at].through(_share_of(correction, min(at, index) - key, index - key))
        self.poses[index], self._key, self._spare = placed.pose, index, frame
        self._steps.blend(self.memory, frame, placed)

    def add(self, frame: Prepared, guess: Pose, placed: Placement | None) -> None:
        """Only a key frame has been placed."""
        self.poses.append(guess)
        if placed:
            self._stitch(frame, placed)
        elif frame.step.status != "lost" or self._key is None:
            self._spare = frame

    def close(self) -> "Draft":
        """The last frame is a key frame. A lost one is left out, unless the sprite would have nothing in it."""
        if (index := self._spare.number - self.plan.first) != self._key:
            work_on("building", self._spare.number)
            self._stitch(self._spare, self.place(self._spare, self.poses[index]))
        self.plan = self.plan._replace(stop=self.plan.first + len(self.poses))
        return self

    def finish(self) -> Sprite:
        cells, poses = self.memory.cells, [pose.through(self.memory.from_plan) for pose in self.poses]
        reach = unstitched_reach(self.datapath, self.size)
        sprite = cropped_sprite(cells[:COUNT], cells[COUNT] > 0, self.plan, poses, self.size, reach)
        return replace(sprite, edges=self._spare.source) if self.datapath.config.live else sprite

    def so_far(self) -> Sprite:
        """The part that the latest frame sees, as a sprite of that frame alone."""
        pose, number = self.poses[-1].through(self.memory.from_plan), self.plan.first + len(self.poses) - 1
        window = footprint(pose.to_sprite, self.size, size_of(self.memory.cells))
        assert window, "the memory has made room for every pose"
        cells, pose = (
            self.memory.cells[:, *window.slices],
            pose.through(Homography.translation(-window.left, -window.top)),
        )
        plan = self.plan._replace(first=number, stop=number + 1)
        return cropped_sprite(cells[:COUNT], cells[COUNT] > 0, plan, [pose], self.size, max(self.size))
