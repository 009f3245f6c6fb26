"""The folder that a simulator works in, and trouble with it that must not be blamed on a core."""

import errno
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_PLAIN_NAME = re.compile(r"[\w./+-]+", re.ASCII)
_LEAST_ROOM = 1 << 16
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_NO_MEMORY = re.compile(
    r"std::bad_alloc|virtual memory exhausted|out of memory allocating|ran out of memory|Killed signal terminated"
)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A temporary folder. Icarus opens only ASCII names, so one with any other is reached through a link."""
    with tempfile.TemporaryDirectory(prefix="refmodel-") as name:
        if _PLAIN_NAME.fullmatch(name):
            yield Path(name)
            return
        with tempfile.TemporaryDirectory(prefix="refmodel-", dir="/tmp") as beside:
            (link := Path(beside, "work")).symlink_to(name)
            yield link


def require_room(folder: Path) -> None:
    """Raises OSError if the disk is full. Simulators write on in silence when it is."""
    with tempfile.TemporaryFile(dir=folder) as probe:
        probe.write(bytes(_LEAST_ROOM))
        probe.flush()


def raise_machine_trouble(printed: str) -> None:
    """Raises OSError or MemoryError if a tool that failed said that it lacked room or memory."""
    for number in _NO_ROOM:
        if os.strerror(number) in printed:
            raise OSError(number, os.strerror(number))
    if _NO_MEMORY.search(printed):
        raise MemoryError
