"""Progress and warnings on standard error."""

import sys
from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T")


def progress(items: Iterable[T], label: str, total: int | None = None, unit: str = "frame") -> Iterable[T]:
    """`items`, with a bar on a terminal and a single line in a log."""
    if not sys.stderr.isatty():
        print(f"{label}...", file=sys.stderr)
        return items
    from tqdm import tqdm

    return tqdm(items, desc=label, total=total, unit=unit, leave=False)


def warn(message: str) -> None:
    print(f"refmodel: warning: {message}", file=sys.stderr)
