"""One trip through a stream: its pictures as far as they are whole, and their times."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, islice
from typing import cast

import av
from av.container import InputContainer
from av.video.reformatter import ColorRange
from av.video.stream import VideoStream

_JOIN_PACKETS = 2  # FFmpeg's parser lags, so a join marks the packet this far before the next part's first
_LONGEST_GAP = 10  # seconds; a longer one in an MPEG stream is a new clock, not a pause


def _raise_if_exhausted(error: av.FFmpegError) -> None:
    """A lack of memory or threads must not pass for damage."""
    if isinstance(error, MemoryError | BlockingIOError):
        raise MemoryError from None


@contextmanager
def unless_damaged() -> Iterator[None]:
    """Skips the rest of the block at an error in the file."""
    try:
        yield
    except av.FFmpegError as error:
        _raise_if_exhausted(error)


def packets_of(container: InputContainer, streams: list[VideoStream]) -> Iterator["av.Packet[VideoStream]"]:
    with suppress(IndexError):  # which PyAV 18 may raise at the end of a file that gained a stream midway
        yield from (cast("av.Packet[VideoStream]", packet) for packet in container.demux(streams) if packet.size)


@dataclass
class Decoding:
    container: InputContainer
    stream: VideoStream
    is_join: Callable[[int, int], bool]  # from the places of a marked packet and of a later key frame
    broken: bool = False
    last_packet: int = 0  # where it starts
    bytes_read: int = 0
    ticks_read: int = 0

    def pictures(self) -> Iterator[av.VideoFrame | None]:
        """The pictures in order, with None for each that is damaged."""
        shown, codec, unstated = None, self.stream.codec_context, self._unstated_range()
        for packet in self._whole_packets():
            if unstated:
                codec.color_range = unstated
            decoded = None if packet is None else self._decode(packet)
            if decoded is None and shown is not None:
                self.broken = True
                break
            for picture in [None] if decoded is None else decoded:
                shown = None if picture is None or picture.is_corrupt else picture
                yield shown
        self.broken = self.broken or self._ends_early()
        for picture in self._decode(None) or []:
            # Frames are stored out of order, so a cut may leave a later one without those before it.
            if picture.is_corrupt or (self.broken and shown and not _follows(shown, picture)):
                yield None
            else:
                yield (shown := picture)

    def _unstated_range(self) -> int | None:
        """The range of H.264 that states none. FFmpeg would keep the last that it met, even while it probed."""
        codec = self.stream.codec_context
        if codec.name != "h264" or not (codec.pix_fmt or "").startswith("yuv"):
            return None
        has_tags = self.container.format.name.startswith(("mov", "matroska", "mxf", "nut", "avi", "flv"))
        return (has_tags and codec.color_range) or ColorRange.MPEG

    def _whole_packets(self) -> Iterator["av.Packet[VideoStream] | None"]:
        """None for each that is damaged. FFmpeg also marks a whole one where transport streams were joined."""
        packets = self._packets()
        while (packet := next(packets, None)) is not None:
            whole = not packet.is_corrupt
            if not whole and self.container.format.name == "mpegts":
                coming = list(islice(packets, _JOIN_PACKETS))
                whole = any(each.is_keyframe and self.is_join(packet.pos or 0, each.pos or 0) for each in coming)
                packets = chain(coming, packets)
            yield packet if whole else None

    def _packets(self) -> Iterator["av.Packet[VideoStream]"]:
        with unless_damaged():
            for packet in packets_of(self.container, [self.stream]):
                yield packet
                self.last_packet = max(self.last_packet, packet.pos or 0)
                self.bytes_read = self.last_packet + packet.size
                self.ticks_read = max(self.ticks_read, (packet.pts or 0) + (packet.duration or 0))
            return
        self.broken = True

    def _decode(self, packet: "av.Packet[VideoStream] | None") -> list[av.VideoFrame] | None:
        try:
            return self.stream.decode(packet)
        except av.FFmpegError as error:
            _raise_if_exhausted(error)
            return None

    def _ends_early(self) -> bool:
        """Whether the packets stop short of the length that an MP4 or Matroska file declares."""
        stream, declares = self.stream, self.container.format.name.startswith(("mov", "matroska"))
        if not (declares and stream.time_base and stream.guessed_rate):
            return False
        if clock := re.fullmatch(r"(\d{1,4}):(\d\d):(\d\d\.\d{1,9})", stream.metadata.get("DURATION", "")):
            declared = 3600 * int(clock[1]) + 60 * int(clock[2]) + Fraction(clock[3])
        else:
            declared = (stream.duration or 0) * stream.time_base
        return (declared - self.ticks_read * stream.time_base) * stream.guessed_rate > Fraction(3, 2)


def _follows(earlier: av.VideoFrame, later: av.VideoFrame) -> bool:
    if earlier.pts is None or later.pts is None or not earlier.duration:
        return True
    return later.pts - earlier.pts < 1.5 * earlier.duration


class Clock:
    """Seconds since the first picture. Where timestamps are missing or start again, time goes on by one frame."""

    def __init__(self) -> None:
        self._time: float | None = None

    def follow(self, container: InputContainer, stream: VideoStream, rate: Fraction) -> None:
        """Take the timestamps of this stream from here on."""
        self._tick, self._period = float(stream.time_base or 0), float(1 / rate)
        self._longest_gap = _LONGEST_GAP if container.format.name.startswith("mpeg") else float("inf")
        self._stamps_decoding = container.format.name == "avi"  # which stores no time of presentation
        self._origin: float | None = None

    def duration(self, picture: av.VideoFrame) -> float:
        return (picture.duration or 0) * self._tick

    def __call__(self, picture: av.VideoFrame) -> float:
        last = -self._period if self._time is None else self._time
        stamp, time = picture.dts if self._stamps_decoding else picture.pts, last + self._period
        if stamp is not None:
            seconds = stamp * self._tick
            if self._origin is not None and 0 < seconds - self._origin - last <= self._longest_gap:
                time = seconds - self._origin
            else:
                self._origin = seconds - time
        self._time = time
        return time
