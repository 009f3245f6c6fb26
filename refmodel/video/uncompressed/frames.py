"""What raw YUV and Y4M share: frames of one length, one after another."""

import io
from abc import abstractmethod
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import BinaryIO

import av
from av.container import InputContainer

from refmodel.errors import InputError
from refmodel.video.decoded import Decoded, PictureSource, Warn
from refmodel.video.ffmpeg.decoding import unless_damaged
from refmodel.video.ffmpeg.stream_tags import stream_tags

PACKED = ("yuyv422", "uyvy422", "yvyu422")


def frame_bytes(pix_fmt: str, width: int, height: int) -> int:
    form = av.VideoFormat(pix_fmt, width + width % 2 if pix_fmt in PACKED else width, height)
    return sum(part.width * part.height * -(-part.bits // 8) for part in form.components)


def described(header: bytes, kind: str, options: dict[str, str] | None = None) -> InputContainer | None:
    """A container of no frames, whose stream has FFmpeg's reading of the header and can unpack a frame."""
    with unless_damaged():
        return av.open(io.BytesIO(header), "r", kind, container_options=options)
    return None


@dataclass
class Uncompressed(PictureSource):
    pipe: BinaryIO | None = field(default=None, kw_only=True)  # read in place of `path`

    @abstractmethod
    def _begin(self, file: BinaryIO) -> tuple[InputContainer, bytes]:
        """The description of the frames, and the file's header."""

    @abstractmethod
    def _frames(self, file: BinaryIO, header: bytes, length: int) -> Iterator[bytes]:
        """Each frame's bytes. Fewer than `length` stand for damage."""

    def pictures(self, warn: Warn) -> Generator[Decoded, None, None]:
        count, damaged = 0, False
        with self.pipe or self.path.open("rb") as file:
            container, header = self._begin(file)
            with container:
                stream = container.streams.video[0]
                codec, period = stream.codec_context, stream.time_base
                assert period and codec.pix_fmt
                length = frame_bytes(codec.pix_fmt, codec.width, codec.height)
                self.rate = Fraction(period.denominator, period.numerator)
                if not self.pipe:
                    self.count = (self.path.stat().st_size - len(header)) // (
                        length + (len(b"FRAME\n") if header else 0)
                    )
                for samples in self._frames(file, header, length):
                    if damaged := len(samples) < length:
                        break
                    (picture,) = codec.decode(av.Packet(samples))
                    self.tags = self.tags or stream_tags(stream, picture, header)
                    yield Decoded(picture, count * float(period))
                    count += 1
        if not count:
            raise InputError(f"{self.name} holds no whole frame that can be decoded: check the file")
        if damaged:
            warn(f"{self.name} is truncated or damaged: only its first {count} frame(s) are used")
