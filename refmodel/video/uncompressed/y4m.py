"""Reads Y4M, and several such files that were joined end to end."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from av.container import InputContainer

from refmodel.errors import InputError
from refmodel.video.decoded import refuse_large
from refmodel.video.uncompressed.frames import Uncompressed, described

SIGNATURE = b"YUV4MPEG"

_SIZE = re.compile(rb"YUV4MPEG2(?=.* W(\d{1,9})\b)(?=.* H(\d{1,9})\b)")
_ODD_DEPTH = re.compile(rb" (C4\d\dp(?!(?:8|9|10|12|14|16)\b)\d+|Cmono(?!(?:8|9|10|12|16)\b)\d+)")
_LONGEST_HEADER = 128
_LONGEST_LINE = 256


class Y4mFile(Uncompressed):
    def _begin(self, file: BinaryIO) -> tuple[InputContainer, bytes]:
        header = file.readline(_LONGEST_LINE)
        _check_header(header.rstrip(b"\r\n"), self.name, self.max_side)
        if not (container := described(header, "yuv4mpegpipe")):
            shown = header.splitlines()[0].decode("latin-1")[:100]
            raise InputError(f"{self.name} has a Y4M header that cannot be read: {shown!a}")
        return container, header

    def _frames(self, file: BinaryIO, header: bytes, length: int) -> Iterator[bytes]:
        count, owed = 0, False  # a header promises a frame
        while line := file.readline(_LONGEST_LINE):
            if line.startswith(b"FRAME") and line.endswith(b"\n"):
                yield file.read(length)
                count, owed = count + 1, False
            elif line.split() == header.split():
                owed = True
            elif _SIZE.match(line.lstrip()):
                raise InputError(
                    f"{self.name} joins two Y4M files whose headers differ: {_size(header)}, then"
                    f" {_size(line.lstrip())} from frame {count}. Split it, or give --frames 0:{count}"
                )
            elif line.strip():
                yield b""
        if owed:
            yield b""


def _size(header: bytes) -> str | None:
    return f"{int(size[1])}x{int(size[2])}" if (size := _SIZE.match(header)) else None


def _check_header(header: bytes, name: str, max_side: int) -> None:
    """Refuses what FFmpeg would misread, or reject without a cause."""
    if not (size := _SIZE.match(header)):
        return
    refuse_large(name, int(size[1]), int(size[2]), max_side)
    if b"Im" in header.split():
        raise InputError(f"{name} mixes interlaced and progressive frames (Im): deinterlace it first")
    if odd := _ODD_DEPTH.search(header):
        raise InputError(f"{name} has a depth that Y4M lacks ({odd[1].decode()}): write 10, 12 or 16 bits")
    if len(header) >= _LONGEST_HEADER:
        raise InputError(f"{name} has a header of {_LONGEST_HEADER} bytes or more: drop its X tags")
