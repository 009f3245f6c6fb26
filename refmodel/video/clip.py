"""What every source of frames offers."""

from abc import ABC, abstractmethod
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from refmodel.arrays import Plane
from refmodel.video.tags import CENTRE, LEFT, Siting, Tags


class Frame(NamedTuple):
    """Contiguous, writable planes at the clip's depth. A grey source has flat chroma."""

    y: Plane
    u: Plane
    v: Plane


class Bars(NamedTuple):
    """Letterbox bars, in luma pixels, that were cropped from every frame."""

    left: int = 0
    top: int = 0
    right: int = 0
    bottom: int = 0


@dataclass(kw_only=True)
class Clip(ABC):
    """Upright frames without their bars. Unless opened with `once`, they can be read again, from several threads."""

    name: str
    width: int
    height: int
    bits: int
    source_bits: int
    chroma_shift: tuple[int, int] = (1, 1)  # log2 of the subsampling in x and y; planes round up
    full_range: bool = False
    tags: Tags = field(default_factory=Tags)
    rate: Fraction = Fraction(30)  # nominal
    timestamps: "array[float]" = field(default_factory=lambda: array("d"))  # of the source's frames read so far, if any
    last_duration: float = 0  # seconds for which the last of those is shown, if the source says
    first: int = 0  # the source's number for this clip's frame 0
    expected_frames: int | None = None  # for progress and size estimates only
    bars: Bars = field(default_factory=Bars)
    bar_luma: int = 0  # the bars' own black, at the clip's depth
    files: tuple[Path, ...] = ()  # what the clip is read from, which no output may replace
    warnings: list[str] = field(default_factory=list)  # complete once the clip has been read through

    @abstractmethod
    def frames(self) -> Iterator[Frame]:
        """Every frame in order; there is at least one."""

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    @property
    def source_size(self) -> tuple[int, int]:
        """Width and height with the bars."""
        return self.bars.left + self.width + self.bars.right, self.bars.top + self.height + self.bars.bottom

    @property
    def chroma_shape(self) -> tuple[int, int]:
        return chroma_shape((self.height, self.width), self.chroma_shift)

    @property
    def chroma_siting(self) -> Siting:
        """Where chroma is taken to lie. Unless the source says, 4:2:2 is co-sited as in BT.601, and 4:2:0 centred."""
        x, y = self.tags.chroma_siting or (CENTRE if self.chroma_shift[1] else LEFT)
        return x * self.chroma_shift[0], y * self.chroma_shift[1]


def chroma_shape(luma_shape: tuple[int, ...], shift: tuple[int, int]) -> tuple[int, int]:
    """Rows and columns of a chroma plane, which round up."""
    return -(-luma_shape[0] >> shift[1]), -(-luma_shape[1] >> shift[0])
