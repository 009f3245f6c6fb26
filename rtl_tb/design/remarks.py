"""A compiler's warnings about the user's own files."""

import re
from collections.abc import Collection
from pathlib import Path

from refmodel.progress import warn

_MOST_WARNINGS = 8
_WARNING = re.compile(r"(?:%Warning-\w+: (.+?):\d+:|(.+?):\d+(?::\d+)?: ?warning:(?! \(in )).*")


def pass_on(tool: str, printed: str, names: Collection[str]) -> None:
    """`names` are those of the user's files."""
    found = filter(None, map(_WARNING.fullmatch, dict.fromkeys(printed.splitlines())))
    lines = [each[0] for each in found if Path(each[1] or each[2]).name in names]
    for line in lines[:_MOST_WARNINGS]:
        warn(f"{tool} says {line}")
    if len(lines) > _MOST_WARNINGS:
        warn(f"{tool} has {len(lines) - _MOST_WARNINGS} more warnings about your files")
