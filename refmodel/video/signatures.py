"""Which reader a file gets, by its first bytes and its name."""

import re
from pathlib import Path
from typing import BinaryIO

from av import VideoFrame

from refmodel.errors import InputError
from refmodel.video.decoded import PictureSource, Warn
from refmodel.video.ffmpeg.container import Photo, VideoFile
from refmodel.video.folders import is_picture
from refmodel.video.uncompressed import names, y4m
from refmodel.video.uncompressed.raw import raw_file

_HAS_HEADER = re.compile(rb"\x1aE\xdf\xa3|RIFF|\x89PNG|....ftyp", re.DOTALL)
_FOR_PILLOW = re.compile(rb"II[*+]\0|MM\0[*+]|....ftypavif|GIF8", re.DOTALL)  # TIFF, BigTIFF, a still AVIF, GIF


def reader_for(
    path: Path, name: str, size: tuple[int, int] | None, pix_fmt: str | None, max_side: int
) -> PictureSource:
    return uncompressed(path, name, _head(path), size, pix_fmt, max_side) or _coded_file(path, name, max_side)


def uncompressed(
    path: Path,
    name: str,
    head: bytes,
    size: tuple[int, int] | None,
    pix_fmt: str | None,
    max_side: int,
    pipe: BinaryIO | None = None,
) -> PictureSource | None:
    """A reader of Y4M or raw YUV, if what begins with `head` is either."""
    if head.startswith(y4m.SIGNATURE):
        return y4m.Y4mFile(path, name, max_side, pipe=pipe)
    # Read as raw, a file with a header of its own would give noise.
    said_raw = size or pix_fmt or Path(name).suffix.lower() in names.SUFFIXES
    if said_raw and head and not _HAS_HEADER.match(head):
        return raw_file(path, name, size, pix_fmt, max_side, pipe)
    return None


def _coded_file(path: Path, name: str, max_side: int) -> PictureSource:
    head = _head(path)
    animated_webp = head[8:16] == b"WEBPVP8X" and int.from_bytes(head[20:21]) & 2
    for_pillow = _FOR_PILLOW.match(head) or animated_webp or path.suffix.lower() == ".tga"  # TGA has no signature
    if for_pillow:
        from refmodel.video.pictures import PillowFile, pillow_knows

        if pillow_knows(path):
            return PillowFile(path, name, max_side)
    is_photo = head.startswith(b"\xff\xd8\xff") and is_picture(path)
    return (Photo if is_photo else VideoFile)(path, name, max_side)


def one_picture(path: Path, name: str, max_side: int, warn: Warn) -> tuple[PictureSource, VideoFrame]:
    file = _coded_file(path, name, max_side)
    try:
        return file, next(file.pictures(warn)).picture
    except InputError:
        if not _head(path).startswith(b"\x89PNG"):
            raise
    # FFmpeg refuses a whole PNG for a flaw in its Exif data. Pillow refuses only damaged samples.
    from refmodel.video.pictures import PillowFile

    file = PillowFile(path, name, max_side)
    return file, next(file.pictures(warn)).picture


def _head(path: Path) -> bytes:
    with path.open("rb", buffering=0) as file:
        return file.read(32)
