"""What the cocotb bench is told, through a file. The simulator imports this, so it stays light."""

from dataclasses import dataclass

PLAN_VARIABLE = "REFMODEL_PLAN"
CASE_LINK, DUMP_FOLDER = "case", "dump"  # in the plan's folder; the harness reads the one and writes the other
FROZEN_SECONDS = 120  # of simulated time standing still, as it does in a combinational loop


@dataclass(frozen=True)
class Plan:
    cases: list[tuple[str, int]]  # each one's folder and seed
    inputs: list[str]
    outputs: dict[str, bool]  # whether each may be stalled
    reset_clocks: int
    latency: int
    steady_only: bool
