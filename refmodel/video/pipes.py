"""Standard input and named pipes."""

import io
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, cast

from refmodel.errors import InputError

_HEAD_BYTES = 9  # enough for any signature, and never more than a Y4M header


class _Replayed(io.RawIOBase):
    """A pipe whose first bytes, already taken, are given again."""

    def __init__(self, head: bytes, pipe: io.BufferedReader, owned: bool) -> None:
        self._head, self._pipe, self._owned = io.BytesIO(head), pipe, owned

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        if count := self._head.readinto(buffer):
            return count
        arrived = self._pipe.read1(len(buffer))  # readinto1 would wait for more, even with bytes in hand
        buffer[: len(arrived)] = arrived
        return len(arrived)

    def close(self) -> None:
        if self._owned:
            self._pipe.close()
        super().close()


def is_pipe(path: str | Path) -> bool:
    with suppress(OSError, ValueError):
        return path == "-" or Path(path).is_fifo()
    return False


def open_pipe(path: str | Path) -> tuple[bytes, BinaryIO]:
    """A pipe's first bytes, and the pipe from its start. A read waits for no more bytes than it asks for."""
    if path == "-" and (sys.stdin is None or sys.stdin.isatty()):
        raise InputError("nothing is piped to standard input: pipe Y4M in, or give a file")
    pipe = cast(io.BufferedReader, sys.stdin.buffer) if path == "-" else Path(path).open("rb")  # noqa: SIM115
    head = pipe.read(_HEAD_BYTES)
    return head, io.BufferedReader(_Replayed(head, pipe, owned=path != "-"))


def spool(pipe: BinaryIO) -> Path:
    """A pipe's bytes in a temporary file, which can be read more than once."""
    with pipe, tempfile.NamedTemporaryFile(prefix="refmodel-", delete=False) as copy:
        try:
            shutil.copyfileobj(pipe, copy)
            copy.flush()
        except BaseException as error:
            Path(copy.name).unlink()
            if isinstance(error, OSError):
                raise InputError(f"cannot copy the pipe to {copy.name}: {error.strerror}") from None
            raise
    return Path(copy.name)
