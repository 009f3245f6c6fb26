"""What a block's bench found in a pass that failed, and what to try, from what it printed and dumped."""

import re
from collections.abc import Iterator
from pathlib import Path

from refmodel.golden.files.hextext import read_hex
from refmodel.golden.files.stored import read_case
from refmodel.golden.mismatch import compare
from rtl_tb.bench.transcript import Pass

_LONGER_RESET = "If the core registers its reset, or needs it for several clocks, set reset_clocks in a port file."
_POLARITY = 'If its reset is active {0}, set reset_active = "{0}" in a port file.'
_OVERFLOW = "A core that fails only when it must wait may have a queue that overflows: look for a missing full check."
_PATH = "To accept that, set combinational = true in the bus's table of the port file."
_USUAL_LATENCY = 128  # at most


def _mismatches(case: Path, dump: Path, faulted: bool) -> list[str]:
    golden, found = read_case(case), []
    for name, table in golden.tables.items():
        # A memory that a fault left half written has nothing to add.
        if (table.role == "output" or (table.role == "final" and not faulted)) and (dump / table.file).exists():
            found.append(compare(golden, name, *read_hex(dump / table.file, table.bits), complete=False))
    earliest = sorted(filter(None, found), key=lambda each: (each.table.role == "final", each.frame))
    return [mismatch.report for mismatch in earliest]


def _advice(last: Pass, latency: int, other_polarity: str | None) -> Iterator[str]:
    faults, waited = " ".join(last.marked("FAULT: ")), last.marked("WAITED: ")[:1]
    if "time-out" in faults:
        yield from waited or last.marked("NOTE: ")
    yield from last.marked("ADVICE: ")
    is_first = last.title == "at full rate"
    never_ran = is_first and not re.search(r" gave [1-9]", last.text)
    if other_polarity and never_ran and re.search("time-out| in reset;|X or Z", faults):
        yield _POLARITY.format(other_polarity)
    if " in reset;" in faults:
        yield _LONGER_RESET
    if "combinational path" in faults:
        yield _PATH
    has_waited = "with stalls" in last.title or latency > _USUAL_LATENCY
    if not waited and (" held " in last.title or (has_waited and "nothing has moved" in faults)):
        yield _OVERFLOW


def findings(
    last: Pass, *, title: str, case: Path, dump: Path | None, latency: int, other_polarity: str | None
) -> list[str]:
    """`other_polarity` is the one that the bench does not give the core's reset, if it has one."""
    faults = last.marked("FAULT: ")
    lines = _mismatches(case, dump, bool(faults)) if dump and last.marked("FAILED") else []
    lines = lines or [f"{title}: {wrong}" for wrong in last.marked("WRONG: ")]
    lines += last.marked("LANE: ")
    lines += [f"{title}: {fault}" for fault in faults]
    if faults:
        lines += [f"  {count}" for count in re.findall(r"^\w+ (?:took|gave) \d+ of \d+ beats", last.text, re.MULTILINE)]
    if lines:
        lines += [f"  {advice}" for advice in _advice(last, latency, other_polarity)]
    return lines or [f"{title}: {why}" for why in last.marked("FAILED: ")]
