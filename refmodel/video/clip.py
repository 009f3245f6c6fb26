"""What every source of frames offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from refmodel.arrays import Plane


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
    """Upright frames without their bars, which can be read any number of times, from several threads."""

    name: str
    width: int
    height: int
    bits: int
    source_bits: int
    chroma_shift: tuple[int, int] = (1, 1)  # log2 of the subsampling in x and y; planes round up
    full_range: bool = False
    bt709: bool = False
    rate: Fraction = Fraction(30)
    first: int = 0  # the source's number for this clip's frame 0
    expected_frames: int | None = None  # for progress and size estimates only
    bars: Bars = field(default_factory=Bars)
    warnings: list[str] = field(default_factory=list)  # complete once the clip has been read through

    @abstractmethod
    def frames(self) -> Iterator[Frame]:
        """Every frame in order; there is at least one."""
