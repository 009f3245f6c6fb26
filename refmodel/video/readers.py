"""Opens a video file, raw YUV, a series of pictures or a pipe as a clip."""

import stat
import weakref
from array import array
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple, Self

from av import VideoFrame

from refmodel.arrays import Plane
from refmodel.errors import InputError
from refmodel.progress import note
from refmodel.video.clip import Bars, Clip, Frame, chroma_shape
from refmodel.video.colour import differ, is_convertible
from refmodel.video.decoded import DEFAULT_RATE, PictureSource, Warn, refuse_large
from refmodel.video.ffmpeg.planes import Layout, depth_of, goes_through_rgb, is_full_range, overflows, to_frame
from refmodel.video.ffmpeg.turn import Turn
from refmodel.video.folders import doubts_about, is_pattern, picture_files, series_of, split_strays
from refmodel.video.letterbox import find_bars
from refmodel.video.pipes import is_pipe, open_pipe, spool
from refmodel.video.signatures import one_picture, reader_for, uncompressed
from refmodel.video.tags import BT601, CENTRE, Tags


class _Picture(NamedTuple):
    where: str  # for messages
    picture: VideoFrame
    turn: Turn
    source: PictureSource
    duration: float = 0


_Pictures = Generator[_Picture, None, None]


class _Choice(NamedTuple):
    bits: int
    start: int
    stop: int | None
    bars: Bars | None
    once: bool


@dataclass(kw_only=True)
class _DecodedClip(Clip):
    pictures: Callable[[Warn], _Pictures]
    layout: Layout

    def frames(self) -> Iterator[Frame]:
        with closing(self.pictures(self.warn)) as pictures:
            duration = 0.0
            for where, picture, turn, _, duration in pictures:  # noqa: B007
                if (size := _upright_size(picture, turn)) != self.source_size:
                    raise InputError(
                        f"{self.name} changes size from {self.source_size[0]}x{self.source_size[1]} to"
                        f" {size[0]}x{size[1]} at {where}: choose frames of one size with --frames"
                    )
                if picture.interlaced_frame and not self.layout.still:  # in a PNG, that is only an order of storage
                    self.warn(f"{self.name} is interlaced; its fields are read woven. Deinterlace it first")
                if (depth := depth_of(picture)) > self.bits:
                    self.warn(f"{self.name} has {depth}-bit samples, rounded to pixel_bits = {self.bits}")
                self._doubt_colour(where, picture)
                frame = to_frame(picture, self.layout, turn)
                yield self._cropped(frame) if any(self.bars) else frame
        self.last_duration = duration

    def _doubt_colour(self, where: str, picture: VideoFrame) -> None:
        """Names the first frame of each change."""
        changes = {}
        if is_full_range(picture, self.layout.still) != self.full_range:
            kept = "full" if self.full_range else "limited"
            changes["range"] = f"every frame is brought to {kept} range, as the first has"
        if not goes_through_rgb(picture, self.layout.still) and differ(picture.colorspace, self.tags.matrix):
            changes["colour matrix"] = "colours from there on are wrong. Take either part with --frames"
        for what, outcome in changes.items():
            start = f"{self.name} changes its {what} at "
            if not any(warning.startswith(start) for warning in self.warnings):
                self.warn(f"{start}{where}: {outcome}")

    def _cropped(self, frame: Frame) -> Frame:
        top, left = chroma_shape((self.bars.top, self.bars.left), self.chroma_shift)
        rows, columns = self.chroma_shape
        return Frame(
            frame.y[self.bars.top :, self.bars.left :][: self.height, : self.width].copy(),
            *(plane[top : top + rows, left : left + columns].copy() for plane in frame[1:]),
        )

    def crop_bars(self, bars: Bars | None, lumas: Iterable[Plane]) -> Self:
        if bars is None:
            bars, self.bar_luma = find_bars(lumas, self.bits)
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
    once: bool = False,
) -> Clip:
    """The frames of a local file, folder or pattern of pictures, or of standard input for `-`, at a depth of `bits`.

    Letterbox bars are found and cropped. `bars` gives them instead, and `Bars()` keeps whole frames.

    With `once`, `frames()` may be called one time, and the first frame alone decides the bars. Y4M and raw YUV then
    come straight from a pipe, each frame as soon as it has arrived.
    """
    start, stop = frames.start or 0, frames.stop
    if start < 0 or (stop is not None and stop <= start) or frames.step not in (None, 1):
        raise InputError("frames must run forward from 0 or later, as in 10:40")
    name = "standard input" if path == "-" else str(path)
    with ExitStack() as temporary:
        try:
            if path != "-" and (is_pattern(Path(path)) or _kind(path) == stat.S_IFDIR):
                return _open_folder(Path(path), _Choice(bits, start, stop, bars, once), max_side)
            file, local = None, Path(path).absolute()
            if is_pipe(path):
                head, pipe = open_pipe(path)
                if not (once and (file := uncompressed(local, name, head, size, pix_fmt, max_side, pipe))):
                    if once and head:
                        note(f"{name} is neither Y4M nor raw YUV, so it is read to its end first")
                    local = spool(pipe)
                    temporary.callback(local.unlink, missing_ok=True)
            file = file or reader_for(local, name, size, pix_fmt, max_side)
            clip = _open_file(file, _Choice(bits, start, stop, bars, once))
        except OSError as error:
            raise InputError(f"cannot read {error.filename or name}: {error.strerror}") from None
        weakref.finalize(clip.pictures, temporary.pop_all().close)
    return clip


