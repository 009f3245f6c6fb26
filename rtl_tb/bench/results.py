"""What a run of several cases found, on a block or on the chip."""

import shlex
from dataclasses import dataclass, field

from rtl_tb.bench.outcome import Outcome


@dataclass(kw_only=True)
class Results:
    steady: bool  # nothing ran with stalls
    outcomes: list[Outcome] = field(default_factory=list)
    not_run: dict[str, str] = field(default_factory=dict)  # why, by case

    @property
    def failures(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if not outcome.passed]

    @property
    def simulators(self) -> list[str]:
        return list(dict.fromkeys(outcome.simulator for outcome in self.outcomes))

    @property
    def log(self) -> str:
        return "".join(f"CASE {outcome.case.name}\n{outcome.log}" for outcome in self.outcomes)

    @property
    def sizes_run(self) -> list[str]:
        return []

    @property
    def excused(self) -> list[str]:
        """For the list of what was not checked."""
        checks = dict.fromkeys(check for outcome in self.outcomes for check in outcome.excused)
        return [f"an assertion that failed before the first reset ({check})" for check in checks]

    def _all_pass(self) -> str:
        return "1 case passes" if len(self.outcomes) == 1 else f"{len(self.outcomes)} cases pass"

    def _failure_lines(self, title: str, rerun: str) -> list[str]:
        """`rerun` is the command, to which a case's name is added."""
        failures = self.failures
        names = ", ".join(outcome.case.name for outcome in failures)
        waves = f"Waves: {rerun} --case {shlex.quote(failures[0].case.name)} --waves"
        return [failures[0].report, waves, f"{title}: {len(failures)} of {len(self.outcomes)} cases FAIL: {names}."]
