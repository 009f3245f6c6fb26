"""What FFmpeg's reader and Pillow's have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from av import VideoFrame

from refmodel.errors import InputError
from refmodel.video.tags import Tags

Warn = Callable[[str], None]
DEFAULT_RATE = Fraction(25)


class Decoded(NamedTuple):
    picture: VideoFrame
    time: float  # seconds since the file's first picture
    duration: float = 0  # seconds, if the file says


@dataclass
class PictureSource(ABC):
    """One local file."""

    path: Path
    name: str
    max_side: int
    # Known once the first picture has been read:
    rate: Fraction = field(default=DEFAULT_RATE, kw_only=True)
    count: int | None = field(default=None, kw_only=True)
    still: bool = field(default=False, kw_only=True)
    tags: Tags | None = field(default=None, kw_only=True)

    @abstractmethod
    def pictures(self, warn: Warn) -> Generator[Decoded, None, None]:
        """Every picture before the first damage, since a decoder's guesses at the rest are not exact."""


def refuse_large(name: str, width: int, height: int, max_side: int) -> None:
    if max(width, height) > max_side:
        raise InputError(
            f"{name} is {width}x{height}, over the limit of {max_side} pixels a side: scale it down, or raise max_side"
        )
