"""Runs each case where it serves: the small ones where an X shows, and the rest where they take seconds."""

import shutil
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from refmodel.golden.coverage import FunctionalCoverage
from refmodel.golden.expected import answer
from refmodel.golden.files.manifest import Manifest, read_manifest
from refmodel.golden.files.stored import read_case, verify_case, write_case
from refmodel.golden.real_size.conditions import KIND
from refmodel.golden.real_size.suite import real_size_case, real_size_names
from refmodel.progress import note, warn
from rtl_tb.bench.cosim.verdict import Cosimulation
from rtl_tb.bench.coverage import line_coverage
from rtl_tb.bench.judging import UnfitError
from rtl_tb.bench.runner import Options, Simulation, built
from rtl_tb.design.loading import Design
from rtl_tb.simulators.base import BuildError, Simulator

SLOW_CLOCKS = 120_000  # that a slow bench spends on the smallest cases, where a fast one can take the rest
_AFTER_A_FAILURE = "as a case had failed"
_WAVES_TOO_LARGE = "as their waves would take gigabytes (name one with --case)"
_NEED_SPEED = "as they need Verilator's plain bench (or name one with --case)"


def _is_small(case: Manifest) -> bool:
    return case.total_words < SLOW_CLOCKS and case.source.get("kind") != KIND


def _brief(error: BuildError) -> str:
    return " ".join(line.strip() for line in str(error).splitlines()[1:2])


class _Schedule:
    def __init__(
        self, design: Design, options: Options, builds: ExitStack, stored: int, named: Sequence[str] | None
    ) -> None:
        self.found = Cosimulation(design, FunctionalCoverage(design.block, design.config), steady=options.steady)
        self._design, self._options, self._builds, self._stored, self._named = design, options, builds, stored, named
        self._count = stored
        self._unfit: UnfitError | None = None

    def real_size(self, *, slow: bool) -> Sequence[str]:
        """The cases that were named; or else all that the bench can afford."""
        if self._named is not None:
            return self._named
        return real_size_names(self._design.block, self._design.config, slow=slow)

    def build(self, simulator: Simulator, *, plain: bool) -> Simulation:
        note(f"building {self._design.sources.top} on {simulator.name}...")
        return self._builds.enter_context(built(self._design, simulator, replace(self._options, plain=plain)))

    def run(self, simulation: Simulation, cases: Sequence[Manifest], budget: int = 0) -> None:
        """A case that was not asked for by name, and does not fit the core's address map, is listed as not run."""
        try:
            self._run(simulation, cases, budget)
        except UnfitError as error:
            if self._named is not None:
                raise
            self.skip([error.case.name], f"as {error.why}")
            self._unfit = error
            self.run(simulation, self.left_of(cases), budget)

    def require_a_case(self) -> None:
        if self._unfit and not self.found.outcomes:
            raise self._unfit

    def _run(self, simulation: Simulation, cases: Sequence[Manifest], budget: int) -> None:
        for outcome in simulation.run(cases, budget):
            self.found.outcomes.append(outcome)
            verdict, place = "passes" if outcome.passed else "FAILS", f"{len(self.found.outcomes)}/{self._count}"
            where = f"{outcome.simulator}, {outcome.bench} bench, {outcome.seconds:.1f} s"
            note(f"  {self._design.block.name} {place}: {outcome.case.name} {verdict} ({where})")

    def left_of(self, cases: Sequence[Manifest]) -> list[Manifest]:
        done = {outcome.case for outcome in self.found.outcomes}
        return [case for case in cases if case.folder not in done and case.folder.name not in self.found.not_run]

    def run_real_size(self, simulation: Simulation, name: str) -> None:
        """One case at a time is in memory and on disk."""
        block, config, folder = self._design.block, self._design.config, simulation.folder / "cases" / name
        golden = answer(block, config, real_size_case(block, config, name))
        write_case(folder, golden)
        self.run(simulation, [read_manifest(folder)])
        if name not in self.found.not_run:
            self.found.reached.add(golden)
        shutil.rmtree(folder)

    def skip(self, names: Iterable[str], why: str) -> None:
        self.found.not_run |= dict.fromkeys(names, why)

    def run_all(self, simulation: Simulation, cases: Sequence[Manifest], why_slow: str | None) -> None:
        """`why_slow` is the reason why the largest cases cannot be run."""
        names = self.real_size(slow=bool(why_slow))
        if self._options.waves and self._named is None:
            names, why_slow = [], _WAVES_TOO_LARGE
        self.skip((name for name in self.real_size(slow=False) if name not in names), why_slow or "")
        self._count = self._stored + len(names)
        self.run(simulation, cases)
        if names and not simulation.options.plain and not self._options.only_cocotb and not self.found.failures:
            simulation = self.build(simulation.simulator, plain=True)
        for name in names:
            if self.found.failures:
                self.skip([name], _AFTER_A_FAILURE)
            else:
                self.run_real_size(simulation, name)

    def share(self, slow: Simulator, fast: Simulator, cases: list[Manifest]) -> None:
        """The smallest cases go to the slow bench. Either simulator stands in if the other cannot build the core."""
        first, may_stand_in, real_size = None, fast is not slow, self.real_size(slow=False)
        self._count += len(real_size)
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
        elif cases or (real_size and (self._named or not self._options.waves)):
            try:
                second = self.build(fast, plain=True)
            except BuildError as error:
                if not may_stand_in or not (first or cases):
                    raise
                warn(f"{fast.name} cannot build this core, so the largest cases cannot run: {_brief(error)}")
                first = first or self.build(slow, plain=self._options.plain)
                self.run_all(first, cases, f"as {fast.name} cannot build the core")
            else:
                self.run_all(second, cases, None)
        else:
            self.skip(real_size, _WAVES_TOO_LARGE)


def cosimulate(
    design: Design,
    simulator: Simulator,
    cases: Sequence[Path],
    options: Options,
    *,
    coverage: bool = False,
    fast: Simulator | None = None,
    real_size: Sequence[str] | None = (),
) -> Cosimulation:
    """Run stored cases, and then the real-size ones of these names; for None, all that the simulators can afford.

    With a `fast` simulator, its plain bench takes all but the smallest cases.
    """
    manifests = [verify_case(case, design.config) for case in cases]
    with tempfile.TemporaryDirectory(prefix="refmodel-") as counts, ExitStack() as builds:
        options = replace(options, coverage=Path(counts) if coverage else None)
        schedule = _Schedule(design, options, builds, len(cases), real_size)
        if fast and not (fast is simulator and options.plain):
            schedule.share(simulator, fast, manifests)
        else:
            schedule.run_all(schedule.build(simulator, plain=options.plain), manifests, None if fast else _NEED_SPEED)
        schedule.require_a_case()
        found = schedule.found
        found.coverage = line_coverage(Path(counts).iterdir(), design.sources.files) if coverage else None
    if not found.failures:
        for case in (case for case in cases if case.name not in found.not_run):
            found.reached.add(read_case(case))
    return found
