"""What the system vectors found, in the terms that a block's co-simulation uses."""

from dataclasses import dataclass

from refmodel.golden.catalog import CHIP
from rtl_tb.bench.results import Results


@dataclass
class ChipCosimulation(Results):
    replaced: list[str]  # the shipped modules that the user's stood in for
    not_reached: dict[str, list[str]]
    block: str = CHIP

    @property
    def unchecked(self) -> list[str]:
        first, found = self.outcomes[0], ["frames of real size (see `sprite --on rtl`)", "the blocks' own corner cases"]
        if self.steady:
            found.append("stalls")
        if self.steady or first.bench == "cocotb":
            found.append("a reset in the middle of a job")
        if first.bench == "cocotb":
            found.append("a valid that waits for a ready, or follows an input within the clock (see --bench plain)")
        if not first.held and not self.steady:
            found.append("a memory that is held until the chip stops (see Verilator's plain bench)")
        if first.simulator == "verilator":
            found.append("X and Z")
        return found + self.excused

    @property
    def caveats(self) -> list[str]:
        lines = [f"  Not reached: {'; '.join(missed)}." for missed in self.not_reached.values() if missed]
        return [] if self.failures else [*lines, f"  Not checked: {'; '.join(self.unchecked)}."]

    @property
    def costs(self) -> str:
        return "".join(f"\n  {outcome.case.name}: {outcome.clocks} clocks" for outcome in self.outcomes)

    def summary(self) -> dict[str, object]:
        cases = {
            each.case.name: {"passed": each.passed, "report": each.report, "bench": each.bench, "clocks": each.clocks}
            for each in self.outcomes
        }
        caveats = {"not_reached": self.not_reached, "not_checked": self.unchecked}
        return {"passed": not self.failures, "replaced": self.replaced, **caveats, "cases": cases}

    def text(self, rerun: str) -> str:
        """`rerun` is the command, to which a case's name is added."""
        first = self.outcomes[0]
        yours = f", with your {', '.join(self.replaced)}," if self.replaced else ""
        title = f"{CHIP}{yours} on {first.simulator}, in the {first.bench} bench"
        if self.failures:
            return "\n".join(self._failure_lines(title, rerun))
        clocks = sum(outcome.clocks for outcome in self.outcomes)
        return "\n".join([f"{title}: {self._all_pass()}, in {clocks} clocks with no stalls.", *self.caveats])
