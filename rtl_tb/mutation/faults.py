"""Every fault that a core offers, in a seeded order."""

import hashlib
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from rtl_tb.design.reading.syntax import Parsed
from rtl_tb.mutation import logic_rules, size_rules
from rtl_tb.mutation.syntax import Edit, Source, sources_in
from rtl_tb.simulators.base import Sources

RULES: dict[str, Callable[[Source], Iterator[Edit]]] = {
    "comparison": logic_rules.comparison,
    "sign": logic_rules.sign,
    "rounding": logic_rules.rounding,
    "shift": logic_rules.shift,
    "constant": logic_rules.constant,
    "saturation": logic_rules.saturation,
    "reset": logic_rules.reset,
    "back-pressure": logic_rules.back_pressure,
    "width": size_rules.width,
    "depth": size_rules.depth,
    "full-check": size_rules.full_check,
}
SYNTHESIS = {"SYNTHESIS": "1"}  # the macro that hides a core's own checks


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


def _fault(kind: str, source: Source, edit: Edit) -> Fault:
    head, old, tail = (source.data[a:b].decode() for a, b in ((0, edit.start), edit[:2], (edit.end, None)))
    left, right = head.rpartition("\n")[2], tail.partition("\n")[0]
    new = edit.text + "\n" * (old.count("\n") - edit.text.count("\n"))
    before, after = _plain(left + old + right), _plain(left + new + right)
    return Fault(kind, source.file, head.count("\n") + 1, before, after, head + new + tail)


def faults_in(sources: Sources, spared: Collection[Path] = ()) -> list[Fault]:
    """In what would be synthesised, and in no file that is `spared`."""
    parsed = Parsed(sources.files, sources.includes, {**sources.defines, **SYNTHESIS})
    modules = [source for source in sources_in(parsed) if source.file not in spared]
    found = (_fault(kind, each, edit) for kind, rule in RULES.items() for each in modules for edit in rule(each))
    return list({(fault.file, fault.text): fault for fault in found}.values())


def by_kind(faults: list[Fault], seed: int) -> list[Iterator[Fault]]:
    """Each kind's faults, shuffled by their own text, so that an edit elsewhere leaves the choice alone."""

    def rank(fault: Fault) -> bytes:
        return hashlib.sha256(f"{seed} {fault.file.name} {fault.after}".encode()).digest()

    return [iter(sorted((fault for fault in faults if fault.kind == kind), key=rank)) for kind in RULES]
