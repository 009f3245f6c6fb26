"""Picture files.

FFmpeg reads the kinds whose samples it keeps better: a JPEG's own YUV, and 16-bit PNG. Pillow reads the rest, since
FFmpeg knows only a part of TIFF, cannot tell an unknown tag from damage, and takes GIF frames with no delay for one.
"""

import re
import struct
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
from av import VideoFrame
from PIL import Image, ImageOps, TiffImagePlugin, UnidentifiedImageError
from PIL.ExifTags import Base as Tag

from refmodel.arrays import Array
from refmodel.errors import InputError
from refmodel.video.decoded import Decoded, PictureSource, Warn, refuse_large
from refmodel.video.tags import Tags

_FORMATS = ("PNG", "JPEG", "BMP", "TIFF", "GIF", "PPM", "WEBP", "JPEG2000", "AVIF", "TGA")
_DAMAGE = (OSError, ValueError, SyntaxError, EOFError, TypeError, KeyError, RuntimeError, struct.error)
_THUMBNAIL_OR_MASK = 0b101
_WHITE_IS_ZERO = 0
_SQUARE_ENOUGH = 0.01  # two resolutions this close differ only by rounding


@contextmanager
def opened(path: Path, name: str) -> Iterator[Image.Image]:
    """The file in Pillow, with whatever goes wrong in the block as one message."""
    with path.open("rb") as file:
        try:
            with Image.open(file, formats=_FORMATS) as picture:
                yield picture
        except InputError:
            raise
        except UnidentifiedImageError:
            raise InputError(f"{name} cannot be read as a picture: replace it, or convert it to PNG") from None
        except (*_DAMAGE, Image.DecompressionBombError) as error:
            raise InputError(f"{name} cannot be read ({error}): replace it") from None


def _tiff_tag(picture: Image.Image, tag: Tag) -> Any:
    return picture.tag_v2.get(tag) if isinstance(picture, TiffImagePlugin.TiffImageFile) else None


def pillow_knows(path: Path) -> bool:
    """A few kinds of TIFF are left to FFmpeg, such as 10-bit colour and uncompressed 4:2:0."""
    with suppress(InputError), opened(path, path.name) as picture:
        subsampled = _tiff_tag(picture, Tag.YCbCrSubSampling) not in (None, (1, 1))
        return not (subsampled and picture.info.get("compression") == "raw")
    return False


def with_picture_tags(tags: Tags, path: Path) -> Tags:
    """Adds the colour profile and the resolutions, which PyAV hides or confuses."""
    with suppress(InputError), opened(path, path.name) as picture:
        profile, (across, down) = picture.info.get("icc_profile"), picture.info.get("dpi", (0, 0))
        if isinstance(profile, bytes) and profile[16:20] == b"RGB ":
            tags = replace(tags, icc_profile=profile)
        if 0 < across < np.inf and 0 < down < np.inf:
            aspect = float(down) / float(across)
            shape = Fraction(1) if abs(aspect - 1) < _SQUARE_ENOUGH else Fraction(aspect).limit_denominator(1000)
            tags = replace(tags, pixel_aspect=shape or None)
    return tags


@dataclass
class PillowFile(PictureSource):
    """The pages of a TIFF, the frames of an animation, or one picture."""

    def pictures(self, warn: Warn) -> Generator[Decoded, None, None]:
        time, given = 0.0, 0
        try:
            with opened(self.path, self.name) as picture:
                self.still = not (picture.format == "GIF" and getattr(picture, "is_animated", False))
                for _ in _pages(picture):
                    refuse_large(self.name, *picture.size, self.max_side)
                    frame = _as_frame(picture, self.path, self.name)
                    seconds = _seconds(picture)
                    if seconds and not given:
                        self.rate = Fraction(1 / seconds).limit_denominator(1000)
                    yield Decoded(frame, time, seconds)
                    time, given = time + (seconds or float(1 / self.rate)), given + 1
        except InputError:
            if not given:
                raise
            warn(f"{self.name} is truncated or damaged: only its first {given} frame(s) are used")


def _seconds(picture: Image.Image) -> float:
    """How long a frame is shown, or 0. Players give a GIF frame a tenth of a second if it asks for under 20 ms."""
    milliseconds = float(picture.info.get("duration", 0))
    return 0.1 if picture.format == "GIF" and milliseconds < 20 else milliseconds / 1000


def _pages(picture: Image.Image) -> Iterator[int]:
    """Seeks to each picture in turn, past a TIFF's thumbnails and masks."""
    for number in count():
        try:
            picture.seek(number)
        except EOFError:
            return
        if not (number and (_tiff_tag(picture, Tag.NewSubfileType) or 0) & _THUMBNAIL_OR_MASK):
            yield number


def _as_frame(picture: Image.Image, path: Path, name: str) -> VideoFrame:
    bits = max(_tiff_tag(picture, Tag.BitsPerSample) or [0])
    if picture.mode.startswith(("I", "F")):
        return VideoFrame.from_ndarray(_deep_grey(picture, bits, name), "gray16le")
    if bits == 16 and picture.mode in ("RGB", "RGBA"):
        with opened(path, name) as again:
            again.seek(picture.tell())
            high, low = _bytes_of_words(picture, low=False).astype(np.uint16), _bytes_of_words(again, low=True)
        return VideoFrame.from_ndarray(high << 8 | low, "rgb48le")
    mode, pix_fmt = ("L", "gray") if picture.mode in ("1", "L", "LA") else ("RGB", "rgb24")
    return VideoFrame.from_ndarray(_samples(picture, mode), pix_fmt)


def _samples(picture: Image.Image, mode: str) -> Array:
    ImageOps.exif_transpose(picture, in_place=True)
    return np.asarray(picture if picture.mode == mode else picture.convert(mode))


def _deep_grey(picture: Image.Image, bits: int, name: str) -> Array:
    white = 1 if picture.mode == "F" else (1 << (bits if 8 < bits < 16 else 16)) - 1
    samples = _samples(picture, picture.mode)
    if not (samples.min() >= 0 and samples.max() <= white):
        raise InputError(f"{name} has samples outside 0 to {white}: scale them to 8 or 16 bits")
    if _tiff_tag(picture, Tag.PhotometricInterpretation) == _WHITE_IS_ZERO:  # which Pillow heeds only up to 8 bits
        samples = white - samples
    return (samples if white == 65535 else np.rint(samples * (65535 / white))).astype(np.uint16)


def _bytes_of_words(picture: Image.Image, low: bool) -> Array:
    """Pillow keeps only the high byte of 16-bit colour. Told the other byte order, it keeps the low one."""
    assert isinstance(picture, TiffImagePlugin.TiffImageFile)
    little = np.little_endian if picture.use_load_libtiff else picture.tag_v2.prefix == b"II"
    order = ";16L" if little != low else ";16B"
    for number, tile in enumerate(picture.tile):
        assert isinstance(tile.args, tuple)
        picture.tile[number] = tile._replace(args=(re.sub(";16.$", "", tile.args[0]) + order, *tile.args[1:]))
    return _samples(picture, "RGB")
