"""Every fault that a core offers, in a seeded order."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from refmodel.config.text import read_text
from rtl_tb.mutation.rules import RULES, Edit
from rtl_tb.mutation.syntax import Source


@dataclass(frozen=True)
class Fault:
    kind: str
    file: Path
    line: int
    before: str  # the lines that it touches, without their comments and extra spaces
    after: str
    text: str = field(repr=False)  # of the whole file, with the fault in it


def _plain(lines: str) -> str:
    return " ".join(word for line in lines.split("\n") for word in line.partition("//")[0].split())


def _fault(kind: str, file: Path, source: Source, edit: Edit) -> Fault:
    start, end = source.spans[edit.first][0], source.spans[edit.last][1]
    head, old, tail = source.text[:start], source.text[start:end], source.text[end:]
    left, right = head.rpartition("\n")[2], tail.partition("\n")[0]
    new = edit.text + "\n" * (old.count("\n") - edit.text.count("\n"))
    line = head.count("\n") + 1
    return Fault(kind, file, line, _plain(left + old + right), _plain(left + new + right), head + new + tail)


def faults_in(files: Iterable[Path]) -> list[Fault]:
    sources = {file: Source(read_text(file)) for file in files}
    found = (_fault(kind, f, s, edit) for kind, rule in RULES.items() for f, s in sources.items() for edit in rule(s))
    return list({(fault.file, fault.text): fault for fault in found}.values())


def by_kind(faults: list[Fault], seed: int) -> list[Iterator[Fault]]:
    """Each kind's faults, shuffled by their own text, so that an edit elsewhere leaves the choice alone."""

    def rank(fault: Fault) -> bytes:
        return hashlib.sha256(f"{seed} {fault.file.name} {fault.after}".encode()).digest()

    return [iter(sorted((fault for fault in faults if fault.kind == kind), key=rank)) for kind in RULES]
