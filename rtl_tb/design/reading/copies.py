"""Copies of sources that the simulators can take. A copy's path follows from its text, so builds are reused."""

import codecs
import hashlib
from collections.abc import Sequence
from pathlib import Path

from refmodel.cache import cache_folder
from refmodel.config.text import read_text
from refmodel.outputs import output_file


def copy_of(name: str, text: str) -> Path:
    copy = cache_folder("sources") / hashlib.sha256(ascii([(name, text)]).encode()).hexdigest()[:32] / name
    if not copy.is_file() or copy.read_bytes() != text.encode():
        with output_file(copy) as temporary:
            temporary.write_bytes(text.encode())
    return copy


def differing(files: Sequence[Path]) -> tuple[Path, Path] | None:
    """The first file and one that is no copy of it."""
    others = (file for file in files if file != files[0] and read_text(file) != read_text(files[0]))
    return next(((files[0], other) for other in others), None)


def is_marked(file: Path) -> bool:
    """Whether a file begins with a byte-order mark, or is UTF-16 without one."""
    with file.open("rb") as opened:
        start = opened.read(3)
    return start.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in start


def unmarked(file: Path) -> Path:
    return copy_of(file.name, read_text(file)) if is_marked(file) else file
