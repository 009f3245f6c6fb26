"""What came of one case."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple


class JobCost(NamedTuple):
    """Clocks run from the job's first beat, or from the end of the job before if that is later, to its last."""

    clocks: int
    reads: dict[str, int]  # requests, by memory
    writes: dict[str, int]


@dataclass(frozen=True)
class Outcome:
    """Costs and counts are those of the pass with no stalls."""

    case: Path
    passed: bool
    report: str = ""  # of a failure
    log: str = ""
    jobs: list[JobCost] = field(default_factory=list)
    beats: int = 0  # of input
    refusals: int = 0  # clocks in which an input beat, other than a job's first, had to wait
    simulator: str = ""
    bench: str = ""  # cocotb or plain
    latency: int = 0  # of the memories
    judged: bool = True  # by a check; otherwise the simulator crashed, or was stopped
    simulated: int = 0  # clocks, in all the passes
    sweep_step: int = 0  # clocks between the resets of a sweep, if there was one
    held: bool = False  # each output and each memory was held until the core had stopped
    excused: tuple[str, ...] = ()  # the core's own checks that failed before its first reset
    seconds: float = 0.0

    @property
    def clocks(self) -> int:
        return sum(job.clocks for job in self.jobs)