def _kind(path: str | Path) -> int:
    if path == "" or "\0" in str(path) or not Path(path).exists():
        raise InputError(f"{path} does not exist: give a local video file, or a folder of pictures")
    kind = stat.S_IFMT(Path(path).stat().st_mode)
    if kind not in (stat.S_IFREG, stat.S_IFDIR, stat.S_IFIFO):
        raise InputError(f"{path} is a device or a socket: give a video file, or a folder of pictures")
    return kind


def _open_file(file: PictureSource, choice: _Choice) -> _DecodedClip:
    start, stop, timestamps = choice.start, choice.stop, array("d")

    def pictures(warn: Warn) -> _Pictures:
        turn, number = None, -1
        with closing(file.pictures(warn)) as decoded:
            for number, (picture, time, duration) in enumerate(islice(decoded, stop)):
                if number == len(timestamps):
                    timestamps[number : number + 1] = array("d", [time])  # one step, which another thread may repeat
                turn = turn or Turn.of(picture)
                if number >= start:
                    yield _Picture(f"frame {number}", picture, turn, file, duration)
        _refuse_late_start(file.name, number + 1, start)

    clip = _clip(file.name, pictures, choice)
    clip.first, clip.rate, clip.timestamps, clip.files = start, file.rate, timestamps, (file.path,)
    clip.expected_frames = max(len(range(file.count)[start:stop]), 1) if file.count else None
    if file.still and (pattern := series_of(Path(file.name))):
        clip.warn(f"{file.name} is one picture of a series: to read them all, give their folder or {pattern}")
    return clip


def _open_folder(folder: Path, choice: _Choice, max_side: int) -> _DecodedClip:
    start, stop = choice.start, choice.stop
    files, strays = split_strays(picture_files(folder))
    _refuse_late_start(str(folder), len(files), start)
    parent = files[0].parent.absolute()
    paths = tuple(parent / file.name for file in files)
    chosen = list(zip(paths, map(str, files), strict=True))[start:stop]

    def pictures(warn: Warn) -> _Pictures:
        for place, (path, name) in enumerate(chosen):
            try:
                file, picture = one_picture(path, name, max_side, warn)
            except InputError as error:
                if not 0 < place == len(chosen) - 1:
                    raise
                warn(f"the last picture is left out, since {error}")
                return
            yield _Picture(f"frame {start + place} ({path.name})", picture, Turn.of(picture), file)

    clip = _clip(str(folder), pictures, choice, folder=True)
    clip.first, clip.rate, clip.expected_frames = start, DEFAULT_RATE, len(chosen)
    clip.files = paths
    clip.warnings += doubts_about(files, strays)
    return clip


def _refuse_late_start(name: str, count: int, start: int) -> None:
    if count <= start:
        raise InputError(f"{name} has only {count} frame(s), counted from 0: start --frames before {count}")


def _upright_size(picture: VideoFrame, turn: Turn) -> tuple[int, int]:
    return (picture.height, picture.width) if turn.transposed else (picture.width, picture.height)


def _tags(first: _Picture, still: bool) -> Tags:
    tags = first.source.tags or Tags()
    if still:
        from refmodel.video.pictures import with_picture_tags

        tags = with_picture_tags(replace(tags, field_order="progressive"), first.source.path)
    if still or goes_through_rgb(first.picture, still):
        tags = replace(tags, matrix=BT601, chroma_siting=CENTRE)
    return first.turn.upright(tags)


def _resumed(first: _Picture, rest: _Pictures, warnings: list[str]) -> Callable[[Warn], _Pictures]:
    """The one trip through a clip, which opening it has begun. `rest` adds to `warnings`."""
    unread = [first]

    def pictures(warn: Warn) -> _Pictures:
        if not unread:
            raise RuntimeError("this clip was opened to be read once")
        with closing(rest):
            picture: _Picture | None = unread.pop()
            while True:
                while warnings:
                    warn(warnings.pop(0))
                if picture is None:
                    return
                yield picture
                picture = next(rest, None)

    return pictures


def _clip(name: str, pictures: Callable[[Warn], _Pictures], choice: _Choice, folder: bool = False) -> _DecodedClip:
    early_warnings: list[str] = []
    first = next(rest := pictures(early_warnings.append))
    if choice.once:
        pictures = _resumed(first, rest, early_warnings)
    else:
        rest.close()
    bits, still = choice.bits, folder or first.source.still
    width, height = _upright_size(first.picture, first.turn)
    refuse_large(name, width, height, first.source.max_side)
    layout = Layout.of(first.picture, first.turn, bits, still)
    clip = _DecodedClip(
        name=name,
        width=width,
        height=height,
        bits=bits,
        source_bits=depth_of(first.picture),
        chroma_shift=layout.chroma_shift,
        full_range=layout.full_range,
        tags=_tags(first, still),
        pictures=pictures,
        layout=layout,
    )
    if not is_convertible(clip.tags.matrix):
        clip.warn(f"{name} has colour matrix {clip.tags.matrix} of H.273, so the colours of PNG files will be wrong")
    if overflows(first.picture):
        clip.warn(f"{name} has samples too large for {clip.source_bits} bits, which are clipped: check its format")
    frames = [to_frame(first.picture, layout, first.turn)] if choice.once else clip.frames()
    return clip.crop_bars(choice.bars, (frame.y for frame in frames))
