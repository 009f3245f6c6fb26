"""Opens a video file, raw YUV, a folder of pictures or a pipe as a clip."""

import stat
import weakref
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import Self

from av import VideoFrame

from refmodel.errors import InputError
from refmodel.video import raw
from refmodel.video.clip import Bars, Clip, Frame, chroma_shape
from refmodel.video.container import VideoFile, Warn, refuse_large
from refmodel.video.folders import picture_files, split_strays
from refmodel.video.letterbox import find_bars
from refmodel.video.pipes import spool_pipe
from refmodel.video.planes import Layout, Turn, depth_of, overflows, to_frame

_Pictures = Generator[tuple[str, VideoFrame, Turn], None, None]  # each with words for where it is


@dataclass(kw_only=True)
class _DecodedClip(Clip):
    pictures: Callable[[Warn], _Pictures]
    layout: Layout

    def frames(self) -> Iterator[Frame]:
        with closing(self.pictures(self.warn)) as pictures:
            for where, picture, turn in pictures:
                if (size := _upright_size(picture, turn)) != self.source_size:
                    raise InputError(
                        f"{self.name} changes size from {self.source_size[0]}x{self.source_size[1]} to"
                        f" {size[0]}x{size[1]} at {where}: choose frames of one size with --frames"
                    )
                if picture.interlaced_frame:
                    self.warn(f"{self.name} is interlaced; its fields are read woven. Deinterlace it first")
                if (depth := depth_of(picture)) > self.bits:
                    self.warn(f"{self.name} has {depth}-bit samples, rounded to pixel_bits = {self.bits}")
                frame = to_frame(picture, self.layout, turn)
                yield self._cropped(frame) if any(self.bars) else frame

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def _cropped(self, frame: Frame) -> Frame:
        top, left = chroma_shape((self.bars.top, self.bars.left), self.chroma_shift)
        rows, columns = self.chroma_shape
        return Frame(
            frame.y[self.bars.top :, self.bars.left :][: self.height, : self.width].copy(),
            *(plane[top : top + rows, left : left + columns].copy() for plane in frame[1:]),
        )

    def crop_bars(self, bars: Bars | None) -> Self:
        if bars is None:
            bars, self.bar_luma = find_bars((frame.y for frame in self.frames()), self.bits)
        self.bars = bars
        self.width -= self.bars.left + self.bars.right
        self.height -= self.bars.top + self.bars.bottom
        if self.bars != Bars():
            where = f"{self.width}x{self.height} pixels from ({self.bars.left}, {self.bars.top})"
            self.warn(f"{self.name} has black bars; only the {where} are used")
        return self


def open_clip(
    path: str | Path,
    *,
    bits: int = 8,
    frames: slice = slice(None),
    size: tuple[int, int] | None = None,
    pix_fmt: str | None = None,
    max_side: int = 4096,
    bars: Bars | None = None,
) -> Clip:
    """The frames of a local file or folder, or of standard input for `-`, at a depth of `bits`.

    Letterbox bars are found and cropped. `bars` gives them instead, and `Bars()` keeps whole frames.
    """
    start, stop = frames.start or 0, frames.stop
    if start < 0 or (stop is not None and stop <= start) or frames.step not in (None, 1):
        raise InputError("frames must run forward from 0 or later, as in 10:40")
    name = "standard input" if path == "-" else str(path)
    try:
        if path != "-" and _kind(path) == stat.S_IFDIR:
            return _open_folder(Path(path), bits, start, stop, max_side).crop_bars(bars)
        spooled = path == "-" or _kind(path) == stat.S_IFIFO
        local = spool_pipe(path) if spooled else Path(path).absolute()
        try:
            clip = _open_file(_video_file(local, name, size, pix_fmt, max_side), bits, start, stop).crop_bars(bars)
        except BaseException:
            if spooled:
                local.unlink()
            raise
    except OSError as error:
        raise InputError(f"cannot read {error.filename or name}: {error.strerror}") from None
    if spooled:
        weakref.finalize(clip.pictures, local.unlink, missing_ok=True)
    return clip


