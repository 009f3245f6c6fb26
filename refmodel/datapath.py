"""What the passes ask of a datapath. The chip and its float twin both offer it.

Pictures and cells stay in the datapath's own numbers: integers in their formats, or floats that count in
pixel levels. Points, flags and motion are exchanged in the same form for both.
"""

from typing import NamedTuple, Protocol

from refmodel.arrays import Array, Bools, Ints, Plane
from refmodel.config.settings import Config
from refmodel.config.widths import WORK_SIDE
from refmodel.fixed.homography import Homography, Size
from refmodel.source_frame import SourceFrame

OFFSET_FRAC = 4  # firmware holds positions and offsets in sixteenths of a pixel
FEWEST_MATCHES, LEAST_PERCENT = 6, 15
EVERY_SECOND_PIXEL = Homography((2, 0, 0, 0, 2, 0, 0, 0, 1))


class Start(NamedTuple):
    correction: Homography  # affine, from where points were predicted to where they were found
    survivors: Bools


class Estimate(NamedTuple):
    motion: Homography  # template to target; after a failure, that of the last good round
    ok: bool
    points: Ints  # rows of (x, y, block, inlier), in the target


class Window(NamedTuple):
    left: int
    top: int
    width: int
    height: int

    @property
    def size(self) -> Size:
        return self.width, self.height

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.top, self.top + self.height), slice(self.left, self.left + self.width)


def too_few_agree(matches: int, weight: int, sought: int) -> bool:
    """The starter's "cut": whether the survivors, by number or by their share of the weight sought, prove nothing."""
    return matches < FEWEST_MATCHES or 100 * weight < LEAST_PERCENT * sought


def size_of(picture: Array) -> Size:
    return picture.shape[-1], picture.shape[-2]


def work_shift(size: Size) -> int:
    """How many times a frame is halved before motion is searched on it."""
    return (max(size) // (WORK_SIDE + 1)).bit_length()


def half_size(size: Size) -> Size:
    return (size[0] + 1) >> 1, (size[1] + 1) >> 1


def point_margin(config: Config) -> int:
    """Gme drops a point this near the edge: a little nearer than the selector would pick one."""
    return config.border * 3 // 4


def footprint(to_sprite: Homography, frame: Size, sprite: Size) -> Window | None:
    """The cells that a frame may touch, and two more on each side; None if there are none."""
    corners = (to_sprite @ Homography.translation(-1, -1)).corners((frame[0] + 2, frame[1] + 2))
    if corners is None:
        return None
    across, down = zip(*corners, strict=True)
    left, top = max(min(across) - 2, 0), max(min(down) - 2, 0)
    right, bottom = min(max(across) + 4, sprite[0]), min(max(down) + 4, sprite[1])
    return Window(left, top, right - left, bottom - top) if right > left and bottom > top else None


class Datapath(Protocol):
    name: str  # "fixed" or "float"
    config: Config
    grey: int  # one 8-bit grey level, in a smoothed picture's numbers

    def smooth(self, pixels: Array) -> Array:
        """The lowpass."""

    def decimate(self, pixels: Plane, shift: int) -> Array:
        """The decimator; its output counts in pixel levels."""

    def select(self, picture: Array, block_shift: int, per_block: int) -> Ints:
        """The selector: rows of (x, y, block, score). Scores only rank points."""

    def project(self, points: Ints, motion: Homography, size: Size) -> Ints:
        """The warper between two frames of one size: rows of (u, v, inside) with OFFSET_FRAC fraction bits."""

    def match(self, template: Array, target: Array, points: Ints, centres: Ints, reach: int) -> Ints:
        """The matcher: rows of (dx, dy), from each centre to where its point's patch fits best."""

    def start(self, matches: Ints) -> Start:
        """The starter, on rows of (x, y, dx, dy, weight, sought)."""

    def estimate(self, template: Array, target: Array, points: Ints, start: Homography) -> Estimate:
        """Gme, on rows of (x, y, block, use)."""

    def compensate(self, other: Array, to_other: Homography) -> tuple[Array, Bools]:
        """Warper and sampler: `other` at every second pixel of every second line, and where that is inside it."""

    def gate(self, current: Array, predicted: Array, inside: Bools) -> Bools:
        """A moving flag for each 8×8 block of `current`, from what `compensate` gave."""

    def new_cells(self, size: Size) -> Array:
        """An empty cell memory, indexed as refmodel.config.cell says."""

    def stitch(
        self,
        cells: Array,
        frame: Plane | SourceFrame,
        flags: Bools,
        flag_shift: int,
        to_sprite: Homography,
        threshold: int,
    ) -> None:
        """The stitcher, on a frame as its source gave it, or of three full-size planes."""

    def render(self, planes: Array, to_sprite: Homography, size: Size) -> Array:
        """Warper and sampler: planes of cell values, seen from a frame, in pixel levels. Outside is zero."""

    def to_pixels(self, values: Array) -> Array:
        """Cell values in pixel levels."""
