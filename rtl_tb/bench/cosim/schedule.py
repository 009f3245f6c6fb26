"""Runs each case where it serves: the small ones where an X shows, and the rest where they take seconds."""

import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from refmodel.golden.coverage import FunctionalCoverage
from refmodel.golden.expected import answer
from refmodel.golden.files.manifest import Manifest, read_manifest
from refmodel.golden.files.stored import read_case, verify_case, write_case
from refmodel.golden.real_size.conditions import KIND
from refmodel.golden.real_size.suite import real_size_case
from refmodel.progress import note, warn
from rtl_tb.bench.cosim.verdict import Cosimulation
from rtl_tb.bench.coverage import line_coverage
from rtl_tb.bench.outcome import Outcome
from rtl_tb.bench.runner import Options, Simulation, built
from rtl_tb.design.loading import Design
from rtl_tb.simulators.base import BuildError, Simulator

SLOW_CLOCKS = 120_000  # that a slow bench spends on the smallest cases, where a fast one can take the rest
_AFTER_A_FAILURE = "as a case had failed"


def _is_small(case: Manifest) -> bool:
    return case.total_words < SLOW_CLOCKS and case.source.get("kind") != KIND


def _brief(error: BuildError) -> str:
    return " ".join(line.strip() for line in str(error).splitlines()[1:2])


class _Schedule:
    def __init__(self, design: Design, options: Options, builds: ExitStack, count: int) -> None:
        self.found = Cosimulation(design, FunctionalCoverage(design.block, design.config), steady=options.steady)
        self._design, self._options, self._builds, self._count = design, options, builds, count

    def build(self, simulator: Simulator, *, plain: bool) -> Simulation:
        note(f"building {self._design.sources.top} on {simulator.name}...")
        return self._builds.enter_context(built(self._design, simulator, replace(self._options, plain=plain)))

    def _shown(self, outcomes: Iterable[Outcome]) -> Iterator[Outcome]:
        began = time.monotonic()
        for outcome in outcomes:
            verdict, place = "passes" if outcome.passed else "FAILS", f"{len(self.found.outcomes) + 1}/{self._count}"
            where = f"{outcome.simulator}, {outcome.bench} bench, {time.monotonic() - began:.1f} s"
            note(f"  {self._design.block.name} {place}: {outcome.case.name} {verdict} ({where})")
            yield outcome
            began = time.monotonic()

    def run(self, simulation: Simulation, cases: Sequence[Manifest], budget: int = 0) -> None:
        for outcome in self._shown(simulation.run(cases, budget)):
            self.found.outcomes.append(outcome)

    def left_of(self, cases: Sequence[Manifest]) -> list[Manifest]:
        done = {outcome.case for outcome in self.found.outcomes}
        return [case for case in cases if case.folder not in done]

    def run_real_size(self, simulation: Simulation, name: str) -> None:
        """One case at a time is in memory and on disk."""
        block, config, folder = self._design.block, self._design.config, simulation.folder / "cases" / name
        golden = answer(block, config, real_size_case(block, config, name))
        write_case(folder, golden)
        self.found.reached.add(golden)
        del golden
        self.run(simulation, [read_manifest(folder)])
        shutil.rmtree(folder)

    def skip(self, names: Iterable[str], why: str) -> None:
        self.found.not_run |= dict.fromkeys(names, why)

    def run_all(self, simulation: Simulation, cases: Sequence[Manifest], real_size: Sequence[str]) -> None:
        self.run(simulation, cases)
        for name in real_size:
            if self.found.failures:
                self.skip([name], _AFTER_A_FAILURE)
            else:
                self.run_real_size(simulation, name)

    def share(self, slow: Simulator, fast: Simulator, cases: list[Manifest], real_size: Sequence[str]) -> None:
        """The smallest cases go to the slow bench. Either simulator stands in if the other cannot build the core."""
        first, may_stand_in = None, fast is not slow
        if small := sorted(filter(_is_small, cases), key=lambda case: case.total_words):
            try:
                first = self.build(slow, plain=self._options.plain)
            except BuildError as error:
                if not may_stand_in:
                    raise
                warn(f"{slow.name} cannot build this core, so {fast.name} runs every case: {_brief(error)}")
                may_stand_in = False
            else:
                self.run(first, small, SLOW_CLOCKS)
        cases = self.left_of(cases)
        if self.found.failures:
            self.skip([*(case.folder.name for case in cases), *real_size], _AFTER_A_FAILURE)
        elif cases or real_size:
            try:
                second = self.build(fast, plain=True)
            except BuildError as error:
                if not may_stand_in or not (first or cases):
                    raise
                warn(f"{fast.name} cannot build this core, so no case of real size can run: {_brief(error)}")
                self.skip(real_size, f"as {fast.name} cannot build the core")
                self.run(first or self.build(slow, plain=self._options.plain), cases)
            else:
                self.run_all(second, cases, real_size)


def cosimulate(
    design: Design,
    simulator: Simulator,
    cases: Sequence[Path],
    options: Options,
    *,
    coverage: bool = False,
    fast: Simulator | None = None,
    real_size: Sequence[str] = (),
) -> Cosimulation:
    """Run stored cases, and then the real-size ones of these names.

    With a `fast` simulator, its plain bench takes all but the smallest cases.
    """
    manifests = [verify_case(case, design.config) for case in cases]
    with tempfile.TemporaryDirectory(prefix="refmodel-") as counts, ExitStack() as builds:
        options = replace(options, coverage=Path(counts) if coverage else None)
        schedule = _Schedule(design, options, builds, len(cases) + len(real_size))
        if fast and not (fast is simulator and options.plain):
            schedule.share(simulator, fast, manifests, real_size)
        else:
            schedule.run_all(schedule.build(simulator, plain=options.plain), manifests, real_size)
        found = schedule.found
        found.coverage = line_coverage(Path(counts).iterdir(), design.sources.files) if coverage else None
    if not found.failures:
        for case in cases:
            found.reached.add(read_case(case))
    return found