def _kind(path: str | Path) -> int:
    if path == "" or "\0" in str(path) or not Path(path).exists():
        raise InputError(f"{path} does not exist: give a local video file, or a folder of pictures")
    kind = stat.S_IFMT(Path(path).stat().st_mode)
    if kind not in (stat.S_IFREG, stat.S_IFDIR, stat.S_IFIFO):
        raise InputError(f"{path} is a device or a socket: give a video file, or a folder of pictures")
    return kind


def _video_file(path: Path, name: str, size: tuple[int, int] | None, pix_fmt: str | None, max_side: int) -> VideoFile:
    with path.open("rb") as file:
        head = file.read(9)
    # Read as raw, a file with a header of its own would give noise.
    has_header = head.startswith((b"YUV4MPEG2", b"\x1aE\xdf\xa3", b"RIFF", b"\x89PNG")) or head[4:8] == b"ftyp"
    if head and not has_header and (size or pix_fmt or Path(name).suffix.lower() in raw.SUFFIXES):
        return raw.raw_file(path, name, size, pix_fmt, max_side)
    return VideoFile(path, name, max_side)


def _open_file(file: VideoFile, bits: int, start: int, stop: int | None) -> _DecodedClip:
    def pictures(warn: Warn) -> _Pictures:
        turn, count = None, 0
        with closing(file.pictures(warn)) as decoded:
            for count, picture in enumerate(islice(decoded, stop), 1):
                turn = turn or Turn.of(picture)
                if count > start:
                    yield f"frame {count - 1}", picture, turn
        _refuse_late_start(file.name, count, start)

    _, picture, turn = next(pictures(lambda _: None))
    clip = _clip(file.name, pictures, picture, turn, Layout.of(picture, bits, file.still), file.max_side)
    clip.first, clip.rate, clip.files = start, file.rate or clip.rate, (file.path,)
    clip.expected_frames = max(len(range(file.count)[start:stop]), 1) if file.count else None
    return clip


def _open_folder(folder: Path, bits: int, start: int, stop: int | None, max_side: int) -> _DecodedClip:
    files, strays = split_strays(picture_files(folder))
    _refuse_late_start(str(folder), len(files), start)
    chosen = [VideoFile(file.absolute(), str(file), max_side) for file in files[start:stop]]

    def pictures(warn: Warn) -> _Pictures:
        for place, file in enumerate(chosen):
            try:
                picture = next(file.pictures(warn))
            except InputError as error:
                if not 0 < place == len(chosen) - 1:
                    raise
                warn(f"the last picture is left out, since {error}")
                return
            yield f"frame {start + place} ({file.path.name})", picture, Turn.of(picture)

    _, picture, turn = next(pictures(lambda _: None))
    clip = _clip(str(folder), pictures, picture, turn, Layout.of(picture, bits, still=True), max_side)
    clip.first, clip.rate, clip.expected_frames = start, Fraction(25), len(chosen)
    clip.files = tuple(file.absolute() for file in files)
    if strays:
        clip.warn(f"{len(strays)} picture(s) with no number, such as {strays[0]}, are left out")
    return clip


def _refuse_late_start(name: str, count: int, start: int) -> None:
    if count <= start:
        raise InputError(f"{name} has only {count} frame(s), counted from 0: start --frames before {count}")


def _upright_size(picture: VideoFrame, turn: Turn) -> tuple[int, int]:
    return (picture.height, picture.width) if turn.transposed else (picture.width, picture.height)


def _clip(
    name: str,
    pictures: Callable[[Warn], _Pictures],
    first: VideoFrame,
    turn: Turn,
    layout: Layout,
    max_side: int,
) -> _DecodedClip:
    width, height = _upright_size(first, turn)
    refuse_large(name, width, height, max_side)
    clip = _DecodedClip(
        name=name,
        width=width,
        height=height,
        bits=layout.bits,
        source_bits=depth_of(first),
        chroma_shift=layout.chroma_shift,
        full_range=layout.full_range,
        bt709=layout.bt709,
        pictures=pictures,
        layout=layout,
    )
    if overflows(first):
        clip.warn(f"{name} has samples too large for {clip.source_bits} bits, which are clipped: check its format")
    return clip
