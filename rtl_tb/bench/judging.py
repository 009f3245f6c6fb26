"""The verdict on one case. Every bench's comes from here, a block's or the chip's."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path

from pyslang import SourceManager
from pyslang.syntax import SyntaxKind, SyntaxTree

from refmodel.config.text import read_text
from refmodel.errors import InputError
from rtl_tb.bench.outcome import JobCost, Outcome
from rtl_tb.bench.transcript import Check, Pass, Transcript
from rtl_tb.design.reading.syntax import nodes_in
from rtl_tb.simulators.scratch import raise_machine_trouble

_ENDED_EARLY = "the simulation ended before the case did"


class UnfitError(InputError):
    """A case's memories do not fit where the port file puts them."""

    def __init__(self, case: Path, why: str) -> None:
        super().__init__(f"in case {case.name}, {why}: change the port file, or run smaller cases")
        self.case, self.why = case, why


def _job_costs(text: str) -> list[JobCost]:
    clocks = re.findall(r"^frame \d+: (\d+) clocks$", text, re.MULTILINE)
    jobs, counted = [JobCost(int(count), {}, {}) for count in clocks], dict[str, int]()
    for name, reads, writes in re.findall(r"^memory `(\w+)`: (\d+) reads, (\d+) writes$", text, re.MULTILINE):
        number = counted[name] = counted.get(name, -1) + 1
        if number < len(jobs):
            jobs[number].reads[name], jobs[number].writes[name] = int(reads), int(writes)
    return jobs


def _number(pattern: str, text: str) -> int:
    found = re.search(pattern, text, re.MULTILINE)
    return int(found[1]) if found else 0


def _is_in_initial_block(check: Check, files: Iterable[Path]) -> bool:
    for file in (file for file in files if file.name == Path(check.file).name and file.is_file()):
        tree = SyntaxTree.fromFileInMemory(read_text(file), manager := SourceManager())
        spans = (node.sourceRange for node in nodes_in(tree.root, SyntaxKind.InitialBlock))
        if any(manager.getLineNumber(span.start) <= check.line <= manager.getLineNumber(span.end) for span in spans):
            return True
    return False


def _failed_check(transcript: Transcript, files: Iterable[Path]) -> Check | None:
    """Before its first reset a core's state is arbitrary, so only a check in an `initial` block counts then."""
    early = (check for check in transcript.before_reset if _is_in_initial_block(check, files))
    return next(early, transcript.assertion)


def _refuse_our_own_trouble(case: Path, transcript: Transcript, problem: str | None) -> None:
    last = transcript.passes[-1]
    if unfit := last.marked("UNFIT: "):
        raise UnfitError(case, unfit[0])
    if unable := last.marked("UNABLE: "):
        raise InputError(f"in case {case.name}, the bench cannot go on: {unable[0]}")
    if "PASSED" in last.said or transcript.has_failed:
        return
    raise_machine_trouble("\n".join(transcript.last_printed))
    if problem and problem.startswith("the simulator exited") and not transcript.has_begun:
        printed = "".join(f"\n  {line}" for line in transcript.last_printed)
        raise InputError(f"{problem} before case {case.name} began{'. It printed:' * bool(printed)}{printed}")


def _report(title: str, transcript: Transcript, check: Check | None, problem: str | None, lines: list[str]) -> str:
    when = check.when if check else transcript.passes[-1].title
    if check:
        lines = [f"{title}: an assertion in the core failed: {check}", *lines]
    elif not lines or not transcript.has_failed:
        ending = problem or _ENDED_EARLY
        printed = [f"  {line}" for line in transcript.last_printed]
        lines += [f"{title}: {ending}. It last printed:", *printed] if printed else [f"{title}: {ending}"]
    remarks = [f"  The simulator said: {remark}" for remark in transcript.remarks]
    return "\n".join([*lines, *remarks, f"It failed when run {when}."])


def judge(
    title: str,
    case: Path,
    transcript: Transcript,
    problem: str | None,
    files: Iterable[Path],
    findings: Callable[[Pass], list[str]],
) -> Outcome:
    """A case passes only if its bench said so, no assertion in `files` failed, and the simulator had no `problem`.

    `findings` puts what the bench found in its last pass into words. Trouble that is not the core's is raised.
    """
    steady, last, check = transcript.passes[:2][-1].text, transcript.passes[-1], _failed_check(transcript, files)
    if not check:
        _refuse_our_own_trouble(case, transcript, problem)
    counts = re.findall(r"^\w+ took (\d+) of \d+ beats, with (\d+) refusals$", steady, re.MULTILINE)
    beats, refusals = (sum(int(count[column]) for count in counts) for column in (0, 1))
    passed = "PASSED" in last.said and not problem and not check
    return Outcome(
        case,
        passed,
        "" if passed else _report(title, transcript, check, problem, findings(last)),
        transcript.log,
        _job_costs(steady),
        beats,
        refusals,
        judged=bool(passed or check or last.marked("WRONG: ") or last.marked("FAULT: ")),
        simulated=_number(r"^SIMULATED (\d+)", last.text),
        sweep_step=_number(r"^SWEPT \d+ clocks in steps of (\d+)", last.text),
        held=bool(last.marked("HELD ")),
        excused=tuple(map(str, transcript.before_reset)),
    )
