"""Line coverage, from the counts that Verilator writes."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple


class Coverage(NamedTuple):
    """A point is a block of statements, or one way through an `if`, a `case` or a `?:`."""

    points: int
    missed: list[str]

    @property
    def percent(self) -> float:
        return 100 * (1 - len(self.missed) / max(self.points, 1))


def line_coverage(counts: Iterable[Path], sources: Iterable[Path]) -> Coverage:
    """A point counts as reached if any instance of its module reached it in any run."""
    wanted, hits = set(map(str, sources)), Counter[tuple[str, int, int, str]]()
    for file in counts:
        for label, count in re.findall(r"^C '(.*)' (\d+)$", file.read_text(errors="replace"), re.MULTILINE):
            keys = dict(entry.split("\2", 1) for entry in label.split("\1")[1:])
            if keys["f"] in wanted:
                hits[Path(keys["f"]).name, int(keys["l"]), int(keys["n"]), keys["o"]] += int(count)
    return Coverage(len(hits), [f"{p[0]}:{p[1]} ({p[3]})" for p, count in sorted(hits.items()) if not count])
