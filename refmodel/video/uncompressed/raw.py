"""Reads raw YUV, whose size, pixel format and rate come from options or from the file's name."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from av.container import InputContainer

from refmodel.config.text import known_name
from refmodel.errors import InputError
from refmodel.video.decoded import Decoded, Warn, refuse_large
from refmodel.video.uncompressed.frames import Uncompressed, described, frame_bytes
from refmodel.video.uncompressed.names import FORMATS, PLANAR, V_FIRST, format_in_name, rate_in_name, size_in_name
from refmodel.video.uncompressed.raw_checks import holds_words, likelier_format, other_geometry


@dataclass
class RawFile(Uncompressed):
    size: tuple[int, int]
    pix_fmt: str  # FFmpeg's name
    v_first: bool
    doubts: list[str] = field(default_factory=list)

    def pictures(self, warn: Warn) -> Generator[Decoded, None, None]:
        for doubt in self.doubts:
            warn(doubt)
        return super().pictures(warn)

    def _begin(self, file: BinaryIO) -> tuple[InputContainer, bytes]:
        (width, height), rate = self.size, rate_in_name(Path(self.name).name)
        options = {"video_size": f"{width}x{height}", "pixel_format": self.pix_fmt, "framerate": str(rate)}
        if not (container := described(b"", "rawvideo", options)):
            raise InputError(f"{self.name} cannot be read as {width}x{height} {self.pix_fmt}: check --size")
        return container, b""

    def _frames(self, file: BinaryIO, header: bytes, length: int) -> Iterator[bytes]:
        luma = self.size[0] * self.size[1]
        middle = (luma + length) // 2
        while samples := file.read(length):
            yield samples[:luma] + samples[middle:] + samples[luma:middle] if self.v_first else samples


def raw_file(
    path: Path, name: str, size: tuple[int, int] | None, pix_fmt: str | None, max_side: int, pipe: BinaryIO | None
) -> RawFile:
    """`name` may tell what the options leave out. A file is checked against them; a pipe cannot be."""
    label = Path(name).name
    size = size or size_in_name(label)
    if not size or min(size) < 1:
        raise InputError(f"{name} is raw YUV of unknown size: give --size WxH, or name it as in _352x288")
    refuse_large(name, *size, max_side)
    form = FORMATS[known_name(pix_fmt, FORMATS, "pixel format")] if pix_fmt else format_in_name(label)
    source = RawFile(path, name, max_side, size, V_FIRST.get(form, form), form in V_FIRST, pipe=pipe)
    if not pipe:
        source.doubts = _check(source, stated=bool(pix_fmt))
    return source


def _check(file: RawFile, stated: bool) -> list[str]:
    """Refuses a file that cannot be what it is said to be, and returns lesser doubts."""
    path, name, pix_fmt, (width, height) = file.path, file.name, file.pix_fmt, file.size
    doubt = None
    if not stated and pix_fmt in PLANAR.values():
        if holds_words(path, width, height):
            raise InputError(
                f"{name} seems to hold two bytes a sample: give --pix-fmt, as in {pix_fmt}10le, {pix_fmt}16le, p010le"
                f" or uyvy422. If it has one, give --pix-fmt {pix_fmt}"
            )
        frame_sizes = {form: frame_bytes(form, width, height) for form in PLANAR.values()}
        if other := likelier_format(path, width, height, pix_fmt, frame_sizes):
            doubt = f"{name} is read as {pix_fmt}, but looks like {other}: give --pix-fmt to say which"
    length, each = path.stat().st_size, frame_bytes(pix_fmt, width, height)
    geometry = other_geometry(path, width, height, pix_fmt)
    advice = "check --size and --pix-fmt" + (", and crop a padded dump first" if geometry else "")
    if length % each:
        raise InputError(
            f"{name} has {length} bytes, which is {length // each} frames of {width}x{height} {pix_fmt} and"
            f" {length % each} bytes over{f', and seems to have {geometry}' if geometry else ''}: {advice}"
        )
    if geometry and not doubt:
        doubt = f"{name} is read as {width}x{height} {pix_fmt}, but seems to have {geometry}: {advice}"
    return [doubt] if doubt else []
