"""What a simulator printed for one case, with the bench's lines kept apart from the core's."""

import re
import secrets
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

_MOST_CORE_LINES = 2000  # of one case, in its log
_LAST_LINES, _MOST_REMARKS = 8, 3  # in a report
_MOST_EARLY_CHECKS = 100
_FIRST_PASSES = 3  # of a sweep's thousands, only the last two are kept
_COCOTB_LINE = re.compile(r" *[-.\d]+ns [A-Z]+ | {30}")
# Icarus carries on after $error or a failed assertion, and prints its message over a line with the time and scope.
_SEVERITY = re.compile(r"(ERROR|WARNING|INFO|FATAL): (.+?):(\d+): ?(.*)")
_TIME_AND_SCOPE = re.compile(r" +Time: \d+ +Scope: .+")
_VERILATOR_ASSERTION = re.compile(r"\[\d+\] %Error: (.+?):(\d+): (.*)")
_VHDL_ASSERTION = re.compile(r"(.+):(\d+):\d+:@\w+:\((?:assertion|report) (?:error|failure)\): (.*)")
_ABOUT_A_FILE = re.compile(r"(?:ERROR|WARNING|%Warning|%Error)\b.*\$(?:readmem|fopen)")
_VERDICTS = ("FAULT: ", "FAILED", "UNABLE: ")


def new_tag() -> str:
    """What a bench puts before its own lines, and no core can guess."""
    return f"<{secrets.token_hex(8)}>"


class Check(NamedTuple):
    """One of the core's own, which failed."""

    file: str
    line: int
    message: str
    when: str  # its pass's title

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {self.message}".rstrip(": ")


@dataclass
class Pass:
    title: str
    said: list[str] = field(default_factory=list)  # by the bench
    log: list[str] = field(default_factory=list)  # with the core's lines among them

    @property
    def text(self) -> str:
        return "".join(f"{line}\n" for line in self.said)

    def marked(self, mark: str) -> list[str]:
        return [line.removeprefix(mark) for line in self.said if line.startswith(mark)]


class Transcript:
    def __init__(self, tag: str, *, was_reset: bool = False) -> None:
        self._tag, self._core_lines, self._was_reset = tag, 0, was_reset
        self._severity: re.Match[str] | None = None
        self.passes = [Pass("at its start")]
        self.last_printed = deque[str](maxlen=_LAST_LINES)  # by the core or the simulator, in the last pass
        self.assertion: Check | None = None  # the first to fail once the core has been reset
        self.before_reset: list[Check] = []
        self.remarks: list[str] = []  # of the simulator's, about files that the core reads
        self.has_begun = False  # the bench, or a check of the core's, has spoken
        self.has_failed = False  # by the bench's word; it then breaks off, which the core's checks may well object to

    def add(self, line: str) -> str | None:
        """Take a line, and return the bench's part of it. A core's $write may have left text before that."""
        printed, tagged, said = line.partition(self._tag)
        if printed or not tagged:
            self._add_printed(printed)
        if not tagged:
            return None
        self.has_begun = True
        self.has_failed |= said.startswith(_VERDICTS)
        self._was_reset |= said == "FIRST RESET DONE"
        if said.startswith("RUN "):
            self.passes[_FIRST_PASSES + 1 :] = self.passes[_FIRST_PASSES + 1 :][-1:]
            self.passes.append(Pass(said.removeprefix("RUN ")))
            self.last_printed.clear()
        self.passes[-1].said.append(said)
        self.passes[-1].log.append(said)
        return said

    def _add_printed(self, line: str) -> None:
        self._core_lines += 1
        if self._core_lines <= _MOST_CORE_LINES:
            self.passes[-1].log.append(line if self._core_lines < _MOST_CORE_LINES else "(the core prints more)")
        if not _COCOTB_LINE.match(line):
            self.last_printed.append(line[-400:])
        if _ABOUT_A_FILE.search(line) and line not in self.remarks and len(self.remarks) < _MOST_REMARKS:
            self.remarks.append(line)
        elif failed := (":@" in line and _VHDL_ASSERTION.fullmatch(line)) or _VERILATOR_ASSERTION.search(line):
            self._add_check(*failed.groups())
        elif _TIME_AND_SCOPE.fullmatch(line) and self._severity:
            self.has_begun = True
            if self._severity[1] == "ERROR":
                self._add_check(*self._severity.groups()[1:])
            self._severity = None
        elif ": " in line:
            self._severity = _SEVERITY.search(line) or self._severity

    def _add_check(self, file: str, line: str, message: str) -> None:
        check, self.has_begun = Check(file, int(line), message, self.passes[-1].title), True
        if self._was_reset:
            self.assertion = self.assertion or (None if self.has_failed else check)
        elif len(self.before_reset) < _MOST_EARLY_CHECKS and all(check[:2] != each[:2] for each in self.before_reset):
            self.before_reset.append(check)

    def forget(self) -> None:
        """Drop the lines so far, so that a run of any length takes no more memory."""
        self.passes[-1].said.clear()
        del self.passes[-1].log[:-_MOST_CORE_LINES]

    @property
    def log(self) -> str:
        return "".join(f"{line}\n" for each in self.passes for line in each.log)
