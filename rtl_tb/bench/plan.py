"""What the cocotb bench is told, through a file. The simulator imports this, so it stays light."""

from dataclasses import dataclass

PLAN_VARIABLE = "REFMODEL_PLAN"
PERIOD_NS = 10  # of every bench's own clock
CASE_LINK, DUMP_FOLDER = "case", "dump"  # in the plan's folder; the harness reads the one and writes the other
FROZEN_SECONDS = 120  # of simulated time standing still, as it does in a combinational loop
OVER_BUDGET = "OVER BUDGET"  # what either bench says as it gives a case up, with no verdict


@dataclass(frozen=True)
class Plan:
    cases: list[tuple[str, dict[str, int]]]  # each one's folder, and the harness's inputs for it
    inputs: list[str]
    outputs: list[str]
    lanes: dict[str, tuple[int, int]]  # of each stream that has several: how many, and the bits of each
    tag: str
