"""One local file's pictures through FFmpeg, as far as they are whole."""

import re
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

import av
from av.container import InputContainer
from av.video.stream import VideoStream

from refmodel.errors import InputError

# Formats that hold their own pictures. Playlists and scripts, which name other files, are left out.
_FORMATS = (
    "yuv4mpegpipe,rawvideo,mov,matroska,avi,mpegts,mpeg,mpegvideo,flv,asf,ogg,nut,mxf,ivf,obu,av1,h261,h263,"
    "h264,hevc,vvc,vc1,m4v,mjpeg,dv,dirac,dnxhd,rm,wtv,gif,apng,bmp_pipe,dpx_pipe,gif_pipe,j2k_pipe,jpeg_pipe,"
    "pam_pipe,pbm_pipe,pgm_pipe,png_pipe,ppm_pipe,tiff_pipe,webp_pipe"
)
_PROBE_PIXELS = 8256 * 8256  # FFmpeg decodes a picture as it opens a file; this bounds that one's memory
_Y4M_SIZE = re.compile(rb"YUV4MPEG2(?=.* W(\d{1,9})\b)(?=.* H(\d{1,9})\b)")

Warn = Callable[[str], None]


def refuse_large(name: str, width: int, height: int, max_side: int) -> None:
    if max(width, height) > max_side:
        raise InputError(
            f"{name} is {width}x{height}, over the limit of {max_side} pixels a side: scale it down, or raise max_side"
        )


@dataclass
class VideoFile:
    path: Path
    name: str
    max_side: int
    raw_options: dict[str, str] = field(default_factory=dict)
    # Known once reading has begun:
    rate: Fraction | None = None
    count: int | None = None
    still: bool = False

    def pictures(self, warn: Warn) -> Generator[av.VideoFrame, None, None]:
        """Every picture before the first damage, since a decoder's guesses at the rest are not exact."""
        with self._open() as (container, stream):
            count, last, broken = 0, None, False
            end = Fraction(0)
            try:
                for packet in container.demux(stream):
                    if not packet.size:
                        continue
                    try:
                        if broken := packet.is_corrupt:
                            break
                        pictures = stream.decode(packet)
                    except av.InvalidDataError:
                        if count:
                            raise
                        continue  # a recording may begin between key frames
                    last = packet
                    end = max(end, (packet.pts or packet.dts or 0) + Fraction(packet.duration or 0))
                    for picture in pictures:
                        if picture.is_corrupt and count:
                            warn(self._damage(count))
                            return
                        count += 1
                        yield picture
            except av.FFmpegError:
                broken = True
            for picture in _held_back(stream):
                if picture.is_corrupt:
                    broken = True
                    break
                count += 1
                yield picture
            if container.format.name == "yuv4mpegpipe" and last is not None:
                broken = self._y4m_has_more((last.pos or 0) + last.size, stream, count)
            if not count:
                raise InputError(f"{self.name} holds no whole frame that can be decoded: check the file")
            if broken or _ends_early(stream, end):
                warn(self._damage(count))

    def _damage(self, count: int) -> str:
        return f"{self.name} is truncated or damaged: only its first {count} whole frame(s) could be read"

    @contextmanager
    def _open(self) -> Iterator[tuple[InputContainer, VideoStream]]:
        with self.path.open("rb", buffering=0) as file:
            head = file.read(256)
            if not head:
                raise InputError(f"{self.name} is empty: give a video file")
            if size := _Y4M_SIZE.match(head):
                refuse_large(self.name, int(size[1]), int(size[2]), self.max_side)
            file.seek(0)
            # FFmpeg gets a descriptor and no other protocol, so no name can mean a URL or a pattern.
            only = {"fd": str(file.fileno()), "protocol_whitelist": "fd", "format_whitelist": _FORMATS}
            try:
                container = av.open(
                    "fd:",
                    format="rawvideo" if self.raw_options else None,
                    container_options=only | self.raw_options,
                    options={"max_pixels": str(_PROBE_PIXELS), "threads": "1"},
                    metadata_errors="replace",
                )
            except av.FFmpegError:
                raise InputError(f"{self.name} {_why_unreadable(head)}") from None
            with container:
                yield container, self._stream(container)

    def _stream(self, container: InputContainer) -> VideoStream:
        streams = [s for s in container.streams.video if not s.disposition & s.disposition.attached_pic]
        if not streams:
            raise InputError(f"{self.name} has no video stream: give a video file")
        stream = streams[0]
        if stream.codec_context is None:
            raise InputError(f"{self.name} uses a codec that cannot be decoded: convert it to Y4M or H.264")
        refuse_large(self.name, stream.width, stream.height, self.max_side)
        self.rate = stream.guessed_rate or stream.average_rate
        self.still = container.format.name.endswith("_pipe")
        self.count = stream.frames or None
        if not self.count and self.rate and container.duration and container.duration > 0:
            self.count = round(container.duration * self.rate / av.time_base) or None
        return stream

    def _y4m_has_more(self, offset: int, stream: VideoStream, count: int) -> bool:
        """Whether anything but blank lines follows the last whole frame."""
        with self.path.open("rb") as file:
            file.seek(offset)
            rest = file.read(256).strip()
        if size := _Y4M_SIZE.match(rest):
            raise InputError(
                f"{self.name} joins two Y4M files: {stream.width}x{stream.height}, then"
                f" {int(size[1])}x{int(size[2])} from frame {count}. Split it, or give --frames 0:{count}"
            )
        return bool(rest)


def _held_back(stream: VideoStream) -> list[av.VideoFrame]:
    try:
        return stream.decode(None)
    except av.FFmpegError:
        return []


def _ends_early(stream: VideoStream, end: Fraction) -> bool:
    """Whether the packets, which reach `end` in the stream's ticks, stop short of the declared length."""
    if not (stream.time_base and stream.guessed_rate and end):
        return False
    if clock := re.fullmatch(r"(\d{1,4}):(\d\d):(\d\d\.\d{1,9})", stream.metadata.get("DURATION", "")):
        declared = 3600 * int(clock[1]) + 60 * int(clock[2]) + Fraction(clock[3])
    else:
        declared = ((stream.start_time or 0) + (stream.duration or 0)) * stream.time_base
    return (declared - end * stream.time_base) * stream.guessed_rate > Fraction(3, 2)


def _why_unreadable(head: bytes) -> str:
    if head.startswith(b"YUV4MPEG"):
        return f"has a Y4M header that cannot be read: {head.splitlines()[0].decode('latin-1')[:100]!a}"
    if head[4:8] == b"ftyp":
        return "is an MP4 or MOV file without a readable index, as when cut short: copy it again"
    return "is not a video that can be read. For raw YUV, give --size WxH"
