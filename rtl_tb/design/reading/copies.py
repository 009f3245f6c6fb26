"""Copies of sources that the simulators can take. A copy's path follows from its text, so builds are reused."""

import codecs
import hashlib
from collections.abc import Mapping
from pathlib import Path

from refmodel.cache import cache_folder
from refmodel.config.text import read_text
from refmodel.outputs import output_file


def copies_folder(texts: Mapping[str, str]) -> Path:
    """A folder that holds each text under its name."""
    folder = cache_folder("sources") / hashlib.sha256(ascii(sorted(texts.items())).encode()).hexdigest()[:32]
    for name, text in texts.items():
        if not (folder / name).is_file() or (folder / name).read_bytes() != text.encode():
            with output_file(folder / name) as temporary:
                temporary.write_bytes(text.encode())
    return folder


def copy_of(name: str, text: str) -> Path:
    return copies_folder({name: text}) / name


def is_marked(file: Path) -> bool:
    """Whether a file begins with a byte-order mark, or is UTF-16 without one."""
    with file.open("rb") as opened:
        start = opened.read(3)
    return start.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in start


def unmarked(file: Path) -> Path:
    return copy_of(file.name, read_text(file)) if is_marked(file) else file
