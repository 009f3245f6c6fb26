"""Runs a design through cases on disk."""

import json
import secrets
import shutil
import tempfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from refmodel.golden.files.manifest import Manifest
from refmodel.golden.files.stored import verify_case
from refmodel.golden.real_size.conditions import conditions_of
from rtl_tb.bench.launch import cocotb_environment, launched
from rtl_tb.bench.outcome import Outcome, judge
from rtl_tb.bench.plan import CASE_LINK, DUMP_FOLDER, OVER_BUDGET, Plan
from rtl_tb.bench.sources import write_bench
from rtl_tb.bench.transcript import Transcript
from rtl_tb.design.loading import Design, with_package
from rtl_tb.simulators.base import Features, Simulator


@dataclass(frozen=True)
class Options:
    plain: bool = False  # the SystemVerilog bench, not cocotb's
    steady: bool = False  # only the pass with no stalls
    latency: int = 8  # of the memories in that pass
    seed: int = 0
    timeout: int | None = None  # clocks with nothing moving; by default it grows with the input
    first: bool = False  # stop at the first wrong beat, with a short report
    most_clocks: int = 0  # in a pass of the plain bench; 0 is no limit
    seconds: float | None = None  # for each start of the simulator
    waves: Path | None = None  # a folder that gets BLOCK-CASE.vcd
    coverage: Path | None = None  # a folder that gets Verilator's counts


class Simulation:
    """A design in its bench, built once. Every path that it sees is in `folder`, as Icarus opens only ASCII names."""

    def __init__(self, design: Design, simulator: Simulator, options: Options, folder: Path, quick: bool) -> None:
        self.design, self.simulator, self.options, self.folder = design, simulator, options, folder
        self.tag = f"<{secrets.token_hex(8)}>"
        files, self._top = write_bench(design, folder, plain=options.plain)
        sources = replace(design.sources, files=(*files, *design.sources.files), top=self._top, parameters={})
        features = Features(not options.plain, bool(options.waves), bool(options.coverage), quick)
        self._program = simulator.build(with_package(sources, design.config, folder), folder, features)

    def command(self, case: Path) -> list[str]:
        command = [*self._program, f"+case={case}", f"+tag={self.tag}"]
        if self.options.timeout:
            command.append(f"+timeout={self.options.timeout}")
        return command

    def run(self, cases: Sequence[Manifest], budget: int = 0) -> Iterator[Outcome]:
        """An outcome for each case, in order. With a `budget`, it stops short once that many clocks have gone."""
        left, one_by_one = list(cases), self.options.plain or self.options.waves
        while left:
            with tempfile.TemporaryDirectory(dir=self.folder) as folder:
                for outcome in self._start(left[:1] if one_by_one else list(left), budget, Path(folder)):
                    if not outcome:
                        return
                    del left[0]
                    budget = budget and max(budget - outcome.simulated, 1)
                    yield outcome

    def _settings(self, case: Manifest) -> tuple[int, int, bool]:
        """A case's seed and latency, and whether it runs at full rate only: the same alone or among others."""
        conditions, options = conditions_of(case.source), self.options
        seed = (zlib.crc32(case.folder.name.encode(errors="replace")) + 3 * options.seed) % 2**30
        return seed, max(options.latency, conditions.latency), options.steady or conditions.steady

    def _plain_arguments(self, case: Manifest, budget: int, folder: Path) -> list[str]:
        (folder / CASE_LINK).symlink_to(case.folder.absolute())
        (folder / DUMP_FOLDER).mkdir()
        seed, latency, steady = self._settings(case)
        numbers = {"seed": seed, "latency": latency, "clocks": self.options.most_clocks, "budget": budget}
        if conditions_of(case.source).sweep:
            numbers["sweep"] = self.simulator.sweep_clocks
        return [*(f"+{name}={value}" for name, value in numbers.items()), *(["+steady"] if steady else [])]

    def _cocotb_environment(self, cases: Sequence[Manifest], budget: int, folder: Path) -> dict[str, str]:
        ports, wiring = self.design.block.ports(self.design.config), self.design.wiring
        streams = (*ports.inputs, *ports.outputs)
        plan = Plan(
            [(str(case.folder.absolute()), *self._settings(case)) for case in cases],
            [stream.name for stream in ports.inputs],
            {stream.name: wiring.may_stall(stream.name) for stream in ports.outputs},
            {s.name: (wiring.lanes[s.name], s.data_bits) for s in streams if s.name in wiring.lanes},
            wiring.reset_clocks,
            wiring.has_reset,
            budget,
            self.tag,
        )
        (plan_file := folder / "plan.json").write_text(json.dumps(asdict(plan)))
        return cocotb_environment("rtl_tb.bench.cocotb_bench", self._top, plan_file, self.simulator.name)

    def _start(self, cases: Sequence[Manifest], budget: int, folder: Path) -> Iterator[Outcome | None]:
        """One start of the simulator: an outcome for each case that it reaches, and for the first in any event."""
        options, waves, counts = self.options, folder / "waves.vcd", folder / "coverage.dat"
        command = [*self.command(folder / CASE_LINK), "+first" if options.first else f"+dump={folder / DUMP_FOLDER}"]
        if options.waves:
            command.append(f"+waves={waves}")
        if options.coverage:
            command.append(f"+verilator+coverage+file+{counts}")
        if options.plain:
            command += self._plain_arguments(cases[0], budget, folder)
        environment = None if options.plain else self._cocotb_environment(cases, budget, folder)
        number, transcript = 0, Transcript(self.tag)
        with launched(command, options.seconds, environment) as running:
            for line in running.lines:
                if transcript.add(line) == f"CASE {number + 1}":
                    transcript.passes[-1].log.pop()
                    yield self._judge(cases[number], transcript, folder / f"{DUMP_FOLDER}{number}", None)
                    number, transcript = number + 1, Transcript(self.tag)
            problem = running.problem()
        for made, kept in ((waves, options.waves), (counts, options.coverage)):
            if kept and made.exists():
                shutil.move(made, kept / f"{self.design.block.name}-{cases[0].folder.name}{made.suffix}")
        dump = folder / (DUMP_FOLDER if options.plain else f"{DUMP_FOLDER}{number}")
        yield self._judge(cases[number], transcript, dump, problem)

    def _judge(self, case: Manifest, transcript: Transcript, dump: Path, problem: str | None) -> Outcome | None:
        if OVER_BUDGET in transcript.passes[-1].said and not transcript.assertion:
            return None
        outcome = judge(self.design.block.name, case.folder, transcript, None if self.options.first else dump, problem)
        bench = "plain" if self.options.plain else "cocotb"
        return replace(outcome, simulator=self.simulator.name, bench=bench, latency=self._settings(case)[1])


@contextmanager
def built(design: Design, simulator: Simulator, options: Options, *, quick: bool = False) -> Iterator[Simulation]:
    """A `quick` build compiles sooner, and runs slower."""
    with tempfile.TemporaryDirectory(prefix="refmodel-") as folder:
        yield Simulation(design, simulator, options, Path(folder), quick)


def simulate(
    design: Design, simulator: Simulator, cases: Sequence[Path], options: Options | None = None
) -> Iterator[Outcome]:
    """An outcome for each case's folder, in order. Cases that are damaged, or for other widths, are refused first."""
    manifests = [verify_case(case, design.config) for case in cases]
    with built(design, simulator, options or Options()) as simulation:
        yield from simulation.run(manifests)
