"""Text and TOML files as people save them."""

import codecs
import difflib
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from refmodel.errors import InputError
from refmodel.progress import warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LONGEST_TOML = 1 << 20
_PASTED = str.maketrans("\u00a0\u202f\u3000\u201c\u201d\u2018\u2019", "   \"\"''", "\u200b\ufeff\x1a")
_SWITCH = re.compile(r"=[ \t]*(?:true|false)[ \t]*(?=#|$)", re.IGNORECASE | re.MULTILINE)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of its first ASCII character.
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def read_text(path: Path, most_bytes: int | None = None) -> str:
    """A file's text with plain line ends, whatever its byte-order mark."""
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes and most_bytes + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if most_bytes and len(data) > most_bytes:
        raise InputError(f"{path} is over {most_bytes} bytes, too long for its purpose: is it the right file?")
    # Keys and values are ASCII, so a legacy code page can only spoil a comment.
    return data.decode(_encoding(data), errors="replace").replace("\r\n", "\n").replace("\r", "\n")


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file, even with the spaces and quotes that pasting brings, or `True` for `true`."""
    text = _SWITCH.sub(lambda found: found[0].lower(), read_text(path, _LONGEST_TOML).translate(_PASTED))
    if not text.strip():
        warn(f"{path} is empty, so everything keeps its default")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = ": " + repr(text.split("\n")[int(place[1]) - 1][:80]) if place else ""
        raise InputError(f"{path} is not valid TOML. {error}{line}") from None


def known_name(name: str, names: Iterable[str], what: str) -> str:
    """The one of `names` that `name` spells, in any letter case; else an error with the nearest."""
    by_spelling = {known.lower().replace("-", "_"): known for known in names}
    spelling = name.strip().lower().replace("-", "_")
    if spelling in by_spelling:
        return by_spelling[spelling]
    nearest = difflib.get_close_matches(spelling[:80], by_spelling, n=1, cutoff=0)
    hint = f"; the nearest is {by_spelling[nearest[0]]!r}" if nearest else ""
    raise InputError(f"unknown {what} {name!r}{hint}")
