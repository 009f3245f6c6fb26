"""The published alternatives to the chip's registering and blending, as parts for the builder."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from refmodel.arrays import Array, Bools, Floats, Plane
from refmodel.datapath import Datapath, size_of
from refmodel.fixed.homography import Homography
from refmodel.methods import averaging
from refmodel.methods.homography import project
from refmodel.methods.peak_weighting import fit_matches, weight_map
from refmodel.methods.pyramid_matching import Matches, match_grid
from refmodel.sprites.building.cell_memory import CellMemory
from refmodel.sprites.building.draft import count_in
from refmodel.sprites.building.frames import Prepared
from refmodel.sprites.building.registration import Placement
from refmodel.sprites.result import Pose

RENEWAL = 1.0  # pixels that the view must move before the reference follows it
MAX_STEP = 1 / 3  # of the frame's longer side; a fit that moves a corner further has failed


class Matched(NamedTuple):
    reference: Array
    matches: Matches


@dataclass
class Baselines:
    """One run's masks and weight maps, and the reference of the sprite being built."""

    datapath: Datapath
    masks: Iterable[Bools] | None = None
    show_weights: Callable[[int, Floats], None] | None = None

    def __post_init__(self) -> None:
        self._masks = enumerate(() if self.masks is None else self.masks)
        self._memory: CellMemory | None = None  # of the sprite that the reference belongs to
        self._reference: tuple[Homography, Plane] | None = None  # its place in the plan, and its own luma
        self._matched: tuple[int, Matched] | None = None  # for the frame of that number

    def _match(self, memory: CellMemory, luma: Plane, reference: tuple[Homography, Plane]) -> Matched:
        to_plan, picture = reference
        if self.datapath.config.register:
            picture = self.datapath.render(memory.cells[:1], memory.from_plan @ to_plan, size_of(luma))[0]
        return Matched(picture, match_grid(luma, picture))

    def place(self, memory: CellMemory, frame: Prepared, guess: Pose) -> Placement:
        """By phase-only correlation. The guess stands if that fails."""
        luma = frame.source.y
        if self._reference is None or memory is not self._memory:
            return Placement(guess)
        self._matched = frame.number, self._match(memory, luma, self._reference)
        matrix = fit_matches(self._matched[1].matches)
        if matrix is None or not abs(_corner_moves(matrix, luma)).max() <= MAX_STEP * max(luma.shape):
            return Placement(guess)
        return Placement(guess._replace(to_sprite=self._reference[0] @ Homography.from_floats(matrix)))

    def _weights(self, memory: CellMemory, number: int, luma: Plane, to_plan: Homography) -> Floats:
        if self.datapath.config.blend != "weighted" or self._reference is None:
            return np.ones(luma.shape)
        known = self._matched[1] if self._matched and self._matched[0] == number else None
        reference, matches = known or self._match(memory, luma, self._reference)
        matrix = (self._reference[0].inverse() @ to_plan).to_floats()
        return weight_map(matrix, matches, luma, reference, (1 << self.datapath.config.pixel_bits) - 1)

    def _ranks(self, mask: Bools | None, luma: Plane) -> averaging.Ranks:
        if mask is None:
            return np.full(luma.shape, averaging.RELIABLE, np.uint8)
        if self.datapath.config.blend == "masked":
            return averaging.masked_ranks(mask, self.datapath.config.rim)
        return averaging.reliability_ranks(mask)

    def _keeps_reference(self, luma: Plane, to_plan: Homography) -> bool:
        if self._reference is None or not self.datapath.config.register:
            return False
        moves = _corner_moves((self._reference[0].inverse() @ to_plan).to_floats(), luma)
        return bool(np.linalg.norm(moves.mean(0)) < RENEWAL)

    def blend(self, memory: CellMemory, frame: Prepared, placed: Placement) -> None:
        """The frame may also become the reference."""
        if memory is not self._memory:
            self._memory, self._reference = memory, None
        config, (to_plan, brightness) = self.datapath.config, placed.pose
        planes = replace(frame.scene(brightness), crop=(0, 0, 0, 0)).planes
        if config.blend == "counter":
            count_in(memory, frame, placed)
        else:
            weights = self._weights(memory, frame.number, planes[0], to_plan)
            if self.show_weights:
                self.show_weights(frame.number, weights)
            ranks = self._ranks(next((mask for at, mask in self._masks if at == frame.number), None), planes[0])
            averaging.average_into(memory.cells, planes, weights, ranks, memory.from_plan @ to_plan, config)
        if not self._keeps_reference(planes[0], to_plan):
            self._reference = to_plan, planes[0]


def _corner_moves(matrix: Floats, luma: Plane) -> Floats:
    corners = np.array([[0, 0], [1, 0], [0, 1], [1, 1]]) * (np.array(size_of(luma)) - 1)
    moves: Floats = project(matrix, corners) - corners
    return moves
