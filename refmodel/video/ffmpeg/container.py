"""One local file's pictures through FFmpeg, as far as they are whole."""

import re
from collections.abc import Generator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any, BinaryIO

import av
from av.container import InputContainer
from av.video.stream import VideoStream

from refmodel.errors import InputError
from refmodel.video.decoded import Decoded, PictureSource, Warn, refuse_large
from refmodel.video.ffmpeg.decoding import Clock, Decoding, unless_damaged
from refmodel.video.ffmpeg.joins import declared_join, is_join, join_after
from refmodel.video.ffmpeg.stream_tags import stream_tags
from refmodel.video.ffmpeg.tracks import films
from refmodel.video.folders import is_picture

# Formats that hold their own pictures. Playlists and scripts, which name other files, are left out.
_FORMATS = (
    "mov,matroska,avi,mpegts,mpeg,mpegvideo,flv,asf,ogg,nut,mxf,ivf,obu,av1,h261,h263,"
    "h264,hevc,vvc,vc1,m4v,mjpeg,dv,dirac,dnxhd,rm,wtv,gif,apng,bmp_pipe,dpx_pipe,gif_pipe,j2k_pipe,jpeg_pipe,"
    "pam_pipe,pbm_pipe,pgm_pipe,png_pipe,ppm_pipe,tiff_pipe,webp_pipe"
)
# Before version 19, PyAV raises on a tag that is not UTF-8 unless told otherwise. Since then it has no such argument.
_ANY_TAGS: dict[str, Any] = {"metadata_errors": "replace"} if int(av.__version__.partition(".")[0]) < 19 else {}
# FFmpeg's own guess fails on a phone's JPEG, which holds further pictures, and on a PNM header that is one line.
_SIGNATURES = {"jpeg_pipe": rb"\xff\xd8\xff", "pbm_pipe": rb"P[14] ", "pgm_pipe": rb"P[25] ", "ppm_pipe": rb"P[36] "}
_MULTI_PICTURE = re.compile(rb"\xff\xe2..MPF\0", re.DOTALL)
_METADATA_BYTES = 1 << 20
_PROBE_PIXELS = 8256 * 8256  # FFmpeg decodes a picture as it opens a file; this bounds that one's memory


@dataclass
class VideoFile(PictureSource):
    doubts: list[str] = field(default_factory=list)  # warnings that are known before any picture is read
    _films: dict[int, int] = field(default_factory=dict)  # the stream to read, for the part that starts at each byte

    def pictures(self, warn: Warn) -> Generator[Decoded, None, None]:
        count, skipped, damaged = 0, False, False
        with closing(self._pictures_of_parts()) as pictures:
            for decoded in pictures:
                if damaged := decoded is None and count > 0:
                    break
                if decoded is None:
                    skipped = True  # a recording may begin between key frames
                    continue
                if not count:
                    for doubt in self.doubts:
                        warn(doubt)
                    if skipped:
                        warn(f"{self.name} begins with damage: frame 0 is the first whole one")
                count += 1
                yield decoded
        if not count:
            raise InputError(f"{self.name} holds no whole frame that can be decoded: check the file")
        if damaged:
            warn(f"{self.name} is truncated or damaged: only its first {count} frame(s) are used")

    def _pictures_of_parts(self) -> Generator[Decoded | None, None, None]:
        """Of each file that was joined into this one, with None for damage."""
        with self.path.open("rb", buffering=0) as file:
            if not (head := file.read(256)):
                raise InputError(f"{self.name} is empty: give a video file")
            start: int | None = 0
            clock = Clock()
            while start is not None:
                end = declared_join(file, start)
                try:
                    container, stream = self._open(file, head, start, end)
                except InputError:
                    if not start:
                        raise
                    yield None
                    return
                with container:
                    decoding, kind = Decoding(container, stream, partial(is_join, file, start)), container.format.name
                    clock.follow(container, stream, self.rate)
                    for picture in decoding.pictures():
                        if picture is not None:
                            self.tags = self.tags or stream_tags(stream, picture, head)
                        yield None if picture is None else Decoded(picture, clock(picture), clock.duration(picture))
                if decoding.broken or not decoding.bytes_read:
                    yield None
                    return
                start = end or join_after(file, kind, start + decoding.last_packet)

    def _open(self, file: BinaryIO, head: bytes, start: int, end: int | None) -> tuple[InputContainer, VideoStream]:
        with ExitStack() as on_failure:
            container = on_failure.enter_context(self._container(file, head, start, end))
            if start not in self._films:
                self._films[start], *others = films(container, self.name)
                if others:
                    self.doubts.append(f"{self.name} has {1 + len(others)} video streams; only the first is read")
                if len(container.streams.video) > 1:  # choosing has used up packets
                    on_failure.close()
                    return self._open(file, head, start, end)
            stream = next(each for each in container.streams.video if each.index == self._films[start])
            refuse_large(self.name, stream.codec_context.width, stream.codec_context.height, self.max_side)
            if not start:
                self._describe(container, stream)
            on_failure.pop_all()
        return container, stream

    def _container(self, file: BinaryIO, head: bytes, start: int, end: int | None) -> InputContainer:
        file.seek(0)
        # FFmpeg gets a descriptor and no other way to a file, so no name can mean a URL or a pattern.
        only = {"fd": str(file.fileno()), "protocol_whitelist": "fd,subfile", "format_whitelist": _FORMATS}
        known = (form for form, mark in _SIGNATURES.items() if is_picture(self.path) and re.match(mark, head))
        with unless_damaged():
            container: InputContainer = av.open(
                f"subfile,,start,{start},end,{end or 0},,:fd:" if start or end else "fd:",
                format=next(known, None),
                container_options=only,
                options={"max_pixels": str(_PROBE_PIXELS), "threads": "1"},
                **_ANY_TAGS,
            )
            return container
        raise InputError(f"{self.name} {_why_unreadable(head)}")

    def _describe(self, container: InputContainer, stream: VideoStream) -> None:
        if rate := stream.guessed_rate or stream.average_rate:
            self.rate = Fraction(rate.numerator, rate.denominator)
        self.still = container.format.name.endswith("_pipe")
        # Else half a JPEG passes for a whole one. The decoders of PNG and TIFF would refuse odd tags too.
        if self.still and stream.codec_context.name not in ("png", "tiff"):
            stream.codec_context.options["err_detect"] = "explode"
        self.count = stream.frames or None
        if not self.count and container.duration and container.duration > 0:
            self.count = round(container.duration * self.rate / av.time_base) or None


class Photo(VideoFile):
    """A JPEG file. A camera appends previews, gain maps and even films to the picture, and those are no frames."""

    def pictures(self, warn: Warn) -> Generator[Decoded, None, None]:
        with self.path.open("rb") as file:
            declares_others = _MULTI_PICTURE.search(file.read(_METADATA_BYTES))
        warnings: list[str] = []
        with closing(super().pictures(warnings.append)) as pictures:
            first, count = next(pictures), 1
            yield first
            for later in () if declares_others else pictures:
                if (later.picture.width, later.picture.height) != (first.picture.width, first.picture.height):
                    break
                count += 1
                yield later
        for warning in warnings if count > 1 else ():  # of Motion JPEG under a picture's name
            warn(warning)


def _why_unreadable(head: bytes) -> str:
    if head[4:8] == b"ftyp":
        return "is an MP4 or MOV file without a readable index, as when cut short: copy it again"
    return "is not a video that can be read. For raw YUV, give --size WxH"
